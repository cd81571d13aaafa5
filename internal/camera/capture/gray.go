package capture

import (
	"image"
	"image/draw"

	"github.com/kiseki-mr/kiseki/internal/format/orient"
)

// Gray returns a picture's brightness, with its origin at zero. For a grey or a YCbCr picture, such as a
// JPEG, the result shares the picture's memory.
func Gray(picture image.Image) *image.Gray {
	box := picture.Bounds().Sub(picture.Bounds().Min)
	switch p := picture.(type) {
	case *image.Gray:
		return &image.Gray{Pix: p.Pix, Stride: p.Stride, Rect: box}
	case *image.YCbCr:
		return &image.Gray{Pix: p.Y, Stride: p.YStride, Rect: box}
	}
	gray := image.NewGray(box)
	draw.Draw(gray, box, picture, picture.Bounds().Min, draw.Src)
	return gray
}

// Clone returns a copy of a frame, with its origin at zero.
func Clone(frame *image.Gray) *image.Gray { return orient.Orientation{}.Gray(nil, frame) }

// Mirrored is like [Clone], with left and right exchanged.
func Mirrored(frame *image.Gray) *image.Gray { return orient.Mirror.Gray(nil, frame) }
