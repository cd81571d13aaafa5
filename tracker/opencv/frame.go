package opencv

import (
	"image"

	"github.com/kiseki-mr/kiseki/internal/camera/interlace"
	"github.com/kiseki-mr/kiseki/internal/format/orient"
)

// Frame is one upright picture. A source reuses its images once the next frame is asked for.
type Frame struct {
	// Time is in seconds from the start of the source, and rises from frame to frame.
	Time float64
	Gray *image.Gray
	// Skipped names the images before this one that could not be read.
	Skipped []string
	// Color is set only if [Options] asks for it.
	Color *image.RGBA
	// Mirrored and Turns say how the sensor's picture, which a calibration describes, became this one: its
	// left and right were exchanged if Mirrored is set, and it was then given so many clockwise quarter
	// turns. Each photo has its own.
	Mirrored bool
	Turns    int
	// PixelAspect is the width of one of this picture's pixels over its height. It is 1 for most sources.
	PixelAspect float64
}

// allocate gives the frame images of a size, unless it has them.
func (f *Frame) allocate(size image.Point, color bool) {
	if box := (image.Rectangle{Max: size}); f.Gray == nil || f.Gray.Rect != box {
		f.Gray = image.NewGray(box)
		if color {
			f.Color = image.NewRGBA(box)
		}
	}
}

func (f *Frame) orientation() orient.Orientation {
	return orient.Orientation{Mirrored: f.Mirrored, Turns: f.Turns}
}

func (f *Frame) setOrientation(o orient.Orientation) { f.Mirrored, f.Turns = o.Mirrored, o.Turns }

func (f *Frame) keepFirstField(order interlace.Order) {
	order.KeepFirstField(f.Gray.Pix, f.Gray.Stride)
	if f.Color != nil {
		order.KeepFirstField(f.Color.Pix, f.Color.Stride)
	}
}

// oriented returns the frame with its images turned and mirrored. They are kept in spare, for the next call.
func (f Frame) oriented(o orient.Orientation, spare *Frame) Frame {
	if o == (orient.Orientation{}) {
		return f
	}
	spare.Gray = o.Gray(spare.Gray, f.Gray)
	if f.Color != nil {
		spare.Color = o.RGBA(spare.Color, f.Color)
	}
	f.Gray, f.Color = spare.Gray, spare.Color
	return f
}

// upright takes a frame as it is stored, with the orientation that its file asks for, and carries that out.
// With mirror it then exchanges left and right.
func (f Frame) upright(mirror bool, spare *Frame) Frame {
	o := f.orientation()
	if o.Sideways() {
		f.PixelAspect = 1 / f.PixelAspect
	}
	if mirror {
		o = o.Then(orient.Mirror)
		// If the file asks for a mirror, the two cancel. If not, it was the camera that mirrored the sensor's
		// picture, and undoing that brings back the one that a calibration describes.
		if f.Mirrored {
			f.setOrientation(o)
		}
	}
	return f.oriented(o, spare)
}
