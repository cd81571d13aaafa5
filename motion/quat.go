package motion

import "math"

// Quat is a rotation as a unit quaternion. The zero value is not a rotation: use [Identity].
type Quat struct{ X, Y, Z, W float64 }

// Identity returns the rotation that turns nothing.
func Identity() Quat { return Quat{W: 1} }

// Exp returns the rotation about the axis r by the angle r.Len().
func Exp(r Vec3) Quat {
	angle := r.Len()
	if angle == 0 {
		return Identity()
	}
	sin, cos := math.Sincos(angle / 2)
	s := sin / angle
	return Quat{r.X * s, r.Y * s, r.Z * s, cos}
}

// Log returns the axis times the angle of q, taking the shorter way round, so q and -q agree.
func (q Quat) Log() Vec3 {
	axis := Vec3{q.X, q.Y, q.Z}
	sin := axis.Len()
	if sin == 0 {
		return Vec3{}
	}
	angle := 2 * math.Atan2(sin, math.Abs(q.W))
	if q.W < 0 {
		angle = -angle
	}
	return axis.Scale(angle / sin)
}

// Mul returns the rotation r followed by q.
func (q Quat) Mul(r Quat) Quat {
	return Quat{
		q.W*r.X + q.X*r.W + q.Y*r.Z - q.Z*r.Y,
		q.W*r.Y - q.X*r.Z + q.Y*r.W + q.Z*r.X,
		q.W*r.Z + q.X*r.Y - q.Y*r.X + q.Z*r.W,
		q.W*r.W - q.X*r.X - q.Y*r.Y - q.Z*r.Z,
	}
}

// Inverse returns the rotation that undoes q.
func (q Quat) Inverse() Quat { return Quat{-q.X, -q.Y, -q.Z, q.W} }

// Dot returns the four-dimensional dot product.
func (q Quat) Dot(r Quat) float64 { return q.X*r.X + q.Y*r.Y + q.Z*r.Z + q.W*r.W }

// Unit returns q scaled to length one. The zero quaternion gives [Identity].
func (q Quat) Unit() Quat {
	n := math.Sqrt(q.Dot(q))
	if n == 0 {
		return Identity()
	}
	return Quat{q.X / n, q.Y / n, q.Z / n, q.W / n}
}

// Rotate returns v turned by q.
func (q Quat) Rotate(v Vec3) Vec3 {
	axis := Vec3{q.X, q.Y, q.Z}
	t := axis.Cross(v).Scale(2)
	return v.Add(t.Scale(q.W)).Add(axis.Cross(t))
}

// To returns the shortest turn from q to r as axis times angle, in the fixed frame:
// Exp(q.To(r)).Mul(q) is r.
func (q Quat) To(r Quat) Vec3 { return r.Mul(q.Inverse()).Log() }

// Angle returns the angle between two rotations, from 0 to π.
func (q Quat) Angle(r Quat) float64 { return q.To(r).Len() }

// Slerp returns the rotation a fraction u of the shortest way from q to r.
func (q Quat) Slerp(r Quat, u float64) Quat { return Exp(q.To(r).Scale(u)).Mul(q) }

// FromAxes returns the rotation that carries the X, Y and Z axes onto the given orthonormal,
// right-handed vectors, which are the columns of its matrix.
func FromAxes(x, y, z Vec3) Quat {
	// Shepperd's method: start from the quaternion's largest component, which avoids cancellation.
	switch trace := x.X + y.Y + z.Z; {
	case trace > 0:
		return Quat{y.Z - z.Y, z.X - x.Z, x.Y - y.X, 1 + trace}.Unit()
	case x.X >= y.Y && x.X >= z.Z:
		return Quat{1 + x.X - y.Y - z.Z, y.X + x.Y, z.X + x.Z, y.Z - z.Y}.Unit()
	case y.Y >= z.Z:
		return Quat{y.X + x.Y, 1 + y.Y - x.X - z.Z, z.Y + y.Z, z.X - x.Z}.Unit()
	default:
		return Quat{z.X + x.Z, z.Y + y.Z, 1 + z.Z - x.X - y.Y, x.Y - y.X}.Unit()
	}
}
