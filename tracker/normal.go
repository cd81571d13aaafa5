package tracker

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// regressors are the values of a linear regression at one observation. For a pose they are the residual's
// derivative by each unknown, and then the residual.
type regressors [unknowns + 1]float64

// linearised is a set of observations near an estimate, as a weighted linear regression.
type linearised struct {
	bleedGroups
	// rows has each observation's regressors, with the groups' own bleeds eliminated.
	rows []regressors
	// width is that of the Cauchy loss which gave the weights.
	width float64
}

// linearise returns the regression for a step of the estimate, with its rotation about pivot.
func linearise(observations []observation, e estimate, pivot motion.Vec3) (l linearised) {
	residuals := make([]float64, len(observations))
	fillResiduals(residuals, observations, e)
	l.update(observations, e, residuals, pivot)
	return l
}

// update is like [linearise], for residuals that are known already. It reuses the memory.
func (l *linearised) update(observations []observation, e estimate, residuals []float64, pivot motion.Vec3) {
	l.width = lossWidth(residuals)
	l.weigh(observations, e, residuals, l.width)
	l.rows = slices.Grow(l.rows[:0], len(observations))[:len(observations)]
	p := matrixOf(e.Pose)
	for i := range observations {
		o, row := &observations[i], &l.rows[i]
		*(*[unknowns]float64)(row[:]) = o.derivative(p, pivot)
		row[unknowns] = residuals[i]
		if o.group() < len(e.groupBleeds) {
			row[unknowns] += o.bleeds * e.groupBleeds[o.group()]
		}
	}
	l.eliminate(l.rows)
}

// weight returns the sum of the observations' weights.
func (l *linearised) weight() (sum float64) {
	for _, weight := range l.weights {
		sum += weight
	}
	return sum
}

func (l *linearised) normalEquations() (n normalSystem) {
	for i, weight := range l.weights {
		d := &l.rows[i]
		for row := range unknowns {
			wd := weight * d[row]
			n.right[row] -= wd * d[unknowns]
			for column := range row + 1 {
				n.matrix[row][column] += wd * d[column]
			}
		}
	}
	// Corners do not constrain the bleed, so without this the system could be singular.
	n.matrix[6][6] += 1e-3
	return n
}

// normalSystem holds the normal equations of one Gauss-Newton step. Only the matrix's lower triangle is
// filled.
type normalSystem struct {
	matrix [unknowns][unknowns]float64
	right  [unknowns]float64
}

// solve solves the system by Cholesky decomposition, with the diagonal scaled by 1 + damping. It allocates
// nothing, and reports false for a singular system.
func (n *normalSystem) solve(damping float64) (x [unknowns]float64, ok bool) {
	l, x := n.matrix, n.right
	for i := range unknowns {
		l[i][i] *= 1 + damping
		for j := range i + 1 {
			for k := range j {
				l[i][j] -= l[i][k] * l[j][k]
			}
			if j < i {
				l[i][j] /= l[j][j]
				x[i] -= l[i][j] * x[j]
			}
		}
		if !(l[i][i] > 0) {
			return x, false
		}
		l[i][i] = math.Sqrt(l[i][i])
		x[i] /= l[i][i]
	}
	for i := unknowns - 1; i >= 0; i-- {
		for j := i + 1; j < unknowns; j++ {
			x[i] -= l[j][i] * x[j]
		}
		x[i] /= l[i][i]
	}
	return x, true
}
