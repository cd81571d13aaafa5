// Package orient describes the eight ways in which a file can ask for its picture to be turned and
// mirrored before it is shown, and carries them out.
//
// It imports nothing of ours. Start with [Orientation].
package orient

import (
	"image"
	"math"
)

// Orientation takes a stored picture to the one that is shown. The zero value changes nothing.
type Orientation struct {
	// Mirrored says that left and right are exchanged first.
	Mirrored bool
	// Turns is the number of clockwise quarter turns that follow, from 0 to 3.
	Turns int
}

// Mirror exchanges left and right.
var Mirror = Orientation{Mirrored: true}

// FromEXIF returns what a value of the EXIF and TIFF tag Orientation asks for. A value outside 1 to 8
// asks for nothing.
func FromEXIF(value int) Orientation {
	all := []Orientation{2: {true, 0}, 3: {false, 2}, 4: {true, 2}, 5: {true, 3}, 6: {false, 1}, 7: {true, 1}, 8: {false, 3}}
	if value < 0 || value >= len(all) {
		return Orientation{}
	}
	return all[value]
}

// FromMatrix returns the orientation nearest to a matrix that takes (x, y) to (ax + cy, bx + dy), with Y
// down. That is how an MP4 file states it.
func FromMatrix(a, b, c, d float64) Orientation {
	mirrored := a*d < b*c
	if mirrored {
		a, b = -a, -b
	}
	if a == 0 && b == 0 {
		return Orientation{}
	}
	return Orientation{mirrored, FromDegrees(math.Atan2(b, a) * 180 / math.Pi).Turns}
}

// FromDegrees returns the orientation nearest to a clockwise rotation.
func FromDegrees(degrees float64) Orientation {
	return Orientation{Turns: int(math.Round(math.Mod(degrees, 360)/90)) & 3}
}

// Then returns the orientation that does o and then next.
func (o Orientation) Then(next Orientation) Orientation {
	if next.Mirrored { // in a mirror, a turn goes the other way
		o = Orientation{!o.Mirrored, -o.Turns}
	}
	return Orientation{o.Mirrored, (o.Turns + next.Turns) & 3}
}

// Inverse returns the orientation that undoes o.
func (o Orientation) Inverse() Orientation {
	if o.Mirrored {
		return o
	}
	return Orientation{Turns: -o.Turns & 3}
}

// Sideways reports whether rows become columns.
func (o Orientation) Sideways() bool { return o.Turns%2 == 1 }

// Size returns the size that a picture has afterwards.
func (o Orientation) Size(size image.Point) image.Point {
	if o.Sideways() {
		return image.Pt(size.Y, size.X)
	}
	return size
}

// pixel returns where a pixel of a picture of the given size goes.
func (o Orientation) pixel(p, size image.Point) image.Point {
	if o.Mirrored {
		p.X = size.X - 1 - p.X
	}
	for range o.Turns {
		p, size = image.Pt(size.Y-1-p.Y, p.X), image.Pt(size.Y, size.X)
	}
	return p
}

// Gray returns the oriented picture. It reuses the image into, which may be nil, if that has the right size.
func (o Orientation) Gray(into, from *image.Gray) *image.Gray {
	if box := (image.Rectangle{Max: o.Size(from.Rect.Size())}); into == nil || into.Rect != box {
		into = image.NewGray(box)
	}
	o.move(into.Pix, into.Stride, from.Pix, from.Stride, from.Rect.Size(), 1)
	return into
}

// RGBA is like [Orientation.Gray], for a picture in colour.
func (o Orientation) RGBA(into, from *image.RGBA) *image.RGBA {
	if box := (image.Rectangle{Max: o.Size(from.Rect.Size())}); into == nil || into.Rect != box {
		into = image.NewRGBA(box)
	}
	o.move(into.Pix, into.Stride, from.Pix, from.Stride, from.Rect.Size(), 4)
	return into
}

// move copies each pixel, of depth bytes, to its new place. size is that of the picture in from.
func (o Orientation) move(into []byte, intoStride int, from []byte, fromStride int, size image.Point, depth int) {
	if o == (Orientation{}) {
		for y := range size.Y {
			copy(into[y*intoStride:], from[y*fromStride:][:size.X*depth])
		}
		return
	}
	offset := func(x, y int) int {
		p := o.pixel(image.Pt(x, y), size)
		return p.Y*intoStride + p.X*depth
	}
	origin := offset(0, 0)
	right, down := offset(1, 0)-origin, offset(0, 1)-origin
	// Go through the picture in narrow strips, so that the rows being written stay in the processor's cache.
	const strip = 64
	for left := 0; left < size.X; left += strip {
		for y := range size.Y {
			row, at := from[y*fromStride+left*depth:][:min(strip, size.X-left)*depth], origin+y*down+left*right
			if depth == 1 {
				for x, level := range row {
					into[at+x*right] = level
				}
				continue
			}
			for ; len(row) > 0; row, at = row[4:], at+right {
				*(*[4]byte)(into[at:]) = [4]byte(row)
			}
		}
	}
}
