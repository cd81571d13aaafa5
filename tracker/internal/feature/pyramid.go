package feature

import (
	"image"
	"slices"

	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
	"github.com/kiseki-mr/kiseki/tracker/internal/word"
)

// Pyramid holds a picture at its own size, at half of that, and so on. The zero value is ready to use.
type Pyramid struct {
	levels []level
	// finest is the first level in which features are looked for. The larger ones cost more and add little.
	finest int
}

// level is one size of the picture. One of its pixels spans size pixels of the full picture.
type level struct {
	pix           []uint8
	width, height int
	size          float64
}

const (
	// largestLevel is the most pixels along the long side of the finest level, and smallestLevel is the fewest
	// along the short side of the coarsest.
	largestLevel, smallestLevel = 700, 20
	// slack is the number of spare bytes after a level's pixels, so that its last row can be read in whole words.
	slack = 16
)

// Build fills the pyramid from a picture. It reuses its memory, and keeps no reference to the picture.
func (p *Pyramid) Build(picture *image.Gray) {
	width, height := picture.Rect.Dx(), picture.Rect.Dy()
	p.levels, p.finest = p.levels[:0], 0
	full := p.add(width, height, 1)
	for y := range height {
		copy(full.pix[y*width:(y+1)*width], picture.Pix[y*picture.Stride:])
	}
	for from := *full; min(from.width, from.height)/2 >= smallestLevel; {
		if max(from.width, from.height) > largestLevel {
			p.finest++
		}
		to := p.add(from.width/2, from.height/2, 2*from.size)
		from.halve(to)
		from = *to
	}
}

// Pixel returns the size of a pixel of the finest level that is used, in those of the full picture. Features are
// placed to a fraction of it.
func (p *Pyramid) Pixel() float64 { return p.levels[p.finest].size }

// add appends a level whose pixels are not set.
func (p *Pyramid) add(width, height int, size float64) *level {
	p.levels = slices.Grow(p.levels, 1)[:len(p.levels)+1]
	l := &p.levels[len(p.levels)-1]
	*l = level{slices.Grow(l.pix[:0], width*height+slack)[:width*height+slack], width, height, size}
	return l
}

// at returns a level, or the nearest one that there is.
func (p *Pyramid) at(index int) *level { return &p.levels[min(max(index, 0), len(p.levels)-1)] }

// halve smooths the level with the binomial filter 1 3 3 1, and keeps every other pixel. WebAssembly from Go has
// no vector instructions, so it works on four 16-bit lanes of a 64-bit word.
func (l *level) halve(to *level) {
	const lanes, half = 0x00ff00ff00ff00ff, 0x0020002000200020
	for y := range to.height {
		row := func(y int) []uint8 { return l.pix[min(max(y, 0), l.height-1)*l.width:] }
		a, b, c, d, out := row(2*y-1), row(2*y), row(2*y+1), row(2*y+2), to.pix[y*to.width:]
		// even and odd are the vertical sums of eight columns. Each round works out the next eight, and then four pixels.
		var even, odd, left uint64
		for x := -4; x < to.width; x += 4 {
			wa, wb, wc, wd := word.Eight(a, 2*x+8), word.Eight(b, 2*x+8), word.Eight(c, 2*x+8), word.Eight(d, 2*x+8)
			nextEven, nextOdd := wa&lanes+wd&lanes+3*(wb&lanes+wc&lanes), wa>>8&lanes+wd>>8&lanes+3*(wb>>8&lanes+wc>>8&lanes)
			if x < 0 {
				left, even, odd = nextEven&0xffff, nextEven, nextOdd
				continue
			}
			sum := (odd<<16 | left) + 3*(even+odd) + (even>>16 | nextEven<<48)
			sum = (sum + half) >> 6 & lanes
			sum = (sum | sum>>8) & 0x0000ffff0000ffff
			word.PutFour(out, x, uint32(sum|sum>>16))
			left, even, odd = odd>>48, nextEven, nextOdd
		}
		// The last pixel's filter reached into the next row.
		x := 2 * (to.width - 1)
		out[to.width-1] = uint8((int(b[x]) + int(b[x+1]) + int(c[x]) + int(c[x+1]) + 2) / 4)
	}
}

// local converts a place in the full picture to the level's pixels, and global converts it back.
func (l *level) local(p plane.Point) plane.Point {
	return plane.Point{X: (p.X+0.5)/l.size - 0.5, Y: (p.Y+0.5)/l.size - 0.5}
}

func (l *level) global(p plane.Point) plane.Point {
	return plane.Point{X: (p.X+0.5)*l.size - 0.5, Y: (p.Y+0.5)*l.size - 0.5}
}
