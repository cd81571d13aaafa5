package clean

import (
	"math"

	"github.com/kiseki-mr/kiseki/recorder/internal/banded"
)

// channels are a position's three numbers or a quaternion's four.
type channels = [4]float64

// spline is a P-spline (Eilers and Marx): a cubic B-spline on an even grid of cells, fitted with a
// penalty on the third differences of its coefficients. It has no lag, and a parabola is not penalised,
// so the arc of a throw does not shrink.
type spline struct {
	start, step  float64
	cells        int
	coefficients [len(channels{})][]float64
}

// Each cell's penalty starts at maxStiffness, which averages over about thirty samples. Where the spline
// fits badly it is divided by stiffnessDivisor, for at most maxRounds rounds.
const (
	maxStiffness     = 1 << 24
	stiffnessDivisor = 16
	maxRounds        = 9
)

// fitSpline smooths values that are in units of their noise. Wherever the residuals do not look like
// noise, it lowers the penalty and fits again (after Davies and Meise). A quick flick therefore keeps its
// shape in a take that is mostly slow. It returns nil if there are too few points.
func fitSpline(points []point, values []channels, interval float64) *spline {
	span := points[len(points)-1].Time - points[0].Time
	if len(points) < 3 || span == 0 {
		return nil
	}
	s := &spline{start: points[0].Time, cells: int(min(max(math.Round(span/interval), 1), float64(4*len(points))))}
	s.step = span / float64(s.cells)
	size := s.cells + 3

	var data, penalty, normal banded.Matrix
	data.Reset(size, 3)
	var sums [len(channels{})][]float64
	for c := range sums {
		sums[c], s.coefficients[c] = make([]float64, size), make([]float64, size)
	}
	for i := range points {
		cell, basis := s.basis(points[i].Time)
		weight := 1 / square(points[i].spread)
		addSquare(&data, cell, basis, weight)
		for c, value := range values[i] {
			for j, b := range basis {
				sums[c][cell+j] += weight * b * value
			}
		}
	}

	stiffness, misfit := make([]float64, s.cells), make([]bool, s.cells)
	for cell := range stiffness {
		stiffness[cell] = maxStiffness
	}
	running := make([]prefixSum, len(points)+1)
	for round, settled := 0, false; ; round++ {
		penalty.Reset(size, 3)
		for cell := range stiffness {
			if misfit[cell] {
				stiffness[cell] /= stiffnessDivisor
			}
			addSquare(&penalty, cell, [4]float64{-1, 3, -3, 1}, stiffness[cell])
		}
		normal.Combine(&data, &penalty, 1)
		if !normal.Factor() {
			return nil
		}
		for c := range sums {
			copy(s.coefficients[c], sums[c])
			normal.Solve(s.coefficients[c])
		}
		if settled || round == maxRounds {
			return s
		}
		// A cell that has only just passed the test is still biased, so lower its penalty once more.
		settled = !s.findMisfits(points, values, running, misfit)
		if settled {
			for cell := range misfit {
				misfit[cell] = stiffness[cell] < maxStiffness
			}
		}
	}
}

// addSquare adds weight times the outer product of row with itself to m, from row and column at on.
func addSquare(m *banded.Matrix, at int, row [4]float64, weight float64) {
	for j, value := range row {
		for k := range j + 1 {
			m.Add(at+j, at+k, weight*value*row[k])
		}
	}
}

// prefixSum is a running sum of weighted residuals and of their weights.
type prefixSum struct {
	sum    channels
	weight float64
}

// findMisfits is a multiresolution test of the residuals. It marks the cells around each run of 1, 2, 4
// ... 32 points whose mean residual is larger than noise would explain, and reports whether it found any.
func (s *spline) findMisfits(points []point, values []channels, running []prefixSum, misfit []bool) (found bool) {
	for i := range points {
		fitted, weight := s.at(points[i].Time), 1/square(points[i].spread)
		running[i+1].weight = running[i].weight + weight
		for c := range fitted {
			running[i+1].sum[c] = running[i].sum[c] + weight*(values[i][c]-fitted[c])
		}
	}
	clear(misfit)
	for length := 1; length <= 32; length *= 2 {
		// The statistic is χ² with three degrees of freedom. Short runs get a higher limit, because a
		// false alarm at a single point does the most harm.
		limit := 15 + 10/float64(length)
		for i := 0; i+length <= len(points); i += (length + 1) / 2 {
			a, b, bias := &running[i], &running[i+length], 0.0
			for c := range a.sum {
				bias += square(b.sum[c] - a.sum[c])
			}
			if bias > limit*(b.weight-a.weight) {
				found = true
				last := min(s.cell(points[i+length-1].Time)+3, s.cells-1)
				for cell := max(s.cell(points[i].Time)-3, 0); cell <= last; cell++ {
					misfit[cell] = true
				}
			}
		}
	}
	return found
}

func (s *spline) cell(t float64) int { return min(max(int((t-s.start)/s.step), 0), s.cells-1) }

// basis returns the cell that holds t, and the values at t of the four B-splines that cover that cell.
func (s *spline) basis(t float64) (cell int, basis [4]float64) {
	cell = s.cell(t)
	u := (t-s.start)/s.step - float64(cell)
	v := 1 - u
	const sixth = 1.0 / 6
	return cell, [4]float64{v * v * v * sixth, (4 + u*u*(3*u-6)) * sixth, (4 + v*v*(3*v-6)) * sixth, u * u * u * sixth}
}

func (s *spline) at(t float64) (value channels) {
	cell, basis := s.basis(t)
	for c := range value {
		near := s.coefficients[c][cell : cell+4]
		value[c] = basis[0]*near[0] + basis[1]*near[1] + basis[2]*near[2] + basis[3]*near[3]
	}
	return value
}
