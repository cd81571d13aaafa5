package fit

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
)

// segment is the curve between two keys. It is the same curve as in [motion.Curve], with the control
// polygon computed once because the solver evaluates it many times.
type segment struct {
	start, length float64
	from          motion.Pose
	// legs are the three sides of the control polygon.
	legs [groups][3]motion.Vec3
}

func newSegment(a, b *motion.Key) segment {
	s := segment{start: a.Time, length: b.Time - a.Time, from: a.Pose}
	third := s.length / 3
	first, last := a.Out.Linear.Scale(third), b.In.Linear.Scale(third)
	s.legs[position] = [3]motion.Vec3{first, b.Position.Sub(a.Position).Sub(first).Sub(last), last}
	first, last = a.Out.Angular.Scale(third), b.In.Angular.Scale(third)
	s.legs[rotation] = [3]motion.Vec3{first, exp(first, 1).Mul(a.Rotation).To(exp(last, -1).Mul(b.Rotation)), last}
	return s
}

func (s *segment) at(u float64) motion.Pose {
	rest := 1 - u
	b1, b2, b3 := 1-rest*rest*rest, u*u*(3-2*u), u*u*u
	p, r := &s.legs[position], &s.legs[rotation]
	return motion.Pose{
		Position: s.from.Position.Add(p[0].Scale(b1)).Add(p[1].Scale(b2)).Add(p[2].Scale(b3)),
		Rotation: exp(r[2], b3).Mul(exp(r[1], b2)).Mul(exp(r[0], b1).Mul(s.from.Rotation)),
	}
}

// acceleration returns a group's second derivative at the start (0) or the end (1).
func (s *segment) acceleration(group, end int) motion.Vec3 {
	return s.legs[group][end+1].Sub(s.legs[group][end]).Scale(6 / (s.length * s.length))
}

// exp returns [motion.Exp] of r times s. For small turns it uses the Taylor series, which is accurate to
// 1e-9, because sines would otherwise take most of the time of a fit.
func exp(r motion.Vec3, s float64) motion.Quat {
	h := r.Dot(r) * s * s / 4
	if h > 0.3 {
		return motion.Exp(r.Scale(s))
	}
	k := s / 2 * (1 + h*(-1.0/6+h*(1.0/120+h*(-1.0/5040+h*(1.0/362880)))))
	return motion.Quat{X: r.X * k, Y: r.Y * k, Z: r.Z * k, W: 1 + h*(-1.0/2+h*(1.0/24+h*(-1.0/720+h*(1.0/40320))))}
}

// residual returns the move and the turn from pose to the target. The turn's length is twice the sine of
// half its angle, which needs no inverse trigonometry.
func (t *target) residual(pose motion.Pose) [groups]motion.Vec3 {
	q := t.Rotation.Mul(pose.Rotation.Inverse())
	return [groups]motion.Vec3{t.Position.Sub(pose.Position), motion.Vec3{X: q.X, Y: q.Y, Z: q.Z}.Scale(math.Copysign(2, q.W))}
}

// errors returns the sizes of a residual relative to the error allowed, so that 1 is on the bound.
func (t *target) errors(residual [groups]motion.Vec3) [groups]float64 {
	return [groups]float64{residual[position].Len() * t.inverseBound[position], residual[rotation].Len() * t.inverseBound[rotation]}
}
