package capture

import (
	"image"
	"image/draw"
	"slices"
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

// Clone returns a copy of a frame.
func Clone(frame *image.Gray) *image.Gray { return mapRows(frame, func([]byte) {}) }

// Mirrored returns a copy of a frame with left and right exchanged.
func Mirrored(frame *image.Gray) *image.Gray {
	return mapRows(frame, slices.Reverse[[]byte])
}

// mapRows returns a copy of a frame, with change applied to each row.
func mapRows(frame *image.Gray, change func(row []byte)) *image.Gray {
	out := image.NewGray(frame.Rect)
	for y := range frame.Rect.Dy() {
		row := out.Pix[y*out.Stride:][:out.Stride]
		copy(row, frame.Pix[y*frame.Stride:])
		change(row)
	}
	return out
}
