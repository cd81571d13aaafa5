package tracker

import (
	"github.com/kiseki-mr/kiseki/motion"
)

// vector6 is a small motion of the target, or its velocity, in the order of the solver's unknowns: a
// rotation vector about some pivot, and then a translation. Both are in the target's frame.
type vector6 [6]float64

func vector6Of(turn, shift motion.Vec3) vector6 {
	return vector6{turn.X, turn.Y, turn.Z, shift.X, shift.Y, shift.Z}
}

func (v vector6) turn() motion.Vec3  { return motion.Vec3{X: v[0], Y: v[1], Z: v[2]} }
func (v vector6) shift() motion.Vec3 { return motion.Vec3{X: v[3], Y: v[4], Z: v[5]} }

// plus returns v + times·w.
func (v vector6) plus(times float64, w vector6) vector6 {
	for i := range v {
		v[i] += times * w[i]
	}
	return v
}

// dot returns the dot product with the first six values of a row. If that is a residual's row of the
// Jacobian, it is how much the residual changes with the motion v.
func (v *vector6) dot(row []float64) (sum float64) {
	for i, x := range v {
		sum += x * row[i]
	}
	return sum
}

// sweep says how the target moves while a rolling shutter passes over it. The zero value is a target at
// rest, or a global shutter.
//
// A fit's pose is the one at the moment when the shutter passes the middle of the fit's edges, because the
// edges tell that pose best. Each edge is seen a little earlier or later. So its point is moved within the
// target to where the velocity carries it in that time, and the solver then treats the target as rigid.
type sweep struct {
	readout Readout
	// place is the part of the picture at whose exposure the pose holds, as [Camera.place] gives it.
	place Point
	// velocity is per second, with its rotation about pivot.
	velocity vector6
	pivot    motion.Vec3
}

// at returns how much later than the middle of the picture a place is exposed, in seconds.
func (r Readout) at(place Point) float64 { return r.Down*place.Y + r.Right*place.X }

// still reports whether the sweep moves no point.
func (s *sweep) still() bool { return s.readout == Readout{} || s.velocity == vector6{} }

// delay returns how much later than the pose's moment a place is exposed, in seconds.
func (s *sweep) delay(place Point) float64 { return s.readout.at(place.sub(s.place)) }

// moved returns where a point of the target is when a place in the picture is exposed. The rotation is
// expanded to the second order, which is exact to a micrometre at a hand's speeds.
func (s *sweep) moved(point motion.Vec3, place Point) motion.Vec3 {
	delay := s.delay(place)
	turn := s.velocity.turn().Scale(delay)
	arc := turn.Cross(point.Sub(s.pivot))
	return point.Add(arc).Add(turn.Cross(arc).Scale(0.5)).Add(s.velocity.shift().Scale(delay))
}

// apply moves each observation's point to where it is when its row is exposed.
func (s *sweep) apply(observations []observation) {
	for i := range observations {
		o := &observations[i]
		o.point = s.moved(o.rest, o.place)
	}
}

// after returns the pose some seconds after the given one, at a constant velocity.
func (s *sweep) after(pose motion.Pose, seconds float64, velocity vector6) motion.Pose {
	step := vector6{}.plus(seconds, velocity)
	if step == (vector6{}) {
		return pose
	}
	return pose.Mul(twist(step[:], s.pivot))
}

// centreSweep takes the fit's pose and velocity to the middle of its edges, in the picture and on the target.
func (f *fit) centreSweep() {
	var place Point
	var pivot motion.Vec3
	for i := range f.edges {
		place, pivot = place.add(f.edges[i].place), pivot.Add(f.edges[i].rest)
	}
	place, pivot = place.scale(1/float64(len(f.edges))), pivot.Scale(1/float64(len(f.edges)))
	s := &f.sweep
	f.Pose = s.after(f.Pose, s.delay(place), s.velocity)
	s.velocity = vector6Of(s.velocity.turn(), s.velocity.shift().Add(s.velocity.turn().Cross(pivot.Sub(s.pivot))))
	s.place, s.pivot = place, pivot
	if !s.still() {
		s.apply(f.edges)
	}
}
