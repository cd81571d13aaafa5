package chessboard

import (
	"image"
	"math"
	"math/cmplx"
)

// A point or a vector in the picture is a complex number: x + iy, in pixels, with y down.

func times(p complex128, s float64) complex128 { return complex(real(p)*s, imag(p)*s) }
func dot(p, q complex128) float64              { return real(p)*real(q) + imag(p)*imag(q) }
func cross(p, q complex128) float64            { return real(p)*imag(q) - imag(p)*real(q) }
func unit(p complex128) complex128             { return times(p, 1/cmplx.Abs(p)) }

// layer is the picture at one resolution, slightly blurred so that it can be interpolated.
type layer struct {
	levels        []float32
	width, height int
	// shrink is the width of one of its pixels, in pixels of the picture.
	shrink float64
}

// pyramid holds a picture at its full size, at half of it, and so on. A layer is made when it is first used,
// so the full size of a large photo often costs nothing.
type pyramid struct {
	reduced []*image.Gray
	layers  []*layer
}

// smallestSide is the least height or width of a reduced picture.
const smallestSide = 48

func newPyramid(frame *image.Gray) *pyramid {
	p := &pyramid{reduced: []*image.Gray{frame}}
	for min(frame.Rect.Dx(), frame.Rect.Dy()) >= 2*smallestSide {
		half := image.NewGray(image.Rectangle{Max: frame.Rect.Size().Div(2)})
		for y := range half.Rect.Dy() {
			upper, lower, out := frame.Pix[2*y*frame.Stride:], frame.Pix[(2*y+1)*frame.Stride:], half.Pix[y*half.Stride:][:half.Stride]
			for x := range out {
				out[x] = uint8((int(upper[2*x]) + int(upper[2*x+1]) + int(lower[2*x]) + int(lower[2*x+1]) + 2) / 4)
			}
		}
		frame, p.reduced = half, append(p.reduced, half)
	}
	p.layers = make([]*layer, len(p.reduced))
	return p
}

func (p *pyramid) layer(index int) *layer {
	if p.layers[index] == nil {
		p.layers[index] = smoothed(p.reduced[index])
		p.layers[index].shrink = float64(int(1) << index)
	}
	return p.layers[index]
}

// layerFor returns the smallest layer in which a length of the picture spans at least the given pixels, or
// the full size if there is none.
func (p *pyramid) layerFor(length, pixels float64) *layer {
	return p.layer(min(max(math.Ilogb(length/pixels), 0), len(p.layers)-1))
}

// smoothed blurs a picture with the binomial kernel 1 2 1, down and across.
func smoothed(frame *image.Gray) *layer {
	w, h := frame.Rect.Dx(), frame.Rect.Dy()
	l := &layer{levels: make([]float32, w*h), width: w, height: h}
	sums := make([]int32, w+2)
	for y := range h {
		above, row, below := frame.Pix[max(y-1, 0)*frame.Stride:], frame.Pix[y*frame.Stride:][:w], frame.Pix[min(y+1, h-1)*frame.Stride:]
		for x, level := range row {
			sums[x+1] = int32(above[x]) + 2*int32(level) + int32(below[x])
		}
		sums[0], sums[w+1] = sums[1], sums[w]
		out := l.levels[y*w:][:w]
		for x := range out {
			out[x] = float32(sums[x]+2*sums[x+1]+sums[x+2]) / 16
		}
	}
	return l
}

// place returns the point of the picture that lies at the given coordinates of the layer.
func (l *layer) place(x, y float64) complex128 {
	return complex((x+0.5)*l.shrink-0.5, (y+0.5)*l.shrink-0.5)
}

// sample returns the grey level at a point of the picture by bilinear interpolation, and its gradient for
// each pixel of the picture. It reports false outside the picture.
func (l *layer) sample(p complex128) (level float64, gradient complex128, inside bool) {
	scale := 1 / l.shrink
	x, y := (real(p)+0.5)*scale-0.5, (imag(p)+0.5)*scale-0.5
	// The outermost pixels are not used, because the blur has no data beyond them.
	if !(x >= 1 && y >= 1 && x < float64(l.width-2) && y < float64(l.height-2)) {
		return 0, 0, false
	}
	i := int(y)*l.width + int(x)
	u, v := x-float64(int(x)), y-float64(int(y))
	a, b, c, d := float64(l.levels[i]), float64(l.levels[i+1]), float64(l.levels[i+l.width]), float64(l.levels[i+l.width+1])
	upper, lower := a+u*(b-a), c+u*(d-c)
	return upper + v*(lower-upper), complex((b-a+v*(d-c-b+a))*scale, (lower-upper)*scale), true
}

// step returns how much lighter the picture is at p + offset than at p - offset.
func (l *layer) step(p, offset complex128) (difference float64, inside bool) {
	plus, _, inside1 := l.sample(p + offset)
	minus, _, inside2 := l.sample(p - offset)
	return plus - minus, inside1 && inside2
}
