// Package capture records takes: it follows a target and the anchor through the frames of a video or
// a camera, puts the poses in the shared space, and explains a take that fails.
package capture

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"
	"reflect"

	"github.com/kiseki-mr/kiseki/tracker"
)

// Settings say what to track, and with which camera. The zero value tracks the default cube with an
// uncalibrated camera, in the space of the default anchor sheet if that is seen.
type Settings struct {
	// Camera is the calibration. Without one, FOV is the angle across the picture's longer side,
	// and without that a usual angle is assumed.
	Camera *tracker.Camera
	FOV    float64
	Target *tracker.Target
	// Anchor, where set, must be seen. NoAnchor keeps poses in the camera's frame.
	Anchor   *tracker.Target
	NoAnchor bool
	// Mirror undoes a camera that exchanges left and right.
	Mirror bool
	// Measure also corrects the places of the target's markers, into [Take.Measurement].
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

// anchor returns the anchor to look for, or nil.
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

// camera returns the camera for frames of a size, which were turned clockwise to make them upright.
func (s Settings) camera(size image.Point, turns int) (tracker.Camera, error) {
	if s.Camera == nil {
		if s.FOV != 0 && !(s.FOV > 0.01 && s.FOV < 3) {
			return tracker.Camera{}, errors.New("the field of view must lie between 1° and 170°")
		}
		return tracker.CameraFromFOV(size.X, size.Y, cmp.Or(s.FOV, usualFOV)), nil
	}
	camera, err := s.Camera.Resize(size.X, size.Y)
	if err == nil && turns == 2 { // held upside down
		return camera.Turn().Turn(), nil
	}
	if err != nil && turns%2 == 1 { // a phone's portrait video is stored as its sensor saw it
		if stored, err := s.Camera.Resize(size.Y, size.X); err == nil {
			for range turns {
				stored = stored.Turn()
			}
			return stored, nil
		}
	}
	return camera, err
}
