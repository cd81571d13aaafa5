package tracker

// moments are the weighted sums of a linear regression over a fit's edges, after all that a change of the
// pose or the bleed could explain has been taken out of each regressor (the Frisch-Waugh theorem).
type moments struct {
	// products has the sum of the products of each two regressors.
	products [len(regressors{})]regressors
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
	l, p := linearise(f.edges, f.estimate, f.sweep.pivot), matrixOf(f.Pose)
	var squares float64
	rows := make([]regressors, len(f.edges))
	for i := range rows {
		o := &f.edges[i]
		row, miss := o.derivative(p, f.sweep.pivot), f.miss(o, p)
		rows[i] = at(o, &row, o.residual(p, f.bleed))
		squares += l.weights[i] * miss * miss
	}
	l.eliminate(rows)
	var coupling [len(regressors{})][unknowns]float64 // by regressor, and then by unknown
	for i, weight := range l.weights {
		for j, x := range &rows[i] {
			for k := range j + 1 {
				m.products[j][k] += weight * x * rows[i][k]
			}
			for k := range unknowns {
				coupling[j][k] += weight * x * l.rows[i][k]
			}
		}
	}
	own := l.normalEquations()
	for j := range coupling {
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
	m.weight = l.weight()
	m.variance = m.varianceOf(squares)
	return m, true
}

// varianceOf returns the inflated variance for a weighted sum of squared residuals. No edge is taken to be
// more exact than a hundredth of a pixel.
func (m *moments) varianceOf(squares float64) float64 {
	return (max(squares, 0) + 0.01*0.01*m.weight) / independentEdges
}

// eliminate takes out of every regressor what regressor n can explain, if n's coefficient is unknown but
// has the standard deviation sigma.
func (m *moments) eliminate(n int, sigma float64) {
	row := m.products[n]
	size := row[n] + m.variance/(sigma*sigma)
	for j := range m.products {
		for k := range m.products[j] {
			m.products[j][k] -= row[j] * row[k] / size
		}
	}
}
