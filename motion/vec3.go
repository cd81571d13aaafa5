// Package motion holds vectors, quaternions, poses and the cubic Bézier curves that join keys.
//
// Units are metres, seconds and radians. Space is right-handed with Y up, as in glTF.
//
// It imports nothing of ours. Start with [Pose], and then [Curve].
package motion

import "math"

// Vec3 is a point or a direction in space.
type Vec3 struct{ X, Y, Z float64 }

// Add returns v + w.
func (v Vec3) Add(w Vec3) Vec3 { return Vec3{v.X + w.X, v.Y + w.Y, v.Z + w.Z} }

// Sub returns v - w.
func (v Vec3) Sub(w Vec3) Vec3 { return Vec3{v.X - w.X, v.Y - w.Y, v.Z - w.Z} }

// Scale returns v times s.
func (v Vec3) Scale(s float64) Vec3 { return Vec3{v.X * s, v.Y * s, v.Z * s} }

// Dot returns the dot product.
func (v Vec3) Dot(w Vec3) float64 { return v.X*w.X + v.Y*w.Y + v.Z*w.Z }

// Cross returns the cross product v × w.
func (v Vec3) Cross(w Vec3) Vec3 {
	return Vec3{v.Y*w.Z - v.Z*w.Y, v.Z*w.X - v.X*w.Z, v.X*w.Y - v.Y*w.X}
}

// Len returns the length of v.
func (v Vec3) Len() float64 { return math.Sqrt(v.Dot(v)) }

// Dist returns the distance between two points.
func (v Vec3) Dist(w Vec3) float64 { return v.Sub(w).Len() }

// Unit returns v scaled to length one. The zero vector stays zero.
func (v Vec3) Unit() Vec3 {
	n := v.Len()
	if n == 0 {
		return v
	}
	return v.Scale(1 / n)
}

// Lerp returns the point a fraction u of the way from v to w.
func (v Vec3) Lerp(w Vec3, u float64) Vec3 { return v.Add(w.Sub(v).Scale(u)) }
