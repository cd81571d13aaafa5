package clean

import (
	"math"

	"github.com/kiseki-mr/kiseki/recorder/internal/banded"
)

// channels are a position's three numbers or a quaternion's four.
type channels = [4]float64

// spline is a cubic B-spline on an even grid, fitted with a penalty on its third differences
// (Eilers and Marx). It has no lag, and a parabola costs nothing, so arcs do not shrink.
type spline struct {
	start, step  float64
	cells        int
	coefficients [len(channels{})][]float64
}

// The penalty starts at stiffest, which averages over some thirty samples, and eases by steps.
const (
	stiffest = 1 << 24
	easing   = 16
	easings  = 9
)

// fitSpline smooths values that are in units of their noise. Wherever what it removes does not look
// like noise it eases the penalty and fits again (after Davies and Meise), so a quick flick keeps
// its shape in a take that is mostly slow. It returns nil where the points are too few.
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
		stiffness[cell] = stiffest
	}
	running := make([]tally, len(points)+1)
	for round, settled := 0, false; ; round++ {
		penalty.Reset(size, 3)
		for cell := range stiffness {
			if misfit[cell] {
				stiffness[cell] /= easing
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
		if settled || round == easings {
			return s
		}
		// What has only just passed the test is still biased, so it is eased once more.
		settled = !s.findMisfits(points, values, running, misfit)
		if settled {
			for cell := range misfit {
				misfit[cell] = stiffness[cell] < stiffest
			}
		}
	}
}

func addSquare(m *banded.Matrix, at int, row [4]float64, weight float64) {
	for j, value := range row {
		for k := range j + 1 {
			m.Add(at+j, at+k, weight*value*row[k])
		}
	}
}

// tally is a running sum of weighted residuals, and of the weights.
type tally struct {
	sum    channels
	weight float64
}

// findMisfits marks the cells around each run of 1, 2, 4 ... 32 points whose residuals lean one way
// by more than noise would, and reports whether there are any.
func (s *spline) findMisfits(points []point, values []channels, running []tally, misfit []bool) (found bool) {
	for i := range points {
		fitted, weight := s.at(points[i].Time), 1/square(points[i].spread)
		running[i+1].weight = running[i].weight + weight
		for c := range fitted {
			running[i+1].sum[c] = running[i].sum[c] + weight*(values[i][c]-fitted[c])
		}
	}
	clear(misfit)
	for length := 1; length <= 32; length *= 2 {
		// This is χ² with three degrees of freedom. A false alarm at a single point does the most harm.
		limit := 15 + 10/float64(length)
		for i := 0; i+length <= len(points); i += (length + 1) / 2 {
			a, b, lean := &running[i], &running[i+length], 0.0
			for c := range a.sum {
				lean += square(b.sum[c] - a.sum[c])
			}
			if lean > limit*(b.weight-a.weight) {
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
