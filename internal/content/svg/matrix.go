package svg

import (
	"math"

	"github.com/kiseki-mr/kiseki/content/vector"
)

// matrix is a, b, c, d, e, f as in SVG.
type matrix [6]float64

var identity = matrix{1, 0, 0, 1, 0, 0}

func translation(p vector.Point) matrix { return matrix{1, 0, 0, 1, p[0], p[1]} }
func scaling(x, y float64) matrix       { return matrix{x, 0, 0, y, 0, 0} }

func rotation(angle float64) matrix {
	sin, cos := math.Sincos(angle)
	return matrix{cos, sin, -sin, cos, 0, 0}
}

func add(p, q vector.Point) vector.Point           { return vector.Point{p[0] + q[0], p[1] + q[1]} }
func sub(p, q vector.Point) vector.Point           { return vector.Point{p[0] - q[0], p[1] - q[1]} }
func times(p vector.Point, k float64) vector.Point { return vector.Point{p[0] * k, p[1] * k} }
func norm(p vector.Point) float64                  { return math.Hypot(p[0], p[1]) }

// after returns the matrix that applies n and then m.
func (m matrix) after(n matrix) matrix {
	x, y, at := m.applyLinear(vector.Point{n[0], n[1]}), m.applyLinear(vector.Point{n[2], n[3]}), m.apply(vector.Point{n[4], n[5]})
	return matrix{x[0], x[1], y[0], y[1], at[0], at[1]}
}

// applyLinear applies the matrix without its translation.
func (m matrix) applyLinear(p vector.Point) vector.Point {
	return vector.Point{m[0]*p[0] + m[2]*p[1], m[1]*p[0] + m[3]*p[1]}
}

func (m matrix) apply(p vector.Point) vector.Point {
	return add(m.applyLinear(p), vector.Point{m[4], m[5]})
}

func (m matrix) determinant() float64 { return m[0]*m[3] - m[1]*m[2] }

func (m matrix) inverse() matrix {
	d := m.determinant()
	return matrix{m[3] / d, -m[1] / d, -m[2] / d, m[0] / d, 0, 0}.after(translation(vector.Point{-m[4], -m[5]}))
}

// compose returns the matrix of a transform. It is the inverse of decompose.
func compose(t vector.Transform) matrix {
	linear := rotation(t.Angle).after(matrix{t.Scale[0], 0, t.Skew * t.Scale[1], t.Scale[1], 0, 0})
	return translation(add(t.Origin, t.Move)).after(linear).after(translation(times(t.Origin, -1)))
}

// decompose splits a matrix into scale, skew, rotation and translation about origin, by QR decomposition.
// Of the equivalent angles it takes the one closest to near. If the matrix mirrors, it flips whichever axis
// needs less rotation.
func (m matrix) decompose(origin vector.Point, near float64) vector.Transform {
	t := vector.Transform{Origin: origin, Move: sub(m.apply(origin), origin), Angle: near}
	d, x := m.determinant(), math.Hypot(m[0], m[1])
	if x == 0 {
		t.Scale[1] = math.Hypot(m[2], m[3])
		return t
	}
	if unturned := rotation(-near).after(m); d < 0 && unturned[0] < unturned[3] {
		x = -x
	}
	t.Angle += dropNoise(math.Remainder(math.Atan2(m[1]/x, m[0]/x)-near, 2*math.Pi), 0)
	t.Scale = vector.Point{dropNoise(x, 1), dropNoise(d/x, 1)}
	if d != 0 {
		t.Skew = dropNoise((m[0]*m[2]+m[1]*m[3])/d, 0)
	}
	return t
}

// dropNoise returns plain if value differs from it only by rounding error, which would otherwise be stored
// as a change.
func dropNoise(value, plain float64) float64 {
	if math.Abs(value-plain) < 1e-9 {
		return plain
	}
	return value
}

func (m matrix) transform() vector.Transform { return m.decompose(vector.Point{}, 0) }
