// Package six has vectors and matrices of six dimensions. They are values, so their arithmetic allocates
// nothing, and they add next to nothing to the WebAssembly that tablets download.
//
// It may import motion. Start with [Matrix].
package six

import "github.com/kiseki-mr/kiseki/motion"

// Vector is a column of six numbers.
type Vector [6]float64

// Matrix holds its rows.
type Matrix [6]Vector

// Motion returns the vector of a small motion, or of a velocity: a rotation vector and then a translation.
func Motion(turn, shift motion.Vec3) Vector {
	return Vector{turn.X, turn.Y, turn.Z, shift.X, shift.Y, shift.Z}
}

// Turn returns a motion's rotation vector.
func (v Vector) Turn() motion.Vec3 { return motion.Vec3{X: v[0], Y: v[1], Z: v[2]} }

// Shift returns a motion's translation.
func (v Vector) Shift() motion.Vec3 { return motion.Vec3{X: v[3], Y: v[4], Z: v[5]} }

// Plus returns v + times·w.
func (v Vector) Plus(times float64, w Vector) Vector {
	for i := range v {
		v[i] += times * w[i]
	}
	return v
}

// Dot returns the scalar product.
func (v Vector) Dot(w Vector) (sum float64) {
	for i := range v {
		sum += v[i] * w[i]
	}
	return sum
}

// Plus returns m + times·n.
func (m Matrix) Plus(times float64, n Matrix) Matrix {
	for i := range m {
		m[i] = m[i].Plus(times, n[i])
	}
	return m
}

// Apply returns m·v.
func (m Matrix) Apply(v Vector) (product Vector) {
	for i := range m {
		product[i] = m[i].Dot(v)
	}
	return product
}

// Mul returns m·n.
func (m Matrix) Mul(n Matrix) (product Matrix) {
	for i := range m {
		for k := range n {
			product[i] = product[i].Plus(m[i][k], n[k])
		}
	}
	return product
}

// Transposed returns the matrix whose rows are m's columns.
func (m Matrix) Transposed() (t Matrix) {
	for i := range m {
		for j := range m {
			t[j][i] = m[i][j]
		}
	}
	return t
}

// Mirrored returns the symmetric matrix that has m's lower triangle.
func (m Matrix) Mirrored() Matrix {
	for i := range m {
		for j := range i {
			m[j][i] = m[i][j]
		}
	}
	return m
}

// Inverse inverts a symmetric matrix by Gauss-Jordan elimination. It reports false unless the matrix is
// positive definite, which is also why it needs no pivoting.
func (m Matrix) Inverse() (Matrix, bool) {
	for i := range m {
		pivot := m[i][i]
		if !(pivot > 0) {
			return Matrix{}, false
		}
		m[i][i] = 1
		m[i] = Vector{}.Plus(1/pivot, m[i])
		for row := range m {
			if row != i {
				factor := m[row][i]
				m[row][i] = 0
				m[row] = m[row].Plus(-factor, m[i])
			}
		}
	}
	return m, true
}
