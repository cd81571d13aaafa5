package feature

import (
	"cmp"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

// Corner is a place whose surroundings change in every direction.
type Corner struct {
	At plane.Point
	// Strength is the slope in the direction in which it is least, in grey levels a pixel.
	Strength float64
	level    int
}

// minStrength is the strength below which a corner is taken for noise.
const minStrength = 1.5

// Finder finds corners by the measure of Shi and Tomasi. The zero value is ready to use.
type Finder struct {
	tensors []tensor
	scores  []float32
	corners []Corner
}

// tensor holds the sums of the products of the two slopes.
type tensor struct{ xx, xy, yy int32 }

// Find returns the corners of the finest level and of the next, the best first. The next level adds what is too
// soft for the first. The next call overwrites them.
func (f *Finder) Find(p *Pyramid) []Corner {
	f.corners = f.corners[:0]
	for index := p.finest; index < min(p.finest+2, len(p.levels)); index++ {
		f.findIn(&p.levels[index], index)
	}
	// A coarser corner is placed half as exactly, and its patch more often spans two surfaces.
	worth := func(c Corner) float64 { return c.Strength / float64(1+3*(c.level-p.finest)) }
	slices.SortFunc(f.corners, func(a, b Corner) int { return cmp.Compare(worth(b), worth(a)) })
	return f.corners
}

// findIn scores blocks of two by two pixels, which takes a fraction of the time of scoring every pixel.
func (f *Finder) findIn(l *level, index int) {
	// margin keeps a corner's patch inside the level, in blocks.
	const margin = (patchSide+2)/4 + 1
	width, height := l.width/2, l.height/2
	f.tensors = slices.Grow(f.tensors[:0], 4*width)[:4*width]
	f.scores = slices.Grow(f.scores[:0], width*height)[:width*height]
	if min(width, height) <= 2*margin {
		return
	}
	ring := func(y int) []tensor { return f.tensors[y%4*width:][:width] }
	for y := margin - 2; y <= height-margin+1; y++ {
		l.sumSlopes(ring(y), y)
		if y >= margin {
			score(f.scores[(y-1)*width:][:width], ring(y-2), ring(y-1), ring(y))
		}
	}
	for y := margin; y < height-margin; y++ {
		above, row, below := f.scores[(y-1)*width:], f.scores[y*width:], f.scores[(y+1)*width:]
		for x := margin; x < width-margin; x++ {
			s := row[x]
			if s < minStrength*minStrength || s <= row[x-1] || s < row[x+1] || s <= above[x] || s < below[x] ||
				s <= above[x-1] || s <= above[x+1] || s < below[x-1] || s < below[x+1] {
				continue
			}
			at := plane.Point{X: 2*(float64(x)+summit(row[x-1], s, row[x+1])) + 0.5, Y: 2*(float64(y)+summit(above[x], s, below[x])) + 0.5}
			f.corners = append(f.corners, Corner{l.global(at), math.Sqrt(float64(s)), index})
		}
	}
}

// sumSlopes fills a row of tensors, each smoothed along the row with the weights 1 2 1. The slopes are central
// differences, taken at two diagonal pixels of each block.
func (l *level) sumSlopes(out []tensor, y int) {
	row := func(y int) []uint8 { return l.pix[y*l.width:][:l.width] }
	a, b, c, d := row(2*y-1), row(2*y), row(2*y+1), row(2*y+2)
	var left, middle tensor
	for x := 1; x < len(out)-1; x++ {
		i := 2 * x
		ux, uy := int32(b[i+1])-int32(b[i-1]), int32(c[i])-int32(a[i])
		vx, vy := int32(c[i+2])-int32(c[i]), int32(d[i+1])-int32(b[i+1])
		right := tensor{ux*ux + vx*vx, ux*uy + vx*vy, uy*uy + vy*vy}
		out[x-1] = tensor{left.xx + 2*middle.xx + right.xx, left.xy + 2*middle.xy + right.xy, left.yy + 2*middle.yy + right.yy}
		left, middle = middle, right
	}
}

// score sets the smaller eigenvalue of each tensor, after smoothing across three rows. It is a squared slope.
func score(out []float32, above, row, below []tensor) {
	// The weights add up to 16, a block has two pixels, and a central difference is twice the slope.
	const unit = 1.0 / (16 * 2 * 4)
	for x := range out {
		xx, yy := float64(above[x].xx+2*row[x].xx+below[x].xx), float64(above[x].yy+2*row[x].yy+below[x].yy)
		xy := float64(above[x].xy + 2*row[x].xy + below[x].xy)
		out[x] = float32(unit * ((xx+yy)/2 - math.Sqrt((xx-yy)*(xx-yy)/4+xy*xy)))
	}
}

// summit returns where the parabola through three values has its top, counted from the middle one.
func summit(left, middle, right float32) float64 {
	return float64((right - left) / (2 * (2*middle - left - right)))
}
