//go:build opencv

package cv

// #cgo pkg-config: opencv4
// #include "bridge.h"
import "C"

import (
	"errors"
	"image"
	"os"
	"sync"

	"github.com/kiseki-mr/kiseki/internal/camera/vision"
	"github.com/kiseki-mr/kiseki/tracker"
)

// routines implements [vision.Routines].
type routines struct{}

func init() { vision.OpenCV = routines{} }

// Silence OpenCV and FFmpeg, which log to standard error what Kiseki already returns as errors. A user who
// sets their environment variables still gets their logs.
func init() {
	if os.Getenv("OPENCV_LOG_LEVEL") == "" {
		C.kiseki_quiet()
	}
	if os.Getenv("OPENCV_FFMPEG_LOGLEVEL") == "" {
		_ = os.Setenv("OPENCV_FFMPEG_LOGLEVEL", "-8")
	}
}

// KeepHeap tells the C allocator, for the whole process, to hold on to freed images.
var KeepHeap = sync.OnceFunc(func() { C.kiseki_keep_heap() })

func pixelsOf(frame *image.Gray) (*C.uchar, C.Shape) {
	return (*C.uchar)(&frame.Pix[0]), C.Shape{C.int(frame.Rect.Dx()), C.int(frame.Rect.Dy()), C.int(frame.Stride)}
}

func points(coordinates []C.float) []tracker.Point {
	out := make([]tracker.Point, len(coordinates)/2)
	for i := range out {
		out[i] = tracker.Point{X: float64(coordinates[2*i]), Y: float64(coordinates[2*i+1])}
	}
	return out
}

// Detect finds markers in the frame, reduced to 1/shrink of its size. dictionary is OpenCV's number for the
// dictionary.
func Detect(frame *image.Gray, dictionary, shrink int) []tracker.Detection {
	const most = 1024
	ids, corners := make([]C.int, most), make([]C.float, 8*most)
	pixels, shape := pixelsOf(frame)
	found := make([]tracker.Detection, C.kiseki_detect(pixels, shape, C.int(dictionary), C.int(shrink), most, &ids[0], &corners[0]))
	for i := range found {
		found[i] = tracker.Detection{ID: int(ids[i]), Corners: [4]tracker.Point(points(corners[8*i : 8*i+8]))}
	}
	return found
}

func (routines) ChessboardCorners(frame *image.Gray, size image.Point) (corners []tracker.Point, columns int) {
	const most = 4096
	if frame.Rect.Empty() {
		return nil, 0
	}
	found, across := make([]C.float, 2*most), C.int(size.X)
	pixels, shape := pixelsOf(frame)
	count := C.kiseki_chessboard(pixels, shape, &across, C.int(size.Y), most, &found[0])
	return points(found[:2*count]), int(across)
}

func (routines) Calibrate(views []vision.View, size image.Point, k3 bool) (vision.Calibration, error) {
	var counts []C.int
	var pairs []C.float
	for _, view := range views {
		counts = append(counts, C.int(len(view.Board)))
		for i, place := range view.Board {
			pairs = append(pairs, C.float(place.X), C.float(place.Y), C.float(view.Pixels[i].X), C.float(view.Pixels[i].Y))
		}
	}
	var x [10]float64
	each := make([]float64, len(views))
	if C.kiseki_calibrate(C.int(len(views)), &counts[0], &pairs[0], C.int(size.X), C.int(size.Y), C.bool(k3), (*C.double)(&x[0]), (*C.double)(&each[0])) == 0 {
		return vision.Calibration{}, errors.New("no camera fits the views")
	}
	camera := tracker.Camera{Width: size.X, Height: size.Y, Fx: x[0], Fy: x[1], Cx: x[2], Cy: x[3]}
	copy(camera.Distortion[:], x[4:9])
	return vision.Calibration{Camera: camera, Errors: each, FocalError: x[9]}, nil
}
