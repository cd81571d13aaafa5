package vision

import (
	"errors"
	"image"

	"github.com/kiseki-mr/kiseki/tracker"
)

// View is one picture of a flat board. Board has points on the board, in any unit, and Pixels has the pixel
// that shows each.
type View struct{ Board, Pixels []tracker.Point }

// Calibration is a camera with its errors, in pixels.
type Calibration struct {
	Camera tracker.Camera
	// Errors is each view's root mean square reprojection error.
	Errors []float64
	// FocalError is the standard deviation of the focal length.
	FocalError float64
}

// Calibrate fits a camera to views by Zhang's method, with the distortion k1, k2, p1, p2 and, if asked, k3.
func Calibrate(views []View, size image.Point, k3 bool) (Calibration, error) {
	for _, view := range views {
		if len(view.Board) < 4 || len(view.Board) != len(view.Pixels) {
			return Calibration{}, errors.New("a view needs at least four places, each with its pixel")
		}
	}
	if len(views) == 0 {
		return Calibration{}, errors.New("there is no view to calibrate from")
	}
	return OpenCV.Calibrate(views, size, k3)
}

// FindChessboard looks for a chessboard with the given numbers of inner corners. If those are zero, it
// looks for one of any size. The view's unit is one square.
func FindChessboard(frame *image.Gray, corners image.Point) (View, bool) {
	pixels, columns := OpenCV.ChessboardCorners(frame, corners)
	view := View{Pixels: pixels}
	for i := range pixels {
		view.Board = append(view.Board, tracker.Point{X: float64(i % columns), Y: float64(i / columns)})
	}
	return view, len(pixels) > 0 && chequered(frame, pixels, columns)
}

// chequered reports whether every other square of a grid is dark all over. The check is needed because
// OpenCV can skip rows when it searches for a board of unknown size. The light squares are not checked, as
// they may hold markers.
func chequered(frame *image.Gray, grid []tracker.Point, columns int) bool {
	var squares, dark [2]int
	for i := range len(grid) - columns {
		if i%columns == columns-1 {
			continue
		}
		level := func(u, v float64) uint8 {
			p := between(between(grid[i], grid[i+1], u), between(grid[i+columns], grid[i+columns+1], u), v)
			return frame.GrayAt(frame.Rect.Min.X+int(p.X+0.5), frame.Rect.Min.Y+int(p.Y+0.5)).Y
		}
		parity := (i/columns + i%columns) % 2
		squares[parity]++
		grey := (int(level(0, 0)) + int(level(0, 1)) + int(level(1, 0)) + int(level(1, 1))) / 4
		if int(max(level(0.2, 0.2), level(0.2, 0.8), level(0.8, 0.2), level(0.8, 0.8), level(0.5, 0.5))) < grey {
			dark[parity]++
		}
	}
	return dark[0] == squares[0] || dark[1] == squares[1]
}

func between(p, q tracker.Point, u float64) tracker.Point {
	return tracker.Point{X: p.X + u*(q.X-p.X), Y: p.Y + u*(q.Y-p.Y)}
}
