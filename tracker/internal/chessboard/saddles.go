package chessboard

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

// saddle is a place that looks like the meeting of four squares.
type saddle struct {
	at complex128
	// contrast is roughly the difference between its light and its dark squares, in grey levels.
	contrast float64
}

const (
	// leastContrast is the least difference between light and dark squares, in grey levels.
	leastContrast = 8
	maxSaddles    = 2000
)

// saddles returns the layer's saddle points, the strongest first. They are the local minima of the
// determinant of the Hessian, which is taken over two pixels each way.
func (l *layer) saddles() (found []saddle) {
	const margin, reach = 5, 2
	w, v := l.width, l.levels
	hessian := func(i int) (xx, xy, yy float32) {
		up, down := i-reach*w, i+reach*w
		return v[i-reach] + v[i+reach] - 2*v[i], (v[up-reach] + v[down+reach] - v[up+reach] - v[down-reach]) / 4, v[up] + v[down] - 2*v[i]
	}
	strength := make([]float32, len(v))
	for y := reach; y < l.height-reach; y++ {
		for i := y*w + reach; i < (y+1)*w-reach; i++ {
			xx, xy, yy := hessian(i)
			strength[i] = xy*xy - xx*yy
		}
	}
	for y := margin; y < l.height-margin; y++ {
		for x := margin; x < w-margin; x++ {
			i := y*w + x
			s := strength[i]
			if s < leastContrast*leastContrast/4 || s <= max(strength[i-1], strength[i-w-1], strength[i-w], strength[i-w+1]) ||
				s < max(strength[i+1], strength[i+w-1], strength[i+w], strength[i+w+1]) {
				continue
			}
			// One step of Newton's method leads to where the gradient vanishes.
			xx, xy, yy := hessian(i)
			gx, gy := (v[i+reach]-v[i-reach])/2, (v[i+reach*w]-v[i-reach*w])/2
			dx, dy := float64(reach*(yy*gx-xy*gy)/s), float64(reach*(xx*gy-xy*gx)/s)
			if at := l.place(float64(x)+dx, float64(y)+dy); dx*dx+dy*dy < 2 && l.symmetric(at) {
				found = append(found, saddle{at, 2 * math.Sqrt(float64(s))})
			}
		}
	}
	slices.SortStableFunc(found, func(a, b saddle) int { return cmp.Compare(b.contrast, a.contrast) })
	return found[:min(len(found), maxSaddles)]
}

// symmetric reports whether a small ring round a point looks the same after half a turn, as it does where
// four squares meet. The corner of one square alone is a saddle too, but is not symmetric.
func (l *layer) symmetric(at complex128) bool {
	const pairs = 8
	var sum, even, odd float64
	offset, turn := complex(3*l.shrink, 0), cmplx.Rect(1, math.Pi/pairs)
	for range pairs {
		a, _, _ := l.sample(at + offset)
		b, _, _ := l.sample(at - offset)
		sum, even, odd = sum+a+b, even+(a+b)*(a+b), odd+(a-b)*(a-b)
		offset *= turn
	}
	return even-sum*sum/pairs > 3*odd
}

// edge returns the contrast of the side of a square that runs from one saddle to another. It is positive if
// the light square is on the right of the way there. It is zero if no edge runs all the way.
func (l *layer) edge(from, to saddle) float64 {
	along := to.at - from.at
	length := cmplx.Abs(along)
	if length < 4*l.shrink {
		return 0
	}
	across := times(along*1i, max(0.08, 1.3*l.shrink/length))
	lowest, highest := math.Inf(1), math.Inf(-1)
	for _, share := range []float64{0.5, 0.25, 0.75, 0.37, 0.63} {
		step, _ := l.step(from.at+times(along, share), across)
		lowest, highest = min(lowest, step), max(highest, step)
	}
	least := max(0.25*min(from.contrast, to.contrast), 0.4*max(highest, -lowest))
	if lowest > least || highest < -least {
		return (lowest + highest) / 2
	}
	return 0
}

// square is one square of a board: a corner, and the sides that start there. down is clockwise from right.
type square struct {
	at, right, down complex128
	light           bool
}

// squaresAt returns the squares that a saddle may be a corner of. Their sides are edges to nearby saddles.
func (l *layer) squaresAt(seed saddle, all []saddle) (squares []square) {
	const nearest = 16
	distance := func(s saddle) float64 { return dot(s.at-seed.at, s.at-seed.at) }
	near := make([]saddle, 0, nearest+1)
	for _, s := range all {
		if len(near) < nearest || distance(s) < distance(near[nearest-1]) {
			i, _ := slices.BinarySearchFunc(near, s, func(a, b saddle) int { return cmp.Compare(distance(a), distance(b)) })
			near = slices.Insert(near, i, s)[:min(len(near)+1, nearest)]
		}
	}
	edges := make([]float64, len(near))
	for i, s := range near {
		edges[i] = l.edge(seed, s)
	}
	for i, a := range near {
		for j, b := range near {
			right, down := a.at-seed.at, b.at-seed.at
			if edges[i]*edges[j] < 0 && cross(right, down) > 0.25*max(dot(right, right), dot(down, down)) {
				squares = append(squares, square{seed.at, right, down, edges[i] > 0})
			}
		}
	}
	return squares
}
