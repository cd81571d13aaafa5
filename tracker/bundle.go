package tracker

import "gonum.org/v1/gonum/mat"

// adjustMarkers returns one Gauss-Newton step of a bundle adjustment, with a rotation and a translation for
// each marker. The Schur complement eliminates each view's own unknowns.
//
// Moving all markers together changes no residual, so the system would be singular. A weak prior fixes
// that: it pulls each marker back by how far it has moved so far, which is given in moved.
func adjustMarkers(views []surveyView, markers []Marker, moved []float64) (step []float64, ok bool) {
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
func addView(matrix *mat.Dense, right *mat.VecDense, view surveyView, markers []Marker) {
	residuals := make([]float64, len(view.edges))
	fillResiduals(residuals, view.edges, view.estimate)
	width, pivot, p := lossWidth(residuals), centroid(view.edges), matrixOf(view.Pose)
	own := normalEquations(view.edges, residuals, view.estimate, pivot, width)
	if _, ok := own.solve(0); !ok {
		return
	}
	// coupling is the off-diagonal block, between the markers' unknowns and the view's.
	coupling := make([][unknowns]float64, right.Len())
	for i, r := range residuals {
		o := &view.edges[i]
		byView, byMarker := o.derivative(p, pivot), o.derivative(p, markers[o.face].Centre())
		for j, d := range byMarker[:6] {
			row, wd := 6*o.face+j, d*o.weight/(1+r*r/(width*width))
			right.SetVec(row, right.AtVec(row)-wd*r)
			for k, e := range byMarker[:6] {
				matrix.RawRowView(row)[6*o.face+k] += wd * e
			}
			for k, e := range byView {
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
