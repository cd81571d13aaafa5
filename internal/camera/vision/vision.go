// Package vision offers the image routines that calibrating and drawing overlays take from OpenCV,
// without any cgo of its own. A build with the tag "opencv" fills in [OpenCV] when it imports
// tracker/opencv. In any other build the routines find nothing, or fail with [ErrUnavailable].
//
// The indirection lets all cgo stay under tracker/opencv without that package exporting more.
//
// It may import tracker, but not tracker/opencv. Start with [Routines].
package vision

import (
	"errors"
	"image"

	"github.com/kiseki-mr/kiseki/tracker"
)

// ErrUnavailable is returned by a build without OpenCV.
var ErrUnavailable = errors.New("this build has no OpenCV, which reading videos and cameras needs: " +
	"install it (on Debian, `sudo apt install g++ pkg-config libopencv-dev libopencv-contrib-dev`) and run `make build` again")

// Routines are the parts of this package that need OpenCV.
type Routines interface {
	// BrightHulls implements [BrightHulls].
	BrightHulls(frame *image.Gray, gap int) [][]image.Point
	// ChessboardCorners returns a chessboard's inner corners row by row, and how many are in a row.
	ChessboardCorners(frame *image.Gray, size image.Point) (corners []tracker.Point, columns int)
	// Calibrate implements [Calibrate], for views that have been checked.
	Calibrate(views []View, size image.Point, k3 bool) (Calibration, error)
}

// OpenCV is replaced once, while the program starts, by a build that has OpenCV.
var OpenCV Routines = unavailable{}

// BrightHulls returns the convex hull of each group of bright patches that lie within gap pixels of each
// other. The white cells of a marker form such a group, even if its border cannot be seen.
func BrightHulls(frame *image.Gray, gap int) [][]image.Point { return OpenCV.BrightHulls(frame, gap) }

type unavailable struct{}

func (unavailable) BrightHulls(*image.Gray, int) [][]image.Point { return nil }

func (unavailable) ChessboardCorners(*image.Gray, image.Point) ([]tracker.Point, int) { return nil, 0 }

func (unavailable) Calibrate([]View, image.Point, bool) (Calibration, error) {
	return Calibration{}, ErrUnavailable
}
