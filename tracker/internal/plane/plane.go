// Package plane has points and linear maps in two dimensions.
//
// It may import nothing of ours. Start with [Point] and [Matrix].
package plane

import "math"

// Point is a place or a displacement.
type Point struct{ X, Y float64 }

// Add returns p + q.
func (p Point) Add(q Point) Point { return Point{p.X + q.X, p.Y + q.Y} }

// Sub returns p - q.
func (p Point) Sub(q Point) Point { return Point{p.X - q.X, p.Y - q.Y} }

// Scale returns p times s.
func (p Point) Scale(s float64) Point { return Point{p.X * s, p.Y * s} }

// Dot returns the scalar product.
func (p Point) Dot(q Point) float64 { return p.X*q.X + p.Y*q.Y }

// Len returns the length of p.
func (p Point) Len() float64 { return math.Sqrt(p.Dot(p)) }

// Matrix is a linear map. Its fields are its columns, which are the images of the two axes.
type Matrix struct{ X, Y Point }

// Scaling returns the map that multiplies by s.
func Scaling(s float64) Matrix { return Matrix{Point{X: s}, Point{Y: s}} }

// Rotation returns the map that turns the X axis towards the Y axis by an angle.
func Rotation(angle float64) Matrix {
	sin, cos := math.Sincos(angle)
	return Matrix{Point{cos, sin}, Point{-sin, cos}}
}

// Apply returns m·p.
func (m Matrix) Apply(p Point) Point { return Point{m.X.X*p.X + m.Y.X*p.Y, m.X.Y*p.X + m.Y.Y*p.Y} }

// Mul returns m·n.
func (m Matrix) Mul(n Matrix) Matrix { return Matrix{m.Apply(n.X), m.Apply(n.Y)} }

// Add returns m + n.
func (m Matrix) Add(n Matrix) Matrix { return Matrix{m.X.Add(n.X), m.Y.Add(n.Y)} }

// Scale returns m times s.
func (m Matrix) Scale(s float64) Matrix { return Matrix{m.X.Scale(s), m.Y.Scale(s)} }

// Transposed returns the matrix whose rows are m's columns.
func (m Matrix) Transposed() Matrix { return Matrix{Point{m.X.X, m.Y.X}, Point{m.X.Y, m.Y.Y}} }

// Determinant returns the factor by which m changes areas.
func (m Matrix) Determinant() float64 { return m.X.X*m.Y.Y - m.Y.X*m.X.Y }

// Inverse returns the inverse of m, which is not finite if m is singular.
func (m Matrix) Inverse() Matrix {
	return Matrix{Point{m.Y.Y, -m.X.Y}, Point{-m.Y.X, m.X.X}}.Scale(1 / m.Determinant())
}

// Stretches returns the least and the greatest factor by which m changes lengths: its singular values.
func (m Matrix) Stretches() (least, greatest float64) {
	even, odd := Point{m.X.X + m.Y.Y, m.X.Y - m.Y.X}.Len()/2, Point{m.X.X - m.Y.Y, m.X.Y + m.Y.X}.Len()/2
	return math.Abs(even - odd), even + odd
}

// Whitener takes a covariance, and returns a map that gives such noise the covariance of the identity. It is
// the inverse of the Cholesky factor.
func (m Matrix) Whitener() Matrix {
	a := math.Sqrt(m.X.X)
	b := m.X.Y / a
	return Matrix{Point{a, b}, Point{0, math.Sqrt(m.Y.Y - b*b)}}.Inverse()
}
