package feature

import (
	"math"

	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

// Swing finds how a whole picture has moved between two frames, when that is too far for [Flow]. It tries every
// shift of up to half the picture, at several angles, on a thumbnail.
//
// It returns the angle by which the picture turned about its middle, and the shift that followed. It reports false
// if no two parts of the pictures are alike.
func Swing(from, to *Pyramid) (angle float64, shift plane.Point, ok bool) {
	const angles, angleStep = 3, 0.12
	index := len(from.levels) - 1
	a, b := &from.levels[index], &to.levels[index]
	middle := plane.Point{X: float64(a.width-1) / 2, Y: float64(a.height-1) / 2}
	target := b.detail(plane.Scaling(1), middle)
	best := 0.0
	for step := -angles; step <= angles; step++ {
		turned := a.detail(plane.Rotation(-angleStep*float64(step)), middle)
		for y := -a.height / 2; y <= a.height/2; y++ {
			for x := -a.width / 2; x <= a.width/2; x++ {
				if evidence := overlapEvidence(turned, target, a.width, a.height, x, y); evidence > best {
					best, angle, shift = evidence, angleStep*float64(step), plane.Point{X: float64(x), Y: float64(y)}
				}
			}
		}
	}
	return angle, shift.Scale(a.size), best > 3
}

// detail returns the level, turned about a place, without its slow changes of brightness. Those would match at
// any shift. Strong edges are softened, so that one window does not decide alone.
func (l *level) detail(turn plane.Matrix, middle plane.Point) []float32 {
	const apart, soft = 3, 15
	values := make([]float32, l.width*l.height)
	for i := range values {
		at := middle.Add(turn.Apply(plane.Point{X: float64(i % l.width), Y: float64(i / l.width)}.Sub(middle)))
		if !l.holds(at, plane.Matrix{}, 1) {
			continue
		}
		v := l.value(at)
		for _, side := range [4]plane.Point{{X: apart}, {X: -apart}, {Y: apart}, {Y: -apart}} {
			v -= l.value(at.Add(side)) / 4
		}
		values[i] = v / (soft + float32(math.Abs(float64(v))))
	}
	return values
}

// overlapEvidence returns the correlation of a shifted by (dx, dy) with b, in units of what chance would give for
// an overlap of that size. It takes every other row and column.
func overlapEvidence(a, b []float32, width, height, dx, dy int) float64 {
	var product, squaresA, squaresB float32
	left, right, count := max(0, -dx), min(width, width-dx), 0
	for y := max(0, -dy); y < min(height, height-dy); y += 2 {
		rowA, rowB := a[y*width+left:y*width+right], b[(y+dy)*width+left+dx:]
		for x := 0; x < len(rowA); x += 2 {
			product, squaresA, squaresB = product+rowA[x]*rowB[x], squaresA+rowA[x]*rowA[x], squaresB+rowB[x]*rowB[x]
		}
		count += len(rowA) / 2
	}
	return float64(product) * math.Sqrt(float64(count)/(float64(squaresA*squaresB)+1e-3))
}
