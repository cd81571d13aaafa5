package tracker

import "gonum.org/v1/gonum/mat"

// adjustMarkers returns one Gauss-Newton step of a bundle adjustment, with a rotation and a translation for
// each marker. The Schur complement eliminates each view's own unknowns.
//
// Moving all markers together changes no residual, so the system would be singular. A weak prior fixes
// that: it pulls each marker back by how far it has moved so far, which is given in moved.
func adjustMarkers(views []*fit, markers []Marker, moved []float64) (step []float64, ok bool) {
	n := len(moved)
	matrix, right := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for _, view := range views {
		addView(matrix, right, view, markers)
	}
	for i := range n {
		// With this weight, a move by a tenth of the marker's width costs as much as one pixel of error.
		pull := 100.0
		if i%6 >= 3 {
			side, _ := markers[i/6].Axes()
			pull /= side.Dot(side)
		}
		matrix.Set(i, i, matrix.At(i, i)+pull)
		right.SetVec(i, right.AtVec(i)-pull*moved[i])
	}
	var x mat.VecDense
	if x.SolveVec(matrix, right) != nil {
		return nil, false
	}
	return x.RawVector().Data, true
}

// addView adds one view's terms to the markers' normal equations, with the view's own unknowns eliminated.
func addView(matrix *mat.Dense, right *mat.VecDense, view *fit, markers []Marker) {
	l, p := linearise(view.edges, view.estimate, centroid(view.edges)), matrixOf(view.Pose)
	own := l.normalEquations()
	if _, ok := own.solve(0); !ok {
		return
	}
	// A group of edges lies on one marker, so the derivatives by all markers can share their columns here.
	byMarker := make([]regressors, len(view.edges))
	for i := range byMarker {
		o := &view.edges[i]
		row := o.derivative(p, markers[o.face].Centre())
		copy(byMarker[i][:], row[:6])
	}
	l.eliminate(byMarker)
	// coupling is the off-diagonal block, between the markers' unknowns and the view's.
	coupling := make([][unknowns]float64, right.Len())
	for i, weight := range l.weights {
		first := 6 * view.edges[i].face
		for j, d := range byMarker[i][:6] {
			row, wd := first+j, d*weight
			right.SetVec(row, right.AtVec(row)-wd*l.rows[i][unknowns])
			for k, e := range byMarker[i][:6] {
				matrix.RawRowView(row)[first+k] += wd * e
			}
			for k, e := range l.rows[i][:unknowns] {
				coupling[row][k] += wd * e
			}
		}
	}
	dot := func(a, b [unknowns]float64) (sum float64) {
		for i := range a {
			sum += a[i] * b[i]
		}
		return sum
	}
	// Subtract coupling · own⁻¹ · couplingᵀ, which gives the Schur complement.
	for row, c := range coupling {
		through, _ := (&normalSystem{own.matrix, c}).solve(0)
		right.SetVec(row, right.AtVec(row)-dot(through, own.right))
		for column, d := range coupling {
			matrix.RawRowView(row)[column] -= dot(through, d)
		}
	}
}
