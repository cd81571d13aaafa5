package motion

// weights returns the cumulative cubic Bernstein basis at u. Each weight is the share of one leg of the
// control polygon that has been travelled.
func weights(u float64) (first, middle, last float64) {
	rest := 1 - u
	return 1 - rest*rest*rest, u * u * (3 - 2*u), u * u * u
}

// Bezier returns the point at fraction u of the cubic that leaves p0 with velocity v0 and reaches
// p1 with velocity v1 after dt. Its control points are p0 + v0·dt/3 and p1 - v1·dt/3.
func Bezier(p0, v0, p1, v1 Vec3, dt, u float64) Vec3 {
	leg1, leg3 := v0.Scale(dt/3), v1.Scale(dt/3)
	leg2 := p1.Sub(p0).Sub(leg1).Sub(leg3)
	b1, b2, b3 := weights(u)
	return p0.Add(leg1.Scale(b1)).Add(leg2.Scale(b2)).Add(leg3.Scale(b3))
}

// BezierRotation is [Bezier] for rotations, with angular velocities w0 and w1 in the fixed frame.
//
// It is the cumulative form of Kim, Kim and Shin (1995): each leg of the control polygon is a turn.
// A steady spin comes out exactly, up to one and a half turns between keys, and the signs of q0 and
// q1 do not matter.
func BezierRotation(q0 Quat, w0 Vec3, q1 Quat, w1 Vec3, dt, u float64) Quat {
	leg1, leg3 := w0.Scale(dt/3), w1.Scale(dt/3)
	leg2 := Exp(leg1).Mul(q0).To(Exp(leg3).Inverse().Mul(q1))
	b1, b2, b3 := weights(u)
	return Exp(leg3.Scale(b3)).Mul(Exp(leg2.Scale(b2))).Mul(Exp(leg1.Scale(b1))).Mul(q0)
}
