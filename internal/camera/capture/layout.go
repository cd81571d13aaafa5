package capture

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/format/orient"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// Layout says how an upright frame relates to the sensor's picture, which is the one that a file stores and
// that a calibration describes. The zero value is for a frame that is the sensor's picture, with square
// pixels.
type Layout struct {
	// Orientation takes the sensor's picture to the frame.
	orient.Orientation
	// PixelAspect is the width of a frame's pixel over its height. Zero means 1.
	PixelAspect float64
}

// LayoutOf returns a frame's layout. In a folder of photos, each frame has its own.
func LayoutOf(frame opencv.Frame) Layout {
	return Layout{orient.Orientation{Mirrored: frame.Mirrored, Turns: frame.Turns}, frame.PixelAspect}
}

// Readout returns the timing, in the frame, of a shutter that takes so many seconds from the sensor's first
// row to its last.
func (l Layout) Readout(duration float64) tracker.Readout {
	return Oriented(tracker.Camera{Readout: tracker.Readout{Down: duration}}, l.Orientation).Readout
}

func (l Layout) squarePixels() bool { return cmp.Or(l.PixelAspect, 1) == 1 }

// screenAngle returns a frame's [tracker.Moment.ScreenAngle], which tells a photo from one taken upside down.
func (l Layout) screenAngle() float64 { return float64(l.Turns) * math.Pi / 2 }

// Oriented returns the camera for pictures that were mirrored and turned. With a layout's orientation it
// takes the sensor's camera to the frame's, and with the inverse it takes that back.
func Oriented(camera tracker.Camera, o orient.Orientation) tracker.Camera {
	if o.Mirrored {
		camera.Cx = float64(camera.Width-1) - camera.Cx
		camera.Readout.Right = 0 - camera.Readout.Right
		if !camera.Fisheye {
			camera.Distortion[3] = 0 - camera.Distortion[3] // p2, the only term that is not symmetric in x
		}
	}
	for range o.Turns {
		camera = camera.Turn()
	}
	return camera
}

// fromFOV returns a camera without distortion for frames of a size. fov is its field of view across the
// side that is the longer one on a screen.
func (l Layout) fromFOV(size image.Point, fov float64) tracker.Camera {
	aspect := cmp.Or(l.PixelAspect, 1)
	camera := tracker.CameraFromFOV(size.X, size.Y, fov)
	camera.Fy = max(float64(size.X)*aspect, float64(size.Y)) / 2 / math.Tan(fov/2)
	camera.Fx = camera.Fy / aspect
	return camera
}

// calibrated returns the camera for frames of a size, given its calibration.
//
// That is taken to describe the sensor, unless only the upright frame has its shape. So one made from a
// portrait video by another program, or by an earlier version, is used as it is.
func (l Layout) calibrated(calibration tracker.Camera, size image.Point) (tracker.Camera, error) {
	stored, aspect := l.Inverse().Size(size), cmp.Or(l.PixelAspect, 1)
	storedAspect := aspect
	if l.Sideways() {
		storedAspect = 1 / aspect
	}
	if sensor, err := resized(calibration, stored, storedAspect); err == nil {
		return Oriented(sensor, l.Orientation), nil
	}
	return resized(calibration, size, aspect)
}

// resized is like [tracker.Camera.Resize], but also accepts a calibration with the shape that the picture
// has on a screen, where its pixels are aspect times as wide as high.
func resized(calibration tracker.Camera, size image.Point, aspect float64) (tracker.Camera, error) {
	// A player stretches one side or the other. If the calibration names no size, its centre tells which.
	width, height := int(math.Round(float64(size.X)*aspect)), int(math.Round(float64(size.Y)/aspect))
	shapes := []image.Point{size, {width, size.Y}, {size.X, height}}
	if calibration.Width == 0 {
		offCentre := func(p image.Point) float64 {
			return math.Hypot(2*calibration.Cx-float64(p.X), 2*calibration.Cy-float64(p.Y))
		}
		slices.SortStableFunc(shapes, func(a, b image.Point) int { return cmp.Compare(offCentre(a), offCentre(b)) })
	}
	for _, shape := range shapes {
		if c, err := calibration.Resize(shape.X, shape.Y); err == nil {
			sx, sy := float64(size.X)/float64(shape.X), float64(size.Y)/float64(shape.Y)
			c.Width, c.Fx, c.Cx = size.X, c.Fx*sx, (c.Cx+0.5)*sx-0.5
			c.Height, c.Fy, c.Cy = size.Y, c.Fy*sy, (c.Cy+0.5)*sy-0.5
			return c, nil
		}
	}
	return calibration.Resize(size.X, size.Y)
}
