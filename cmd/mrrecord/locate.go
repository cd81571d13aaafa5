package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/tracker"
)

type locateCommand struct {
	walkFlags
	Output string `short:"o" required:"" placeholder:"FILE" help:"The take to write, as CSV; - for standard output."`
	Anchor string `placeholder:"FILE" help:"The anchor's file, such as a room from 'mrrecord survey'. The default is the sheet of 'mrrecord print anchor'."`
	Start  string `placeholder:"TAKE" help:"Take the poses of the first two seconds from this take, in place of the default anchor."`
}

func (*locateCommand) Help() string {
	return `Runs a tablet's tracking on a video. The take has the camera's pose in the shared space, with a row for each frame in which that is known. No row depends on a later frame. Ctrl-C ends the run and keeps the take.

Examples:

  mrrecord locate walk.mp4 --camera camera.yml -o walk.csv
  mrrecord locate visit.webm --imu visit.imu.csv --anchor room.json -o walk.csv
  mrrecord locate frames/ --fps 15 --camera camera.yml --start truth.csv -o walk.csv`
}

func (c *locateCommand) Run(ctx context.Context) error {
	settings, err := c.settings()
	anchor, anchorErr := loadOptional(c.Anchor, tracker.LoadTarget)
	start, startErr := loadOptional(c.Start, capture.LoadStart)
	outputErr := checkOutput(c.Output, c.Source, c.Camera, c.Anchor, c.IMU, c.Start)
	if err := errors.Join(err, anchorErr, startErr, outputErr); err != nil {
		return err
	}
	settings.Anchor, settings.Start = anchor, start
	var status statusLine
	walk, err := capture.Locate(ctx, c.Source, c.options(), settings, status.showWalk)
	status.clear()
	if err != nil {
		return err
	}
	out, err := writeOutput(c.Output, walk.CSV())
	if err != nil {
		return err
	}
	printWarnings(walk.Warnings)
	_, err = io.WriteString(out, c.summary(walk))
	return err
}

func (c *locateCommand) summary(walk capture.Walk) string {
	lines := []string{fmt.Sprintf("%s: located in %d of %d frames, first at %.2f s; %.2f ms a frame",
		c.Output, len(walk.Rows), walk.Frames, walk.Rows[0].Time, walk.Spent.Seconds()*1000/float64(walk.Frames))}
	if len(walk.Lost) > 0 {
		lines = append(lines, "lost from "+capture.Stretches(walk.Lost))
	} else {
		lines = append(lines, "never lost")
	}
	s := walk.Sensors
	if c.Camera == "" {
		across := 2 * math.Atan(max(float64(s.Camera.Width)/s.Camera.Fx, float64(s.Camera.Height)/s.Camera.Fy)/2)
		lines = append(lines, fmt.Sprintf("lens: a field of view of %.1f° across the longer side", across*180/math.Pi))
	}
	if ms := 1000 * s.Readout.Duration(); ms >= 0.05 {
		lines = append(lines, fmt.Sprintf("rolling shutter: readout %.1f ms, %s", ms, sweepDirection(s.Readout)))
	} else {
		lines = append(lines, "no rolling shutter is seen")
	}
	if s.IMUUsed && s.IMUFault == tracker.IMUSound {
		w, a := s.GyroscopeBias, s.AccelerometerBias
		lines = append(lines, fmt.Sprintf("IMU: delay %.1f ms; gyroscope's bias %.4f %.4f %.4f rad/s; accelerometer's bias %.3f %.3f %.3f m/s²",
			1000*s.IMUDelay, w.X, w.Y, w.Z, a.X, a.Y, a.Z))
	} else if c.IMU != "" {
		lines = append(lines, "IMU: not used")
	}
	return strings.Join(lines, "\n") + "\n"
}
