package fit

import (
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder/internal/banded"
)

// maxKnots is the most knots in a window. Each has up to three unknown vectors in each group.
const (
	maxKnots    = 10
	maxUnknowns = 3 * maxKnots
)

// segmentEquations are one segment's normal equations for one group. The unknowns are in the Hermite
// basis: start pose, start velocity, end pose, end velocity.
type segmentEquations struct {
	gram [4][4]float64 // the lower triangle
	rhs  [4]motion.Vec3
}

func (m *segmentEquations) add(basis *[4]float64, weight float64, residual motion.Vec3) {
	for i := range 4 {
		w := weight * basis[i]
		m.rhs[i] = m.rhs[i].Add(residual.Scale(w))
		for j := 0; j <= i; j++ {
			m.gram[i][j] += w * basis[j]
		}
	}
}

// stepper takes Gauss-Newton steps on the poses, velocities and times of a window of knots.
//
// The curve is linear in positions and linear velocities, and nearly linear in small turns, so both
// groups use the Hermite basis and a banded system.
//
// Times are not linear. To first order, moving a knot later by δ changes the curve after it by a Hermite
// function times δ times the jump in the lowest derivative that is discontinuous there. That derivative
// is the velocity at a corner, and the acceleration elsewhere. Each free time therefore adds one column.
// The times couple the groups and the axes, so they are solved separately, by their Schur complement.
type stepper struct {
	equations [maxKnots][groups]segmentEquations
	// slots holds the index in the system of each segment's four unknowns, or -1 for one that is fixed.
	slots    [maxKnots][4]int
	unknowns int
	// movable lists the knots whose time is free.
	movable []int

	normal, schur banded.Matrix
	// change is the solution, for each group and axis, with the times held fixed.
	change [groups][3][maxUnknowns]float64
	// response is the solution for the column of each movable knot's time, and jump is the discontinuity
	// that scales that column.
	response [groups][maxKnots][maxUnknowns]float64
	jump     [groups][maxKnots]motion.Vec3
	// timeShift is how much later each movable knot is to be.
	timeShift [maxKnots]float64
}

const (
	// A knot's time is free only if the segments on both sides have at least minProbesToMove probes.
	minProbesToMove = 5
	// maxSlide is the share of a segment that a knot may cross in one step.
	maxSlide = 0.3
	// timeDamping is the Levenberg-Marquardt damping of a time shift, measured in segment lengths.
	timeDamping = 0.3
)

// step takes one step from the weighted residuals of the probes. It returns false if the system is
// singular.
func (s *stepper) step(knots []knot, segments []segment, probes []probe) bool {
	s.accumulate(knots, segments, probes)
	s.number(knots)
	s.schur.Reset(len(s.movable), max(len(s.movable)-1, 0))
	clear(s.timeShift[:])
	for g := range groups {
		if !s.solveGroup(g, segments) {
			return false
		}
		s.addTimes(g, knots, segments)
	}
	s.solveTimes(segments)
	s.apply(knots)
	for m, k := range s.movable {
		knots[k].slide(s.timeShift[m], &segments[k-1], &segments[k])
	}
	return true
}

// accumulate sums each segment's normal equations over its probes, and lists the movable knots.
func (s *stepper) accumulate(knots []knot, segments []segment, probes []probe) {
	clear(s.equations[:len(segments)])
	var counts [maxKnots]int
	for i := range probes {
		p := &probes[i]
		u, rest, length := p.u, 1-p.u, segments[p.segment].length
		end := u * u * (3 - 2*u)
		basis := [4]float64{1 - end, length * u * rest * rest, end, -length * u * u * rest}
		for g, inverseBound := range p.target.inverseBound {
			s.equations[p.segment][g].add(&basis, p.weight[g]*inverseBound*inverseBound, p.residual[g])
		}
		counts[p.segment]++
	}
	s.movable = s.movable[:0]
	for k := 1; k < len(segments); k++ {
		if min(counts[k-1], counts[k]) >= minProbesToMove && !knots[k].pinned {
			s.movable = append(s.movable, k)
		}
	}
}

// number assigns the unknowns their indices, knot by knot: arriving velocity, pose, leaving velocity.
// That order keeps the matrix within three diagonals of the main one.
func (s *stepper) number(knots []knot) {
	s.unknowns = 0
	next := func(fixed bool) int {
		if fixed {
			return -1
		}
		s.unknowns++
		return s.unknowns - 1
	}
	last := len(knots) - 1
	for i := range knots {
		k := &knots[i]
		in := next(k.fixedIn || i == 0)
		pose, out := next(k.fixedPose), in
		if k.corner || i == 0 {
			out = next(k.fixedOut || i == last)
		}
		if i > 0 {
			s.slots[i-1][2], s.slots[i-1][3] = pose, in
		}
		s.slots[i][0], s.slots[i][1] = pose, out
	}
}

// solveGroup solves one group's system with the times held fixed. The three axes share one factorisation.
func (s *stepper) solveGroup(g int, segments []segment) bool {
	s.normal.Reset(s.unknowns, 3)
	change := &s.change[g]
	*change = [3][maxUnknowns]float64{}
	for k := range segments {
		m, slots := &s.equations[k][g], &s.slots[k]
		// Slight damping keeps the system solvable if no probe constrains an unknown, and leaves that
		// unknown as it is.
		damping := 1e-7*(m.gram[0][0]+m.gram[2][2]) + 1e-30
		scales := [4]float64{1, segments[k].length * segments[k].length / 10}
		for i, row := range slots {
			if row < 0 {
				continue
			}
			s.normal.Add(row, row, damping*scales[i%2])
			change[0][row] += m.rhs[i].X
			change[1][row] += m.rhs[i].Y
			change[2][row] += m.rhs[i].Z
			for j, column := range slots[:i+1] {
				if column >= 0 {
					s.normal.Add(max(row, column), min(row, column), m.gram[i][j])
				}
			}
		}
	}
	if !s.normal.Factor() {
		return false
	}
	for axis := range change {
		s.normal.Solve(change[axis][:])
	}
	return true
}

// addTimes adds one group's terms to the Schur complement of the times, and to its right-hand side, which
// is kept in timeShift.
func (s *stepper) addTimes(g int, knots []knot, segments []segment) {
	for m, k := range s.movable {
		// order picks the Hermite function: 0 for the start pose, 1 for the start velocity.
		order, jump := 1, segments[k-1].acceleration(g, 1).Sub(segments[k].acceleration(g, 0))
		if knots[k].corner {
			order, jump = 0, part(&knots[k].In, g).Sub(*part(&knots[k].Out, g))
		}
		equations, response := &s.equations[k][g], &s.response[g][m]
		s.jump[g][m], *response = jump, [maxUnknowns]float64{}
		var column [4]float64
		rhs := equations.rhs[order]
		for i, slot := range s.slots[k] {
			if slot >= 0 {
				column[i] = equations.gram[max(i, order)][min(i, order)]
				response[slot] = column[i]
				rhs = rhs.Sub(s.vector(g, slot).Scale(column[i]))
			}
		}
		s.normal.Solve(response[:])
		s.timeShift[m] += jump.Dot(rhs)
		s.schur.Add(m, m, jump.Dot(jump)*equations.gram[order][order])
		for n := range m + 1 {
			shared := 0.0
			for i, slot := range s.slots[k] {
				if slot >= 0 {
					shared += column[i] * s.response[g][n][slot]
				}
			}
			s.schur.Add(m, n, -shared*jump.Dot(s.jump[g][n]))
		}
	}
}

// solveTimes solves for the time shifts. It damps and limits them, because the first-order model holds
// only for small ones.
func (s *stepper) solveTimes(segments []segment) {
	for m, k := range s.movable {
		room := min(segments[k-1].length, segments[k].length)
		s.schur.Add(m, m, timeDamping/(room*room))
	}
	if !s.schur.Factor() {
		clear(s.timeShift[:])
		return
	}
	s.schur.Solve(s.timeShift[:])
	for m, k := range s.movable {
		s.timeShift[m] = min(max(s.timeShift[m], -maxSlide*segments[k-1].length), maxSlide*segments[k].length)
	}
}

func (s *stepper) vector(g, slot int) motion.Vec3 {
	return motion.Vec3{X: s.change[g][0][slot], Y: s.change[g][1][slot], Z: s.change[g][2][slot]}
}

// apply adds the solution to the poses and velocities, corrected for the time shifts by
// back-substitution.
func (s *stepper) apply(knots []knot) {
	for g := range groups {
		change := func(slot int) (sum motion.Vec3) {
			if slot < 0 {
				return sum
			}
			for m := range s.movable {
				sum = sum.Add(s.jump[g][m].Scale(s.timeShift[m] * s.response[g][m][slot]))
			}
			return s.vector(g, slot).Sub(sum)
		}
		for i := range knots {
			k := &knots[i]
			in, out := part(&k.In, g), part(&k.Out, g)
			if s.slots[i][0] >= 0 {
				k.shift(g, change(s.slots[i][0]))
			}
			*out = out.Add(change(s.slots[i][1]))
			if i > 0 {
				*in = in.Add(change(s.slots[i-1][3]))
			}
		}
	}
}
