package warp

import (
	"math"
	"slices"
)

// A field is a sum of terms. The first is not a shift, but how far white bleeds into black. The next eight
// make up any small change of a homography. Then come the rest of the quadratic terms, and the cubic ones,
// which a distorting lens, a rolling shutter and bent paper need.
const flatTerms, quadraticTerms, cubicTerms = 9, 13, 21

// Field is a small, smooth shift of the points of the unit square. Its zero value shifts nothing.
type Field struct{ weights [cubicTerms]float64 }

// terms returns each term's shift of a point along one axis: 0 for u, and 1 for v.
func terms(u, v float64, axis int) [cubicTerms]float64 {
	s, t := 2*u-1, 2*v-1
	if axis == 0 {
		return [...]float64{0, 1, s, t, 0, 0, 0, s * s, s * t, s * s, t * t, 0, 0, s * s * s, s * s * t, s * t * t, t * t * t, 0, 0, 0, 0}
	}
	return [...]float64{0, 0, 0, 0, 1, s, t, s * t, t * t, 0, 0, s * s, t * t, 0, 0, 0, 0, s * s * s, s * s * t, s * t * t, t * t * t}
}

// Apply returns a point of the square after the shift.
func (f *Field) Apply(u, v float64) (float64, float64) {
	return u + f.sum(terms(u, v, 0)), v + f.sum(terms(u, v, 1))
}

// Bend returns about how far the field departs from a homography, as a share of the square's side.
func (f *Field) Bend() (bend float64) {
	for _, weight := range f.weights[flatTerms:] {
		bend += math.Abs(weight)
	}
	return bend
}

func (f *Field) sum(terms [cubicTerms]float64) (sum float64) {
	for i, term := range terms {
		sum += f.weights[i] * term
	}
	return sum
}

// Edge is a measurement of the edge between a black and a white cell.
type Edge struct {
	// U and V are where it belongs on the square, and Shift is how far from there it was seen, along Axis.
	U, V, Shift float64
	Axis        int
	// Pixels is how many pixels a shift of 1 moves it towards its white side.
	Pixels float64
	Weight float64
}

// Fit returns the simplest field that explains the edges, and their root mean square distance from it, in
// pixels. More terms would only follow the noise, so it takes them only if an F-test finds them significant.
func Fit(edges []Edge) (field Field, residual float64) {
	// Start with outliers weighed down by a flexible fit, so that all three are judged on the same edges.
	edges = slices.Clone(edges)
	trusted := slices.Clone(edges)
	for range 3 {
		field, _ = leastSquares(edges, quadraticTerms)
		misses := field.misses(edges)
		width := max(4*slices.Sorted(slices.Values(misses))[len(edges)/2], 0.05)
		for i, miss := range misses {
			edges[i].Weight = trusted[i].Weight / (1 + miss*miss/(width*width)) // Cauchy's loss
		}
	}
	field, cost := leastSquares(edges, flatTerms)
	used := flatTerms
	for _, count := range []int{quadraticTerms, cubicTerms} {
		const significant = 5
		other, less := leastSquares(edges, count)
		if (cost-less)/float64(count-used) > significant*less/float64(len(edges)-count) && len(edges) > count+10 {
			field, cost, used = other, less, count
		}
	}
	for _, miss := range field.misses(edges) {
		residual += miss * miss / float64(len(edges))
	}
	return field, math.Sqrt(residual)
}

// row returns how many pixels each term moves the edge.
func (e *Edge) row() [cubicTerms]float64 {
	row := terms(e.U, e.V, e.Axis)
	for i := range row {
		row[i] *= e.Pixels
	}
	row[0] = 1
	return row
}

// misses returns how far each edge is from where the field puts it, in pixels.
func (f *Field) misses(edges []Edge) []float64 {
	misses := make([]float64, len(edges))
	for i := range edges {
		misses[i] = math.Abs(edges[i].Shift*edges[i].Pixels - f.sum(edges[i].row()))
	}
	return misses
}

// leastSquares fits the first count terms, and returns the weighted sum of the squared misses. It solves the
// normal equations by Gaussian elimination. A slight ridge holds the terms that the edges leave open at zero.
func leastSquares(edges []Edge, count int) (f Field, cost float64) {
	var a [cubicTerms][cubicTerms]float64
	var b [cubicTerms]float64
	for _, e := range edges {
		row := e.row()
		for i := range count {
			b[i] += e.Weight * row[i] * e.Shift * e.Pixels
			for j := i; j < count; j++ {
				a[i][j] += e.Weight * row[i] * row[j]
			}
		}
	}
	for i := range count {
		a[i][i] = a[i][i]*(1+1e-5) + 1e-9
	}
	for i := range count {
		for j := i + 1; j < count; j++ {
			factor := a[i][j] / a[i][i]
			b[j] -= factor * b[i]
			for k := j; k < count; k++ {
				a[j][k] -= factor * a[i][k]
			}
		}
	}
	for i := count - 1; i >= 0; i-- {
		f.weights[i] = (b[i] - f.sum(a[i])) / a[i][i]
	}
	for i, miss := range f.misses(edges) {
		cost += edges[i].Weight * miss * miss
	}
	return f, cost
}
