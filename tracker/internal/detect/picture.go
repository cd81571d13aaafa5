package detect

import (
	"slices"

	"github.com/kiseki-mr/kiseki/tracker/internal/word"
)

// picture is a grey image whose top left pixel is at (0, 0).
type picture struct {
	pix                   []byte
	width, height, stride int
}

func (p *picture) row(y int) []byte { return p.pix[y*p.stride:][:p.width] }

// resize gives the picture another size, and keeps its memory if that is large enough.
func (p *picture) resize(width, height int) {
	*p = picture{resized(p.pix, width*height), width, height, width}
}

// resized returns a slice of n items with arbitrary values, in the memory of s if they fit.
func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// reduce makes p a copy of from at 1/factor of its size, by averaging blocks of pixels. It drops leftover
// rows and columns, so that the scale is exact.
func (p *picture) reduce(from *picture, factor int) {
	p.resize(from.width/factor, from.height/factor)
	if factor == 2 {
		for y := range p.height {
			halveRows(p.row(y), from.row(2*y), from.row(2*y+1))
		}
		return
	}
	columns := make([]uint32, from.width)
	for y := range p.height {
		clear(columns)
		for i := range factor {
			for x, level := range from.row(y*factor + i) {
				columns[x] += uint32(level)
			}
		}
		out := p.row(y)
		for x := range out {
			sum := uint32(factor * factor / 2)
			for _, column := range columns[x*factor:][:factor] {
				sum += column
			}
			out[x] = byte(sum / uint32(factor*factor))
		}
	}
}

// halveRows averages the 2x2 blocks of two rows, four blocks at a time.
func halveRows(out, upper, lower []byte) {
	x := 0
	for ; x+4 <= len(out); x += 4 {
		means := blockMeans(word.Eight(upper, 2*x), word.Eight(lower, 2*x))
		means |= means >> 8
		word.PutFour(out, x, uint32(means&0xffff|means>>16&0xffff0000))
	}
	for ; x < len(out); x++ {
		out[x] = byte((int(upper[2*x]) + int(upper[2*x+1]) + int(lower[2*x]) + int(lower[2*x+1]) + 2) / 4)
	}
}

// at interpolates the picture bilinearly. Outside the picture it gives the nearest border pixel.
func (p *picture) at(q Point) float64 {
	if !p.contains(q) {
		if q.X != q.X || q.Y != q.Y {
			return 0
		}
		q = Point{min(max(q.X, 0), float64(p.width)-1.001), min(max(q.Y, 0), float64(p.height)-1.001)}
	}
	x, y := int(q.X), int(q.Y)
	u, v := q.X-float64(x), q.Y-float64(y)
	block := p.pix[y*p.stride+x:][:p.stride+2]
	upper := float64(block[0]) + u*float64(int(block[1])-int(block[0]))
	lower := float64(block[p.stride]) + u*float64(int(block[p.stride+1])-int(block[p.stride]))
	return upper + v*(lower-upper)
}

// contains reports whether a point has pixels on all four sides.
func (p *picture) contains(q Point) bool {
	return q.X >= 0 && q.Y >= 0 && q.X < float64(p.width-1) && q.Y < float64(p.height-1)
}
