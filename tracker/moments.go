package tracker

// regressors are the values of a linear regression at one edge, in pixels.
type regressors [unknowns]float64

// moments are the weighted sums of a linear regression over a fit's edges, after all that a change of the
// pose or the bleed could explain has been taken out of each regressor (the Frisch-Waugh theorem).
type moments struct {
	// products has the sum of the products of each two regressors.
	products [unknowns]regressors
	// weight is the sum of the edges' weights.
	weight float64
	// variance is that of a residual with a weight of 1. It is inflated as if only independentEdges edges had
	// been measured.
	variance float64
}

// independentEdges is the number of independent measurements that all edges of a frame count as. It is
// small, because a flaw in the lens's model or in the print moves neighbouring edges alike.
const independentEdges = 25

// moments sums the regressors that at gives for each edge, from the edge's row of the Jacobian and its
// residual. The rows are for rotations about the sweep's pivot. It reports false if the edges do not
// determine the pose.
func (f *fit) moments(at func(o *observation, row *[unknowns]float64, residual float64) regressors) (m moments, ok bool) {
	residuals := make([]float64, len(f.edges))
	fillResiduals(residuals, f.edges, f.estimate)
	width, p := lossWidth(residuals), matrixOf(f.Pose)
	var own normalSystem
	var coupling [unknowns][unknowns]float64 // by regressor, and then by unknown
	for i, r := range residuals {
		o := &f.edges[i]
		row, weight := o.derivative(p, f.sweep.pivot), o.weight/(1+r*r/(width*width))
		x := at(o, &row, r)
		for j := range unknowns {
			wx, wd := weight*x[j], weight*row[j]
			for k := range j + 1 {
				m.products[j][k] += wx * x[k]
				own.matrix[j][k] += wd * row[k]
			}
			for k := range unknowns {
				coupling[j][k] += wx * row[k]
			}
		}
		m.weight += weight
		m.variance += weight * (r*r + 1e-4) / independentEdges
	}
	own.matrix[6][6] += 1e-3
	for j := range unknowns {
		own.right = coupling[j]
		through, ok := own.solve(0)
		if !ok {
			return m, false
		}
		for k := range j + 1 {
			for i, x := range through {
				m.products[j][k] -= x * coupling[k][i]
			}
			m.products[k][j] = m.products[j][k]
		}
	}
	return m, true
}
