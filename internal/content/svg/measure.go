package svg

import (
	"iter"
	"math"

	"github.com/kiseki-mr/kiseki/content/vector"
)

// box is an axis-aligned rectangle.
type box struct{ low, high vector.Point }

var emptyBox = box{vector.Point{math.Inf(1), math.Inf(1)}, vector.Point{math.Inf(-1), math.Inf(-1)}}

func (b *box) include(p vector.Point) {
	b.low = vector.Point{min(b.low[0], p[0]), min(b.low[1], p[1])}
	b.high = vector.Point{max(b.high[0], p[0]), max(b.high[1], p[1])}
}

func (b box) size() vector.Point { return sub(b.high, b.low) }
func (b box) flat() bool         { return !(min(b.size()[0], b.size()[1]) > 0) }

func (b box) corners() []vector.Point {
	return []vector.Point{b.low, {b.high[0], b.low[1]}, b.high, {b.low[0], b.high[1]}}
}

// fromUnit returns the matrix that takes the unit square to the box.
func (b box) fromUnit() matrix { return matrix{b.size()[0], 0, 0, b.size()[1], b.low[0], b.low[1]} }

// cubic is the four control points of a segment.
type cubic [4]vector.Point

func segments(path []vector.Contour) iter.Seq[cubic] {
	return func(yield func(cubic) bool) {
		for _, c := range path {
			for i, a := range c.Vertices {
				b := c.Vertices[(i+1)%len(c.Vertices)]
				if (c.Closed || i+1 < len(c.Vertices)) && !yield(cubic{a.At, add(a.At, a.Out), add(b.At, b.In), b.At}) {
					return
				}
			}
		}
	}
}

func (c cubic) at(t float64) vector.Point {
	s := 1 - t
	return add(add(times(c[0], s*s*s), times(c[1], 3*s*s*t)), add(times(c[2], 3*s*t*t), times(c[3], t*t*t)))
}

// bounds returns the bounding box of a shape's outlines in its own space, without strokes. As in Chromium,
// each child contributes the transformed corners of its own bounding box.
func bounds(s *vector.Shape) box {
	b := emptyBox
	for c := range segments(s.Path) {
		b.include(c[0])
		b.include(c[3])
		for axis := range 2 {
			// The extremes are at the roots of the derivative. This form of the quadratic formula also
			// works if the derivative is linear.
			p, q, r := c[1][axis]-c[0][axis], c[2][axis]-c[1][axis], c[3][axis]-c[2][axis]
			k := p - q + math.Copysign(math.Sqrt(q*q-p*r), p-q)
			for _, t := range []float64{k / (p - 2*q + r), p / k} {
				if t > 0 && t < 1 {
					b.include(c.at(t))
				}
			}
		}
	}
	for i := range s.Children {
		if inner := bounds(&s.Children[i]); inner != emptyBox {
			for _, corner := range inner.corners() {
				b.include(compose(s.Children[i].Transform).apply(corner))
			}
		}
	}
	return b
}

// Centre returns the centre of a shape's bounding box, in its own space.
func Centre(s *vector.Shape) vector.Point {
	if b := bounds(s); b != emptyBox {
		return times(add(b.low, b.high), 0.5)
	}
	return vector.Point{}
}

// pathLength approximates a path's length by 64 chords for each segment.
func pathLength(path []vector.Contour) (total float64) {
	for c := range segments(path) {
		for i := range 64 {
			total += norm(sub(c.at(float64(i+1)/64), c.at(float64(i)/64)))
		}
	}
	return total
}
