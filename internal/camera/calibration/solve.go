package calibration

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/camera/vision"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// Result is a calibration.
type Result struct {
	Camera tracker.Camera
	Views  int
	// Error is the root mean square reprojection error, and FocalError the standard deviation of the
	// focal length, both in pixels.
	Error, FocalError float64
	// Advice has a [fileerr.Problem] for each way in which other pictures would give a better result.
	Advice []error
}

const (
	minViews   = 3
	tiltAdvice = "tilt the board by 30° to 45° to the left, the right, up and down, and let it fill much of the picture"
)

// Solve calibrates from the views so far. It refuses views that do not determine the camera.
func (c *Collector) Solve() (Result, error) { return c.solve(false) }

func (c *Collector) solve(mirrored bool) (Result, error) {
	if !opencv.Available {
		return Result{}, opencv.ErrUnavailable
	}
	if err := c.checkViews(mirrored); err != nil {
		return Result{}, err
	}
	gaps := missedRegions(c.views, c.size)
	// Fit k3 only if the board reached most of the picture's edges. Otherwise it would take wild values
	// there.
	fit := func(views []view) (vision.Calibration, error) {
		var pairs []vision.View
		for _, v := range views {
			pairs = append(pairs, v.View)
		}
		return vision.Calibrate(pairs, c.size, len(gaps) <= 2)
	}
	first, err := fit(c.views)
	if err != nil {
		return Result{}, fmt.Errorf("%w: %s", err, tiltAdvice)
	}
	views := c.refineViews(first)
	final, err := fit(views)
	if err != nil || !(final.FocalError < 0.25*final.Camera.Fx) || final.Camera.Validate() != nil {
		return Result{}, errors.New("the views do not determine the camera: " + tiltAdvice)
	}
	result := Result{Camera: final.Camera, Views: len(views), FocalError: final.FocalError}
	var squares, points float64
	for i, e := range final.Errors {
		squares, points = squares+e*e*float64(len(views[i].Pixels)), points+float64(len(views[i].Pixels))
	}
	result.Error = math.Sqrt(squares / points)
	result.advise(views, gaps)
	return result, nil
}

// checkViews returns an error if the views are too few or too much alike to calibrate from.
func (c *Collector) checkViews(mirrored bool) error {
	switch {
	case c.sample == nil:
		return errors.New("there is no picture to calibrate from")
	case len(c.views) == 0 && c.board.Chessboard.X > 0:
		return fmt.Errorf("no chessboard of %dx%d inner corners was found: count the corners where four squares meet, and keep the whole board in view",
			c.board.Chessboard.X, c.board.Chessboard.Y)
	case len(c.views) == 0:
		return fileerr.Problemf("the board was not found: %v", cmp.Or[error](capture.Explain(c.sample, mirrored, c.target()),
			fileerr.Problemf("%v, or a chessboard, sharp and well lit", fileerr.ShowBoard)))
	case len(c.views) < minViews:
		return fmt.Errorf("calibrating takes at least %d different views of the board, and there are only %d: %s", minViews, len(c.views), tiltAdvice)
	case maxTilt(c.views) < 10*math.Pi/180:
		return errors.New("the board always faces the camera squarely, which leaves the focal length open: " + tiltAdvice)
	}
	return nil
}

// refineViews prepares the views for the final fit. It drops those that fit the first calibration far worse
// than the rest, as blurred ones do. In the others it refines the markers' corners again, now with a lens
// that is nearly right.
func (c *Collector) refineViews(first vision.Calibration) (views []view) {
	median := slices.Sorted(slices.Values(first.Errors))[len(c.views)/2]
	target := c.target()
	for i, v := range c.views {
		if first.Errors[i] > max(3*median, 0.3) && len(c.views) > 2*minViews {
			continue
		}
		if v.frame != nil {
			v.markers = slices.Clone(v.markers)
			for j, d := range v.markers {
				v.markers[j], _ = tracker.Sharpen(v.frame, first.Camera, target.Dictionary, d)
			}
			v.View = onBoard(target, v.markers)
		}
		views = append(views, v)
	}
	return views
}
