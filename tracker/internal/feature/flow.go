package feature

import "github.com/kiseki-mr/kiseki/tracker/internal/plane"

// flowSide is the side of the square that Flow compares, in the pixels of each level.
const flowSide = 9

// Flow finds where a place of one frame is in the next, by pyramidal Lucas-Kanade. It starts from a guess, which
// may be about reach pixels off. change is how the place's surroundings are expected to turn and grow.
//
// It returns the place, and the normalised cross-correlation there. That is 0 if the place was not found.
func Flow(from, to *Pyramid, start, guess plane.Point, change plane.Matrix, reach float64) (plane.Point, float64) {
	// The method converges from about this many pixels of a level.
	const converges = 2
	top := from.finest
	for top < len(from.levels)-1 && converges*from.levels[top].size < reach {
		top++
	}
	back, likeness := change.Inverse(), 0.0
	for index := top; index >= from.finest; index-- {
		a, b := &from.levels[index], &to.levels[index]
		var found plane.Point
		found, likeness = flowIn(a, b, a.local(start), b.local(guess), back)
		// A coarse level may show nothing of a fine texture. Its guess then passes on unchanged.
		if likeness > 0.6 {
			guess = b.global(found)
		}
	}
	return guess, likeness
}

// flowIn is Flow within one level.
func flowIn(from, to *level, start, at plane.Point, back plane.Matrix) (found plane.Point, likeness float64) {
	var grid [(flowSide + 2) * (flowSide + 2)]float32
	var values, dx, dy, sample [flowSide * flowSide]float32
	t := template{values: values[:], dx: dx[:], dy: dy[:]}
	from.sample(grid[:], start, back, flowSide+2)
	if !t.fill(grid[:], flowSide) {
		return at, 0
	}
	t.ignoreLight(t.dx)
	t.ignoreLight(t.dy)
	xx, xy, yy := float64(dot(t.dx, t.dx)), float64(dot(t.dx, t.dy)), float64(dot(t.dy, t.dy))
	// The damping keeps a place on a straight edge from sliding along it.
	damping := 0.01*(xx+yy) + 4
	inverse := plane.Matrix{X: plane.Point{X: xx + damping, Y: xy}, Y: plane.Point{X: xy, Y: yy + damping}}.Inverse()
	found = at
	for range 6 {
		to.sample(sample[:], found, plane.Scaling(1), flowSide)
		var gain float64
		gain, likeness = t.compare(sample[:])
		step := inverse.Apply(plane.Point{X: float64(dot(t.dx, sample[:])), Y: float64(dot(t.dy, sample[:]))}).Scale(gain)
		found = found.Sub(step)
		if !(found.Sub(at).Len() < flowSide/2+1) {
			return at, 0
		}
		if step.Len() < 0.15 {
			break
		}
	}
	return found, likeness
}
