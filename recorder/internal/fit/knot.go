package fit

import "github.com/kiseki-mr/kiseki/motion"

// knot is a key while it is being fitted. The solver works on a window, which is a few consecutive knots.
// The first and the last knot of a window keep their times.
type knot struct {
	motion.Key
	// corner lets In and Out differ.
	corner bool
	// A pinned knot is on a corner of the path and keeps its time. A marked knot is never removed.
	pinned, marked bool
	// The solver must not change the parts that are fixed.
	fixedPose, fixedIn, fixedOut bool
}

// frozen returns k prepared as the edge of a window. Everything that affects the curve outside the window
// is fixed.
func (k knot) frozen() knot {
	k.fixedPose = true
	if !k.corner {
		k.fixedIn, k.fixedOut = true, true
	}
	return k
}

// part returns the linear part of a velocity for the position group, and the angular part for rotation.
func part(v *motion.Velocity, group int) *motion.Vec3 {
	if group == position {
		return &v.Linear
	}
	return &v.Angular
}

// shift moves the knot's position, or turns its rotation in the fixed frame.
func (k *knot) shift(group int, by motion.Vec3) {
	if group == position {
		k.Position = k.Position.Add(by)
	} else {
		k.Rotation = exp(by, 1).Mul(k.Rotation).Unit()
	}
}

// slide moves the knot dt along the curve, by a second-order Taylor step. before and after are the
// segments on either side of it.
func (k *knot) slide(dt float64, before, after *segment) {
	k.Time += dt
	for g := range groups {
		in, out := part(&k.In, g), part(&k.Out, g)
		arriving, leaving := before.acceleration(g, 1), after.acceleration(g, 0)
		k.shift(g, in.Scale(dt).Add(arriving.Scale(dt*dt/2)))
		*in = in.Add(arriving.Scale(dt))
		if k.corner {
			*out = out.Add(leaving.Scale(dt))
		} else {
			*out = *in
		}
	}
}

// Chord returns the constant velocity that leads from a to b, or zero if they have the same time.
func Chord(a, b motion.Sample) motion.Velocity {
	if a.Time == b.Time {
		return motion.Velocity{}
	}
	rate := 1 / (b.Time - a.Time)
	return motion.Velocity{Linear: b.Position.Sub(a.Position).Scale(rate), Angular: a.Rotation.To(b.Rotation).Scale(rate)}
}
