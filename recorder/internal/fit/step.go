package fit

import (
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder/internal/banded"
)

// The most knots in a window, and the most unknown vectors of one group in it.
const (
	maxKnots    = 10
	maxUnknowns = 3 * maxKnots
)

// moments are one segment's normal equations for one group, in the Hermite basis: start pose,
// start velocity, end pose, end velocity.
type moments struct {
	gram [4][4]float64 // the lower triangle
	rhs  [4]motion.Vec3
}

func (m *moments) add(basis *[4]float64, weight float64, residual motion.Vec3) {
	for i := range 4 {
		w := weight * basis[i]
		m.rhs[i] = m.rhs[i].Add(residual.Scale(w))
		for j := 0; j <= i; j++ {
			m.gram[i][j] += w * basis[j]
		}
	}
}

// stepper takes Gauss-Newton steps on a window's poses, velocities and times.
//
// The curve is linear in positions and their velocities, and nearly so in small turns, so both
// groups use the Hermite basis. To first order, moving a knot by δ breaks the curve there by -δ
// times the jump in its first derivative that is not continuous. So a time's column is one more
// Hermite function times that jump, and the times are solved by their Schur complement.
type stepper struct {
	moments [maxKnots][groups]moments
	// slots numbers each segment's four unknowns, with -1 for what is fixed.
	slots    [maxKnots][4]int
	unknowns int
	// movable lists the knots whose time is free.
	movable []int

	normal, schur banded.Matrix
	// change is the solution with the times held, and response its change for a break at a knot.
	change   [groups][3][maxUnknowns]float64
	response [groups][maxKnots][maxUnknowns]float64
	jump     [groups][maxKnots]motion.Vec3
	delay    [maxKnots]float64
}

const (
	// fewestToMove is how many probes each segment next to a knot needs for its time to be free.
	fewestToMove = 5
	// longestSlide is the share of a segment that a knot may cross in one step.
	longestSlide = 0.3
	timeDamping  = 0.3
)

// step improves the knots, given the segments between them and the weighted residuals.
func (s *stepper) step(knots []knot, segments []segment, probes []probe) bool {
	s.accumulate(knots, segments, probes)
	s.number(knots)
	s.schur.Reset(len(s.movable), max(len(s.movable)-1, 0))
	clear(s.delay[:])
	for g := range groups {
		if !s.solveGroup(g, segments) {
			return false
		}
		s.addTimes(g, knots, segments)
	}
	s.solveTimes(segments)
	s.apply(knots)
	for m, k := range s.movable {
		knots[k].slide(s.delay[m], &segments[k-1], &segments[k])
	}
	return true
}

func (s *stepper) accumulate(knots []knot, segments []segment, probes []probe) {
	clear(s.moments[:len(segments)])
	var counts [maxKnots]int
	for i := range probes {
		p := &probes[i]
		u, rest, length := p.u, 1-p.u, segments[p.segment].length
		end := u * u * (3 - 2*u)
		basis := [4]float64{1 - end, length * u * rest * rest, end, -length * u * u * rest}
		for g, strictness := range p.target.strictness {
			s.moments[p.segment][g].add(&basis, p.weight[g]*strictness*strictness, p.residual[g])
		}
		counts[p.segment]++
	}
	s.movable = s.movable[:0]
	for k := 1; k < len(segments); k++ {
		if min(counts[k-1], counts[k]) >= fewestToMove && !knots[k].pinned {
			s.movable = append(s.movable, k)
		}
	}
}

// number gives the unknowns their places: arriving velocity, pose, leaving velocity, knot by knot.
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

func (s *stepper) solveGroup(g int, segments []segment) bool {
	s.normal.Reset(s.unknowns, 3)
	change := &s.change[g]
	*change = [3][maxUnknowns]float64{}
	for k := range segments {
		m, slots := &s.moments[k][g], &s.slots[k]
		// A little damping leaves alone whatever no probe sees.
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

// addTimes adds a group's share to the equations of the times.
func (s *stepper) addTimes(g int, knots []knot, segments []segment) {
	for m, k := range s.movable {
		broken, jump := 1, segments[k-1].acceleration(g, 1).Sub(segments[k].acceleration(g, 0))
		if knots[k].corner {
			broken, jump = 0, part(&knots[k].In, g).Sub(*part(&knots[k].Out, g))
		}
		moments, response := &s.moments[k][g], &s.response[g][m]
		s.jump[g][m], *response = jump, [maxUnknowns]float64{}
		var column [4]float64
		pull := moments.rhs[broken]
		for i, slot := range s.slots[k] {
			if slot >= 0 {
				column[i] = moments.gram[max(i, broken)][min(i, broken)]
				response[slot] = column[i]
				pull = pull.Sub(s.vector(g, slot).Scale(column[i]))
			}
		}
		s.normal.Solve(response[:])
		s.delay[m] += jump.Dot(pull)
		s.schur.Add(m, m, jump.Dot(jump)*moments.gram[broken][broken])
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

// solveTimes damps and limits the moves, because the first-order model holds only nearby.
func (s *stepper) solveTimes(segments []segment) {
	for m, k := range s.movable {
		room := min(segments[k-1].length, segments[k].length)
		s.schur.Add(m, m, timeDamping/(room*room))
	}
	if !s.schur.Factor() {
		clear(s.delay[:])
		return
	}
	s.schur.Solve(s.delay[:])
	for m, k := range s.movable {
		s.delay[m] = min(max(s.delay[m], -longestSlide*segments[k-1].length), longestSlide*segments[k].length)
	}
}

func (s *stepper) vector(g, slot int) motion.Vec3 {
	return motion.Vec3{X: s.change[g][0][slot], Y: s.change[g][1][slot], Z: s.change[g][2][slot]}
}

func (s *stepper) apply(knots []knot) {
	for g := range groups {
		change := func(slot int) (sum motion.Vec3) {
			if slot < 0 {
				return sum
			}
			for m := range s.movable {
				sum = sum.Add(s.jump[g][m].Scale(s.delay[m] * s.response[g][m][slot]))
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
