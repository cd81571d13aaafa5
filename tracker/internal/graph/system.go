package graph

import (
	"math"
	"slices"
)

// system holds normal equations: a symmetric matrix, and the gradient of the cost.
//
// Each row of the matrix is stored from its first entry that is not zero up to the diagonal. Cholesky's method
// fills in nothing outside that envelope, so a long chain of frames is solved in linear time.
type system struct {
	first    []int
	rows     [][]float64
	gradient []float64
	storage  []float64
}

// reset makes a system of zeros, with the envelope that first gives.
func (s *system) reset() {
	n, total := len(s.first), 0
	for i, first := range s.first {
		total += i + 1 - first
	}
	s.storage, s.gradient, s.rows = zeros(s.storage, total), zeros(s.gradient, n), s.rows[:0]
	rest := s.storage
	for i, first := range s.first {
		s.rows, rest = append(s.rows, rest[:i+1-first]), rest[i+1-first:]
	}
}

// zeros returns n zeros, in the memory of old if that has room.
func zeros(old []float64, n int) []float64 {
	old = slices.Grow(old[:0], n)[:n]
	clear(old)
	return old
}

// entry returns an entry on or below the diagonal.
func (s *system) entry(row, column int) *float64 { return &s.rows[row][column-s.first[row]] }

// addRow adds weight times the square of a residual. slopes are its derivatives by the unknowns with the given
// indices, which rise.
func (s *system) addRow(indices []int, slopes []float64, residual, weight float64) {
	for i, index := range indices {
		a := weight * slopes[i]
		if a == 0 {
			continue
		}
		s.gradient[index] += a * residual
		row, first, left := s.rows[index], s.first[index], slopes[:i+1]
		for j, column := range indices[:i+1] {
			row[column-first] += a * left[j]
		}
	}
}

// addPair is like two calls of addRow with a weight of 1, and takes little more time than one.
func (s *system) addPair(indices []int, slopes [][2]float64, residuals [2]float64) {
	for i, index := range indices {
		a, b := slopes[i][0], slopes[i][1]
		s.gradient[index] += a*residuals[0] + b*residuals[1]
		row, first, left := s.rows[index], s.first[index], slopes[:i+1]
		for j, column := range indices[:i+1] {
			row[column-first] += a*left[j][0] + b*left[j][1]
		}
	}
}

// eliminate runs Cholesky's method on the first n unknowns, in place, and substitutes forwards in the gradient.
// What is left for the others is their Schur complement. It reports false if the matrix is not positive definite.
func (s *system) eliminate(n int) bool {
	for i, row := range s.rows {
		first := s.first[i]
		for j := first; j <= i; j++ {
			from, to := max(first, s.first[j]), min(j, n)
			x := row[j-first]
			if from < to {
				x -= dot(row[from-first:to-first], s.rows[j][from-s.first[j]:])
			}
			switch {
			case j >= n:
			case j < i:
				x /= s.diagonal(j)
			case x > 0:
				x = math.Sqrt(x)
			default:
				return false
			}
			row[j-first] = x
		}
	}
	s.forwards(s.gradient, n)
	return true
}

func (s *system) diagonal(i int) float64 { return s.rows[i][len(s.rows[i])-1] }

// forwards solves L·y = x in place, where the first n columns hold the Cholesky factor L.
func (s *system) forwards(x []float64, n int) {
	start := max(slices.IndexFunc(x, func(v float64) bool { return v != 0 }), 0)
	for i := start; i < len(x); i++ {
		if from, to := max(s.first[i], start), min(i, n); from < to {
			x[i] -= dot(x[from:to], s.rows[i][from-s.first[i]:])
		}
		if i < n {
			x[i] /= s.diagonal(i)
		}
	}
}

// backwards solves Lᵀ·y = x in place, once all unknowns have been eliminated.
func (s *system) backwards(x []float64) {
	for i, row := range slices.Backward(s.rows) {
		x[i] /= s.diagonal(i)
		known, rest := x[i], x[s.first[i]:i]
		for j, l := range row[:len(rest)] {
			rest[j] -= l * known
		}
	}
}

// dot returns the scalar product of a with the start of b. Four sums run side by side, since each addition must
// otherwise wait for the one before.
func dot(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	b = b[:len(a)]
	i := 0
	for ; i+4 <= len(a); i += 4 {
		p, q := (*[4]float64)(a[i:]), (*[4]float64)(b[i:])
		s0, s1, s2, s3 = s0+p[0]*q[0], s1+p[1]*q[1], s2+p[2]*q[2], s3+p[3]*q[3]
	}
	for ; i < len(a); i++ {
		s0 += a[i] * b[i]
	}
	return s0 + s1 + s2 + s3
}
