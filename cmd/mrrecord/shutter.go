package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/kiseki-mr/kiseki/tracker"
)

// shutterFlags are shared by the commands that model a rolling shutter.
type shutterFlags struct {
	Readout *time.Duration `placeholder:"30ms" help:"The time from the sensor's first row to its last; 0 for a global shutter. The default is to estimate it."`
}

// readout returns the flag's value in seconds, or nil if it was not given.
func (f shutterFlags) readout() (*float64, error) {
	if f.Readout == nil {
		return nil, nil
	}
	if *f.Readout < 0 || *f.Readout > time.Second {
		return nil, errors.New("--readout must lie between 0 and 1s: most cameras take 10ms to 35ms")
	}
	return new(f.Readout.Seconds()), nil
}

// describeShutter says in one line what is known of the shutter. photos says that the source was images.
func (f shutterFlags) describeShutter(shutter tracker.Shutter, photos bool) string {
	ms, direction := 1000*shutter.Readout.Duration(), sweepDirection(shutter.Readout)
	unknown := "the motion is too slow or too brief to tell the shutter's readout time"
	if photos {
		unknown = "these photos do not show the shutter's readout time"
	}
	switch {
	case f.Readout != nil && ms == 0:
		return "global shutter, as given"
	case f.Readout != nil:
		return fmt.Sprintf("rolling shutter: readout %.1f ms as given, %s", ms, direction)
	case shutter.Measured && ms == 0:
		return fmt.Sprintf("no rolling shutter is seen: readout 0 ± %.1f ms", 1000*shutter.Error)
	case shutter.Measured:
		return fmt.Sprintf("rolling shutter: readout %.1f ms ± %.1f, %s", ms, 1000*shutter.Error, direction)
	case ms > 0:
		return fmt.Sprintf("rolling shutter: readout %.1f ms from the camera's file, %s", ms, direction)
	}
	return unknown + ", so none is assumed"
}

// sweepDirection says which way the shutter passes over the upright picture.
func sweepDirection(readout tracker.Readout) string {
	switch {
	case readout.Down < 0:
		return "bottom to top"
	case readout.Right > 0:
		return "left to right"
	case readout.Right < 0:
		return "right to left"
	}
	return "top to bottom"
}
