package codec

import (
	"math"
	"slices"
)

// fit searches for the cheapest curves that keep an error bound at every frame.
type fit struct {
	// targets holds the values that each curve should follow. stepOffsets is added to each curve's step: a
	// curve whose errors matter less can be quantised more coarsely.
	targets     [][]float64
	stepOffsets []int
	// holds reports whether the bound holds at a frame, given the values of all curves.
	holds    func(values [][]float64, frame int) bool
	wavelets []wavelet
}

// solve finds the coarsest step at which the bound holds, by bisection, and then prunes the coefficients.
// It returns nil if no step is fine enough.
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
	// try quantises the curves with a step, updates values, and reports whether the bound holds.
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
		middle := (good + bad) / 2
		if try(middle) {
			good = middle
		} else {
			bad = middle
		}
	}
	// The error is not monotonic in the step, so also try the next three coarser steps.
	for step := good + 3; !try(step); step-- {
		if step == good {
			return nil
		}
	}
	f.prune(curves, values)
	return curves
}

// roundUp is added to a magnitude before it is truncated. It is a little less than a half, which makes this
// a dead-zone quantiser: smaller numbers cost fewer bits.
const roundUp = 0.42

func (f fit) holdsFrom(values [][]float64, first, count int) bool {
	for frame := first; frame < first+count; frame++ {
		if !f.holds(values, frame) {
			return false
		}
	}
	return true
}

// prune moves small coefficients towards zero as long as the bound still holds, starting with the finest
// band. The step was set by the block's worst frame, so most frames have error to spare.
func (f fit) prune(curves []curve, values [][]float64) {
	n := len(f.wavelets)
	shrink := func(i, k int) bool {
		q := &curves[i].coefficients[k]
		if *q == 0 || max(*q, -*q) > 4 || *q == 3 || *q == -3 {
			return false // 3 takes as many bits as 2, so shrinking it gains nothing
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
