package tracker

import (
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/six"
)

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
	// velocity is per second and in the target's frame, with its rotation about pivot.
	velocity six.Vector
	pivot    motion.Vec3
}

// at returns how much later than the middle of the picture a place is exposed, in seconds.
func (r Readout) at(place Point) float64 { return r.Down*place.Y + r.Right*place.X }

// still reports whether the sweep moves no point.
func (s *sweep) still() bool { return s.readout == Readout{} || s.velocity == six.Vector{} }

// delay returns how much later than the pose's moment a place is exposed, in seconds.
func (s *sweep) delay(place Point) float64 { return s.readout.at(place.sub(s.place)) }

// moved returns where a point of the target is when a place in the picture is exposed. The rotation is
// expanded to the second order, which is exact to a micrometre at a hand's speeds.
func (s *sweep) moved(point motion.Vec3, place Point) motion.Vec3 {
	delay := s.delay(place)
	turn := s.velocity.Turn().Scale(delay)
	arc := turn.Cross(point.Sub(s.pivot))
	return point.Add(arc).Add(turn.Cross(arc).Scale(0.5)).Add(s.velocity.Shift().Scale(delay))
}

// apply moves each observation's point to where it is when its row is exposed.
func (s *sweep) apply(observations []observation) {
	for i := range observations {
		o := &observations[i]
		o.point = s.moved(o.rest, o.place)
	}
}

// after returns the pose some seconds after the given one, at a constant velocity.
func (s *sweep) after(pose motion.Pose, seconds float64, velocity six.Vector) motion.Pose {
	step := six.Vector{}.Plus(seconds, velocity)
	if step == (six.Vector{}) {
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
	s.velocity = six.Motion(s.velocity.Turn(), s.velocity.Shift().Add(s.velocity.Turn().Cross(pivot.Sub(s.pivot))))
	s.place, s.pivot = place, pivot
	if !s.still() {
		s.apply(f.edges)
	}
}
