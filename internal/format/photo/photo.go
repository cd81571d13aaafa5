// Package photo reads still images: JPEG, PNG, BMP, TIFF, WebP, PGM and PPM, and the orientation that their
// EXIF data gives them.
//
// It may import internal/format/orient. Start with [Decode] and [Orientation].
package photo

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"image/draw"
	_ "image/jpeg" // Each of these registers its format with package image.
	_ "image/png"

	_ "golang.org/x/image/bmp" // So do these two.
	_ "golang.org/x/image/tiff"
	"golang.org/x/image/webp"
)

// maxPixels is more than any camera takes. It keeps a damaged header from filling the memory.
const maxPixels = 1 << 28

// ErrTooLarge means that an image claims more pixels than any camera takes.
var ErrTooLarge = errors.New("the image is too large")

// Decode returns a picture as it is stored, whatever its file is named. What is transparent becomes white, as
// it would on paper.
func Decode(data []byte) (image.Image, error) {
	if bytes.HasPrefix(data, []byte("P")) {
		return decodeNetpbm(data)
	}
	config, format, err := image.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	if int64(config.Width)*int64(config.Height) > maxPixels {
		return nil, ErrTooLarge
	}
	var picture image.Image
	if format == "webp" {
		picture, err = decodeWebP(data)
	} else {
		picture, _, err = image.Decode(bytes.NewReader(data))
	}
	if err != nil {
		return nil, err
	}
	if picture.Bounds().Empty() {
		return nil, image.ErrFormat
	}
	if p, ok := picture.(interface{ Opaque() bool }); ok && p.Opaque() {
		return picture, nil
	}
	paper := image.NewRGBA(picture.Bounds())
	draw.Draw(paper, paper.Rect, image.NewUniform(color.White), image.Point{}, draw.Src)
	draw.Draw(paper, paper.Rect, picture, paper.Rect.Min, draw.Over)
	return paper, nil
}

// decodeWebP mends the levels of a lossy WebP. Its brightness runs from 16 to 235, as a video's does, but
// the decoder hands it on as if it ran from 0 to 255.
func decodeWebP(data []byte) (image.Image, error) {
	picture, err := webp.Decode(bytes.NewReader(data))
	var levels []byte
	switch p := picture.(type) {
	case *image.YCbCr:
		levels = p.Y
	case *image.NYCbCrA:
		levels = p.Y
	}
	for i, level := range levels {
		levels[i] = byte(((min(max(int(level), 16), 235)-16)*255 + 109) / 219)
	}
	return picture, err
}

// Gray returns a picture's brightness, with its origin at zero and no gap between its rows.
func Gray(picture image.Image) *image.Gray {
	gray := image.NewGray(image.Rectangle{Max: picture.Bounds().Size()})
	var levels []byte
	var stride int
	switch p := picture.(type) {
	case *image.Gray:
		levels, stride = p.Pix, p.Stride
	case *image.YCbCr:
		levels, stride = p.Y, p.YStride
	default:
		// Package draw is quick only on the way to RGBA. The weights are those of BT.601, in 256ths.
		colors := RGBA(picture).Pix
		for i := range gray.Pix {
			c := colors[4*i:][:3]
			gray.Pix[i] = byte((77*int(c[0]) + 150*int(c[1]) + 29*int(c[2]) + 128) >> 8)
		}
		return gray
	}
	for y := range gray.Rect.Dy() {
		copy(gray.Pix[y*gray.Stride:][:gray.Stride], levels[y*stride:])
	}
	return gray
}

// RGBA is like [Gray], for the picture's colours.
func RGBA(picture image.Image) *image.RGBA {
	colors := image.NewRGBA(image.Rectangle{Max: picture.Bounds().Size()})
	draw.Draw(colors, colors.Rect, picture, picture.Bounds().Min, draw.Src)
	return colors
}
