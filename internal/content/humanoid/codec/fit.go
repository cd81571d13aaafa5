package codec

import (
	"math"
	"slices"
)

// fit is the search for the cheapest curves that keep a bound at every frame.
type fit struct {
	// targets are the values to follow, and coarser says by how many steps each curve may be
	// coarser than the others, since it shows less.
	targets     [][]float64
	stepOffsets []int
	// holds says whether the bound holds at a frame, given the values of all curves.
	holds    func(values [][]float64, frame int) bool
	wavelets []wavelet
}

// solve finds the coarsest step at which the bound holds, by bisection, and then spends what is
// left of the bound at each frame. It returns nil where no step is fine enough.
func (f fit) solve() []curve {
	n := len(f.targets[0])
	curves := zeroCurves(len(f.targets), n)
	values := sampleAll(curves)
	if f.holdsFrom(values, 0, n) {
		return curves
	}
	spectra := make([][]float64, len(curves))
	for i, target := range f.targets {
		spectra[i] = slices.Clone(target)
		analyse(spectra[i])
	}
	try := func(step int) bool {
		for i := range curves {
			c := &curves[i]
			c.step = min(step+f.stepOffsets[i], maxStep)
			size := stepSize(c.step)
			for k, x := range spectra[i] {
				if math.Abs(x/size) >= 1<<44 {
					return false
				}
				c.coefficients[k] = int64(x/size + math.Copysign(roundUp, x))
			}
			c.sample(values[i])
		}
		return f.holdsFrom(values, 0, n)
	}
	good, bad := minStep, maxStep+1
	for bad-good > 1 {
		if middle := (good + bad) / 2; try(middle) {
			good = middle
		} else {
			bad = middle
		}
	}
	// The error does not grow evenly with the step, so one a little coarser may hold too.
	for step := good + 3; !try(step); step-- {
		if step == good {
			return nil
		}
	}
	f.prune(curves, values)
	return curves
}

// roundUp is a little less than a half: a dead zone, since smaller numbers cost fewer bits.
const roundUp = 0.42

func (f fit) holdsFrom(values [][]float64, first, count int) bool {
	for frame := first; frame < first+count; frame++ {
		if !f.holds(values, frame) {
			return false
		}
	}
	return true
}

// prune moves small coefficients towards zero, the finest band first, wherever the bound still
// holds. The step is set by a block's worst frame, so most frames have room for that.
func (f fit) prune(curves []curve, values [][]float64) {
	n := len(f.wavelets)
	shrink := func(i, k int) bool {
		q := &curves[i].coefficients[k]
		if *q == 0 || max(*q, -*q) > 4 || *q == 3 || *q == -3 {
			return false // 3 costs as much as 2
		}
		sign, w := min(max(*q, -1), 1), f.wavelets[k]
		add := func(times int64) {
			size := float64(times) * stepSize(curves[i].step)
			for at, x := range w.values {
				values[i][w.first+at] += size * x
			}
		}
		add(-sign)
		if !f.holds(values, k) || !f.holdsFrom(values, w.first, len(w.values)) {
			add(sign)
			return false
		}
		*q -= sign
		return true
	}
	for stride := 1; stride < n; stride *= 2 {
		for i := range curves {
			for k := stride; k < n; k += 2 * stride {
				for shrink(i, k) {
				}
			}
		}
	}
}
