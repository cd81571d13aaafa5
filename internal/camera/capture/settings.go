// Package capture records takes. It follows a target and the anchor through the frames of a video or a
// camera, puts the poses in the shared space, and explains why a take has failed. It also follows a camera
// itself on a walk through a room.
//
// It may import the rest of internal/camera, tracker and internal/format, and so motion. Start with
// [Record] for a whole source, or with [Session] for one frame at a time. For a walk, start with [Feed].
package capture

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"
	"reflect"

	"github.com/kiseki-mr/kiseki/internal/format/imu"
	"github.com/kiseki-mr/kiseki/tracker"
)

// Settings say what to track, and with which camera. The zero value tracks the default cube with an
// uncalibrated camera, in the space of the default anchor sheet if that is seen.
type Settings struct {
	// Camera is the calibration. If it is nil, FOV gives the field of view across the picture's longer
	// side. If that is zero too, a typical field of view is assumed.
	Camera *tracker.Camera
	FOV    float64
	// Readout is the time from the sensor's first row to its last, in seconds. If it is nil, that time is
	// estimated from the frames, and the calibration's is used until they show it.
	Readout *float64
	Target  *tracker.Target
	// Anchor replaces the default sheet, and gives a warning if it is never seen. NoAnchor keeps poses in
	// the camera's frame.
	Anchor   *tracker.Target
	NoAnchor bool
	// IMU helps [Record] to follow a moving camera while the anchor is hidden. It may be nil.
	IMU *imu.Log
	// Mirror undoes a camera that exchanges left and right.
	Mirror bool
	// Measure also measures where the target's markers really are. The result is [Take.Measurement].
	Measure bool
}

// usualFOV lies between that of most webcams and that of a phone's main camera.
const usualFOV = 68 * math.Pi / 180

func (s Settings) target() tracker.Target {
	if s.Target == nil {
		return tracker.DefaultCube()
	}
	return *s.Target
}

// anchor returns the anchor to look for, or nil. It cannot share a marker with the target: the default
// anchor is then dropped, and one that was asked for is an error.
func (s Settings) anchor() (*tracker.Target, error) {
	if s.NoAnchor {
		return nil, nil
	}
	anchor, target := cmp.Or(s.Anchor, new(tracker.DefaultAnchor())), s.target()
	for _, a := range anchor.Markers {
		for _, t := range target.Markers {
			if a.ID != t.ID || !reflect.DeepEqual(anchor.Dictionary.Cells(a.ID), target.Dictionary.Cells(t.ID)) {
				continue
			}
			if s.Anchor == nil {
				return nil, nil
			}
			return nil, fmt.Errorf("marker %d is on both the target and the anchor: print one of them with another --first-id", a.ID)
		}
	}
	return anchor, nil
}

// camera returns the camera for upright frames of a size. A calibration's Readout is turned with it. With or
// without one, [Layout.Readout] tells which way the sensor's rows follow each other in those frames.
func (s Settings) camera(size image.Point, layout Layout) (camera tracker.Camera, err error) {
	if s.Camera != nil {
		camera, err = layout.calibrated(*s.Camera, size)
	} else {
		camera, err = layout.fromFOV(size, cmp.Or(s.FOV, usualFOV)), CheckFOV(s.FOV)
	}
	if given := s.Readout; given != nil {
		// A calibration may know which way the rows run, even if the video's file does not say.
		way := cmp.Or(camera.Readout, layout.Readout(1))
		camera.Readout = tracker.Readout{Down: *given * (way.Down / way.Duration()), Right: *given * (way.Right / way.Duration())}
	}
	return camera, err
}

// CheckFOV returns an error for a field of view that no lens has. Zero means that none was given.
func CheckFOV(fov float64) error {
	if fov != 0 && !(fov > 0.01 && fov < 3) {
		return errors.New("the field of view must lie between 1° and 170°")
	}
	return nil
}
