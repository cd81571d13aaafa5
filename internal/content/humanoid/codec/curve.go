package codec

import (
	"math"

	"github.com/kiseki-mr/kiseki/internal/content/humanoid/entropy"
)

// A quantisation step is stored as an integer n from minStep to maxStep. Its size is 2^(n/3), in metres or
// radians.
const minStep, maxStep = -78, 24

// curve is how one number changes over a block, stored as quantised wavelet coefficients.
type curve struct {
	step         int
	coefficients []int64
}

func stepSize(step int) float64 { return math.Exp2(float64(step) / 3) }

// sample reconstructs the curve's value at each frame.
func (c curve) sample(into []float64) {
	size := stepSize(c.step)
	for i, q := range c.coefficients {
		into[i] = float64(q) * size
	}
	synthesise(into)
}

// bands returns how many bands must be stored, counting the mean as the first and going from coarse to
// fine. All coefficients in the finer bands are zero.
func (c curve) bands() (count int) {
	if c.coefficients[0] != 0 {
		count = 1
	}
	for stride, band := coarsest(len(c.coefficients)), 2; stride > 0; stride, band = stride/2, band+1 {
		for i := stride; i < len(c.coefficients); i += 2 * stride {
			if c.coefficients[i] != 0 {
				count = band
			}
		}
	}
	return count
}

// curveCoder reads or writes the curves of one block. It holds an adaptive model for each kind of value.
// docs/humanoid-format.md specifies the coding under "Curves".
type curveCoder struct {
	*entropy.Coder
	used                         [2]entropy.Flag
	pivoted                      entropy.Flag
	bands, steps, means, details entropy.Model
	pivots                       entropy.Model
	// A curve's step and band count are coded as differences from the previous curve's. level is a running
	// estimate of the size of the means.
	latestStep, latestBands, level int64
}

func newCurveCoder(c *entropy.Coder) *curveCoder {
	return &curveCoder{Coder: c, latestStep: -21, latestBands: 5, level: 256}
}

// group codes curves that belong together, such as the three of a joint's rotation.
func (cc *curveCoder) group(curves []curve) {
	beside, used := make([]int64, len(curves[0].coefficients)), 0
	for i := range curves {
		if cc.curve(&curves[i], beside, used) {
			beside, used = curves[i].coefficients, 1
		}
	}
}

// curve codes one curve, and reports whether it has any non-zero coefficient. If used is 1, beside holds
// the coefficients of the group's previous non-zero curve.
//
// The size of each coefficient is predicted from the two before it in its band, its parent in the next
// coarser band, and the coefficient at the same index in beside.
func (cc *curveCoder) curve(c *curve, beside []int64, used int) bool {
	bands := int64(c.bands())
	if !cc.Flag(&cc.used[used], bands > 0) {
		return false
	}
	cc.latestBands += cc.Int(&cc.bands, 0, bands-cc.latestBands)
	cc.latestStep += cc.Int(&cc.steps, int64(used), int64(c.step)-cc.latestStep)
	cc.latestBands, cc.latestStep = min(max(cc.latestBands, 1), 16), min(max(cc.latestStep, minStep), maxStep)
	c.step = int(cc.latestStep)

	q := c.coefficients
	size := func(i int) int64 { return max(q[i], -q[i]) }
	q[0] = cc.Int(&cc.means, cc.level, q[0])
	cc.level = cc.level/2 + 2*size(0)
	for stride, band := coarsest(len(q)), int64(2); stride > 0 && band <= cc.latestBands; stride, band = stride/2, band+1 {
		for i := stride; i < len(q); i += 2 * stride {
			above := i&^(4*stride-1) + 2*stride
			if above >= len(q) {
				above = max(above-4*stride, 0)
			}
			// The hint is a weighted mean of the neighbours' sizes. The weights total 12 if all neighbours
			// exist, and parts totals the weights of those that do.
			sum, parts := 2*size(above), int64(4)
			if above == 0 {
				sum = size(0)
			}
			if i > 2*stride {
				sum, parts = sum+4*size(i-2*stride), parts+4
			}
			if i > 4*stride {
				sum, parts = sum+2*size(i-4*stride), parts+2
			}
			if used == 1 {
				sum, parts = sum+2*max(beside[i], -beside[i]), parts+2
			}
			q[i] = cc.Int(&cc.details, (6*sum+parts-1)/parts, q[i])
		}
	}
	return true
}

func zeroCurves(count, frames int) []curve {
	curves := make([]curve, count)
	for i := range curves {
		curves[i].coefficients = make([]int64, frames)
	}
	return curves
}

func sampleAll(curves []curve) [][]float64 {
	values := make([][]float64, len(curves))
	for i, c := range curves {
		values[i] = make([]float64, len(c.coefficients))
		c.sample(values[i])
	}
	return values
}
