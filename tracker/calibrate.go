package tracker

import (
	"cmp"
	"errors"
	"image"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/tracker/internal/chessboard"
	"github.com/kiseki-mr/kiseki/tracker/internal/lensfit"
)

// BoardView is one picture of a flat board.
type BoardView struct {
	// Board has points on the board, in any unit, and Pixels has the pixel that shows each.
	Board, Pixels []Point
	// Time is when the picture was taken, in seconds. It matters only beside the times of its neighbours.
	Time float64
	// Neighbours are the views in a video's frames just before and after, with the board's points in the
	// same coordinates. They tell how the board moves, without which a rolling shutter cannot be modelled.
	Neighbours []BoardView
}

// FindChessboard returns the inner corners of the largest chessboard in a frame, row by row, with one square
// as the board's unit. The board may be partly hidden, and its light squares may hold markers.
//
// size is the number of inner corners across and down, or zero for a board of any size. At least 20 corners
// must be seen, or all of a smaller board.
func FindChessboard(frame *image.Gray, size image.Point) (view BoardView, found bool) {
	for _, c := range chessboard.Find(frame, size) {
		view.Board = append(view.Board, Point{float64(c.Column), float64(c.Row)})
		view.Pixels = append(view.Pixels, Point{c.X + float64(frame.Rect.Min.X), c.Y + float64(frame.Rect.Min.Y)})
	}
	return view, len(view.Board) > 0
}

// CalibrationOptions say what is known of a camera beforehand. The zero value is right for most.
type CalibrationOptions struct {
	// Readout is the time from the sensor's first row to its last, in seconds, with 0 for a global shutter.
	// If it is nil, the time is estimated.
	Readout *float64
	// PixelAspect is roughly a pixel's width over its height. Zero means 1.
	PixelAspect float64
}

// Calibration is a camera that was fitted to views of a board.
type Calibration struct {
	// Camera is a fisheye only if that model is clearly the better one. Its Readout is zero unless the views
	// show a rolling shutter, or have neighbours and the time was given.
	Camera Camera
	// Error is the root mean square reprojection error in pixels, without the few corners that fit not at all.
	Error float64
	// ViewErrors is the same for each view, over all its corners. It is NaN for a view that was left out
	// because the shutter rolls and the view has no neighbours.
	ViewErrors []float64
	// FocalError is the standard deviation of Fx, in pixels.
	FocalError float64
	// ReadoutError is the standard deviation of the readout time, in seconds. It is zero if the time was
	// given, and infinite if the views cannot tell, as when too few have neighbours.
	ReadoutError float64
}

// Calibrate fits a camera to views of a flat board in pictures of one size. The board must be tilted
// differently in at least two of them. A slight bend of the board is allowed for.
func Calibrate(views []BoardView, size image.Point, options CalibrationOptions) (Calibration, error) {
	if len(views) < 2 || min(size.X, size.Y) < 2 {
		return Calibration{}, errors.New("calibrating takes the pictures' size and at least two views")
	}
	if options.Readout != nil && !(*options.Readout >= 0 && *options.Readout <= 1) {
		return Calibration{}, errors.New("the readout time must lie between 0 and 1 s")
	}
	camera := Camera{Width: size.X, Height: size.Y}
	corners := make([]lensfit.View, len(views))
	for i, view := range views {
		if err := view.validate(); err != nil {
			return Calibration{}, err
		}
		corners[i].Corners = view.corners(&camera, view.Time)
		for _, neighbour := range view.Neighbours {
			corners[i].Neighbours = append(corners[i].Neighbours, neighbour.corners(&camera, view.Time)...)
		}
	}
	fit := lensfit.Fit(corners, lensfit.Options{Width: size.X, Height: size.Y, PixelAspect: cmp.Or(options.PixelAspect, 1), Readout: options.Readout})
	camera.Fx, camera.Fy, camera.Cx, camera.Cy = fit.Fx, fit.Fy, fit.Cx, fit.Cy
	camera.Distortion, camera.Fisheye, camera.Readout = fit.Distortion, fit.Fisheye, Readout{fit.ReadoutDown, fit.ReadoutRight}
	if !(fit.FocalError < 0.15*fit.Fx) || camera.Validate() != nil {
		return Calibration{}, errors.New("the views do not determine the camera")
	}
	result := Calibration{Camera: camera, FocalError: fit.FocalError, ReadoutError: fit.ReadoutError}
	for _, misses := range fit.Misses {
		result.ViewErrors = append(result.ViewErrors, rootMeanSquare(misses))
	}
	all := slices.Sorted(slices.Values(slices.Concat(fit.Misses...)))
	fitting, _ := slices.BinarySearch(all, max(10*all[len(all)/2], 3))
	result.Error = rootMeanSquare(all[:fitting])
	return result, nil
}

func (v BoardView) validate() error {
	if len(v.Board) < 4 || len(v.Board) != len(v.Pixels) {
		return errors.New("a view needs at least four points of the board, each with its pixel")
	}
	if slices.ContainsFunc(slices.Concat(v.Board, v.Pixels), func(p Point) bool { return !(p.len() < math.Inf(1)) }) {
		return errors.New("a view's points and pixels must be finite numbers")
	}
	for _, neighbour := range v.Neighbours {
		if !(math.Abs(neighbour.Time-v.Time) > 0) {
			return errors.New("a view's neighbour needs a time of its own")
		}
		if err := neighbour.validate(); err != nil {
			return err
		}
	}
	return nil
}

// corners returns the view's corners for fitting, with their time counted from start.
func (v BoardView) corners(camera *Camera, start float64) (corners []lensfit.Corner) {
	for i, pixel := range v.Pixels {
		place := camera.place(pixel)
		corners = append(corners, lensfit.Corner{X: v.Board[i].X, Y: v.Board[i].Y, U: pixel.X, V: pixel.Y, Time: v.Time - start, Right: place.X, Down: place.Y})
	}
	return corners
}

func rootMeanSquare(values []float64) float64 {
	var sum float64
	for _, x := range values {
		sum += x * x
	}
	return math.Sqrt(sum / float64(len(values)))
}
