// Package banded solves symmetric band systems by an LDLᵀ factorisation. They are the normal equations of
// least-squares problems in which each unknown is coupled only to its neighbours.
//
// The recorder solves tens of thousands of systems with a dozen unknowns for one take. At that size a
// general library spends more time on checks and allocation than on arithmetic.
//
// It imports nothing of ours. Start with [Matrix].
package banded

import "slices"

// Matrix is a symmetric band matrix. Its zero value is ready for [Matrix.Reset].
type Matrix struct {
	size, width int
	lower       []float64 // row i holds the columns i, i-1, ... i-width
}

// Reset makes m a zero matrix with width diagonals on each side of the main one.
func (m *Matrix) Reset(size, width int) {
	m.size, m.width = size, width
	m.lower = slices.Grow(m.lower[:0], size*(width+1))[:size*(width+1)]
	clear(m.lower)
}

// Add adds value to the element in row i and column j, for j ≤ i. Only the lower triangle is stored.
func (m *Matrix) Add(i, j int, value float64) { m.lower[i*(m.width+1)+i-j] += value }

// Diagonal returns element i of the main diagonal. After [Matrix.Factor] that is element i of D.
func (m *Matrix) Diagonal(i int) float64 { return m.lower[i*(m.width+1)] }

// Combine sets m to a + scale·b. Both matrices must have the same size and width.
func (m *Matrix) Combine(a, b *Matrix, scale float64) {
	m.Reset(a.size, a.width)
	for i := range m.lower {
		m.lower[i] = a.lower[i] + scale*b.lower[i]
	}
}

// Factor replaces m by its factors, and reports whether m was positive definite.
func (m *Matrix) Factor() bool {
	stride := m.width + 1
	for i := range m.size {
		row := m.lower[i*stride : (i+1)*stride]
		reach := min(i, m.width)
		for d := reach - 1; d >= 1; d-- {
			above := m.lower[(i-d)*stride:]
			for e := d + 1; e <= reach; e++ {
				row[d] -= row[e] * above[e-d]
			}
		}
		for d := 1; d <= reach; d++ {
			scaled := row[d] / m.lower[(i-d)*stride]
			row[0] -= scaled * row[d]
			row[d] = scaled
		}
		if !(row[0] > 0) {
			return false
		}
	}
	return true
}

// Solve replaces the right-hand side x by the solution. It needs [Matrix.Factor] first.
func (m *Matrix) Solve(x []float64) {
	stride := m.width + 1
	for i := range m.size {
		row, sum := m.lower[i*stride:], x[i]
		for d := min(i, m.width); d >= 1; d-- {
			sum -= row[d] * x[i-d]
		}
		x[i] = sum
	}
	for i := m.size - 1; i >= 0; i-- {
		sum := x[i] / m.lower[i*stride]
		for d := min(m.size-1-i, m.width); d >= 1; d-- {
			sum -= m.lower[(i+d)*stride+d] * x[i+d]
		}
		x[i] = sum
	}
}
