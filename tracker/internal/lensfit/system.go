package lensfit

import (
	"math"
	"slices"
)

// system is the normal equations of a least-squares problem. Row i holds the upper triangle of the
// symmetric matrix from column i on, and the right-hand side in one more column.
type system [][]float64

func newSystem(unknowns int) system {
	s := make(system, unknowns)
	for i := range s {
		s[i] = make([]float64, unknowns+1)
	}
	return s
}

func (s system) clone() system {
	out := make(system, len(s))
	for i, row := range s {
		out[i] = slices.Clone(row)
	}
	return out
}

// observe adds two equations, one in the real and one in the imaginary parts. row has the coefficient of
// each unknown, and then the right-hand side.
func (s system) observe(row []complex128, weight float64) {
	for i, sums := range s {
		weighted := times(row[i], weight)
		for j := i; j < len(sums); j++ {
			sums[j] += dot(weighted, row[j])
		}
	}
}

// add adds a multiple of another system of the same size.
func (s system) add(other system, factor float64) {
	for i, row := range other {
		for j, x := range row {
			s[i][j] += factor * x
		}
	}
}

// eliminate does Gaussian elimination of the first count unknowns, in place. It returns the equations that
// remain for the others, which are the Schur complement and share the system's memory. It reports false if
// the equations do not determine those first unknowns.
func (s system) eliminate(count int) (rest system, ok bool) {
	for i, pivot := range s[:count] {
		if !(pivot[i] > 0) || math.IsInf(pivot[i], 0) {
			return nil, false
		}
		for j := i + 1; j < len(s); j++ {
			factor := pivot[j] / pivot[i]
			for k := j; k < len(pivot); k++ {
				s[j][k] -= factor * pivot[k]
			}
		}
	}
	for _, row := range s[count:] {
		rest = append(rest, row[count:])
	}
	return rest, true
}

// substitute returns the unknowns that were eliminated, given the values of the rest.
func (s system) substitute(rest []float64) []float64 {
	count := len(s) - len(rest)
	x := append(make([]float64, count), rest...)
	for i := count - 1; i >= 0; i-- {
		sum := s[i][len(s)]
		for j := i + 1; j < len(s); j++ {
			sum -= s[i][j] * x[j]
		}
		x[i] = sum / s[i][i]
	}
	return x[:count]
}

// solve returns all the unknowns, and leaves the system as it is.
func (s system) solve() ([]float64, bool) {
	s = s.clone()
	if _, ok := s.eliminate(len(s)); !ok {
		return nil, false
	}
	return s.substitute(nil), true
}

// variance returns an entry of the diagonal of the matrix's inverse, or infinity if it has no inverse.
func (s system) variance(unknown int) float64 {
	s = s.clone()
	for _, row := range s {
		row[len(s)] = 0
	}
	s[unknown][len(s)] = 1
	if column, ok := s.solve(); ok {
		return column[unknown]
	}
	return math.Inf(1)
}
