package clean

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder/internal/banded"
)

const maxTerms = 6

// terms holds the values of a model's basis functions at one time.
type terms = [maxTerms]float64

// powers is the basis of a polynomial.
func powers(x float64) terms { return terms{1, x, x * x, x * x * x, x * x * x * x, x * x * x * x * x} }

// regression is weighted least squares on a short run of vectors.
type regression struct {
	x, weight []float64
	y         []motion.Vec3
	normal    banded.Matrix
}

func (r *regression) reset() { r.x, r.y, r.weight = r.x[:0], r.y[:0], r.weight[:0] }

func (r *regression) add(x float64, y motion.Vec3, weight float64) {
	r.x, r.y, r.weight = append(r.x, x), append(r.y, y), append(r.weight, weight)
}

// solve fits the model's first count basis functions by the normal equations. It returns their
// coefficients and the weighted sum of squared residuals, which is infinite if the system is singular.
func (r *regression) solve(count int, model func(x float64) terms) (c [maxTerms]motion.Vec3, squares float64) {
	r.normal.Reset(count, count-1)
	var sums [3]terms
	for i, y := range r.y {
		values := model(r.x[i])
		for j, value := range values[:count] {
			value *= r.weight[i]
			sums[0][j] += value * y.X
			sums[1][j] += value * y.Y
			sums[2][j] += value * y.Z
			for k := range j + 1 {
				r.normal.Add(j, k, value*values[k])
			}
		}
		squares += r.weight[i] * y.Dot(y)
	}
	if !r.normal.Factor() {
		return c, math.Inf(1)
	}
	solved := sums
	for axis := range solved {
		r.normal.Solve(solved[axis][:])
	}
	for j := range count {
		c[j] = motion.Vec3{X: solved[0][j], Y: solved[1][j], Z: solved[2][j]}
		squares -= c[j].Dot(motion.Vec3{X: sums[0][j], Y: sums[1][j], Z: sums[2][j]})
	}
	return c, squares
}
