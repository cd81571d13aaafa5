package calibration

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/tracker"
)

// Result is a calibration. Its camera describes the sensor's picture, however the frames were turned.
type Result struct {
	tracker.Calibration
	Views int
	// Shutter is what is known of the shutter, with its direction in the upright picture.
	Shutter tracker.Shutter
	// Photos says that the source was not a video.
	Photos bool
	// Advice has a [fileerr.Problem] for each way in which other pictures would give a better result.
	Advice []error
}

// FieldOfView returns the angle between the middles of the picture's left and right edges, in radians.
func FieldOfView(camera tracker.Camera) float64 {
	left, right := camera.Ray(tracker.Point{X: -0.5, Y: camera.Cy}), camera.Ray(tracker.Point{X: float64(camera.Width) - 0.5, Y: camera.Cy})
	return math.Atan(right.X) - math.Atan(left.X)
}

const (
	minViews   = 3
	tiltAdvice = "tilt the board by 30° to 45° to the left, the right, up and down, and let it fill much of the picture"
)

// Solve calibrates from the views so far. It refuses views that do not determine the camera.
func (c *Collector) Solve() (Result, error) { return c.solve(false, nil) }

// solve is Solve for frames that may have been mirrored, and for a readout time that may be known.
func (c *Collector) solve(mirrored bool, readout *float64) (Result, error) {
	var views []tracker.BoardView
	for _, v := range c.views {
		views = append(views, v.BoardView)
	}
	if err := c.checkViews(views, mirrored); err != nil {
		return Result{}, err
	}
	layout := c.views[0].layout
	options := tracker.CalibrationOptions{Readout: new(0.0), PixelAspect: layout.PixelAspect}
	if layout.Sideways() && layout.PixelAspect != 0 {
		options.PixelAspect = 1 / layout.PixelAspect
	}
	fit, err := tracker.Calibrate(views, c.size, options)
	if err == nil {
		views, options.Readout = c.refineViews(fit), readout
		fit, err = tracker.Calibrate(views, c.size, options)
	}
	if err != nil {
		return Result{}, fmt.Errorf("%w: %s", err, tiltAdvice)
	}
	// Photos cannot make use of a readout time that was given, but tracking can.
	if readout != nil && fit.Camera.Readout.Duration() == 0 {
		fit.Camera.Readout.Down, fit.ReadoutError = *readout, 0
	}
	var used []tracker.BoardView
	for i, v := range views {
		if !math.IsNaN(fit.ViewErrors[i]) {
			used = append(used, v)
		}
	}
	result := Result{Calibration: fit, Views: len(used)}
	result.Shutter = tracker.Shutter{
		Readout:  capture.Oriented(fit.Camera, layout.Orientation).Readout,
		Measured: fit.Camera.Readout.Duration() > 0 || fit.ReadoutError < 0.001,
		Error:    fit.ReadoutError,
	}
	result.advise(used, layout.Orientation)
	return result, nil
}

// checkViews returns an error if the views are too few or too much alike to calibrate from.
func (c *Collector) checkViews(views []tracker.BoardView, mirrored bool) error {
	if c.sample == nil {
		return errors.New("there is no picture to calibrate from")
	}
	if err := c.checkChessboard(); err != nil {
		return err
	}
	switch {
	case len(views) == 0:
		return fileerr.Problemf("the board was not found: %v", cmp.Or[error](capture.Explain(c.sample, mirrored, c.board.target()),
			fileerr.Problemf("%v, or a chessboard, sharp and well lit", fileerr.ShowBoard)))
	case len(views) < minViews:
		return fmt.Errorf("calibrating takes at least %d different views of the board, and there are only %d: %s", minViews, len(views), tiltAdvice)
	case maxTilt(views) < 10*math.Pi/180:
		return errors.New("the board always faces the camera squarely, which leaves the focal length open: " + tiltAdvice)
	}
	return nil
}

// checkChessboard returns an error if a chessboard's size was given, and the pictures show none or another.
// Part of a larger board can pass for one of that size, but seldom in enough views.
func (c *Collector) checkChessboard() error {
	size, seen, instead := c.board.Chessboard, c.largest, ""
	if size.X == 0 || seen == size && len(c.views) >= minViews {
		return nil
	}
	if v, found := tracker.FindChessboard(c.sample, image.Point{}); found && len(v.Board) > seen.X*seen.Y {
		seen = span(v)
	}
	if seen == size {
		return nil
	} else if seen.X > 0 {
		instead = fmt.Sprintf(", but one of %dx%d", seen.X, seen.Y)
	}
	return fmt.Errorf("no chessboard of %dx%d inner corners was found%s: count the corners where four squares meet, and keep the whole board in view",
		size.X, size.Y, instead)
}

// refineViews prepares the views for the final fit. It drops those that fit the first calibration far worse
// than the rest, as blurred ones do. In the others it refines the markers' corners again, now with a lens
// that is nearly right.
func (c *Collector) refineViews(first tracker.Calibration) (views []tracker.BoardView) {
	median := slices.Sorted(slices.Values(first.ViewErrors))[len(c.views)/2]
	target := c.board.target()
	for i, v := range c.views {
		if first.ViewErrors[i] > max(3*median, 0.3) && len(c.views) > 2*minViews {
			continue
		}
		refined := v.BoardView
		if v.markers != nil {
			camera, markers := capture.Oriented(first.Camera, v.layout.Orientation), slices.Clone(v.markers)
			for j, d := range markers {
				markers[j], _ = tracker.Sharpen(v.frame, camera, target.Dictionary, d)
			}
			refined = v.onSensor(onBoard(target, markers))
			refined.Neighbours = corrected(v.BoardView, refined)
		}
		views = append(views, refined)
	}
	return views
}
