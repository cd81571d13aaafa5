package svg

import (
	"fmt"
	"math"
	"strings"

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

// transform parses a transform attribute. It keeps two things that a matrix would lose: whole turns, and
// the origin of rotation if the list's last step gives one.
func (r *reader) transform(e *element, attribute string) vector.Transform {
	m, angle := identity, 0.0
	var origin vector.Point
	for text := e.attrs[attribute]; text != "" && text != "none"; text = strings.TrimLeft(text, " \t\r\n,") {
		name, rest, _ := strings.Cut(text, "(")
		inside, rest, closed := strings.Cut(rest, ")")
		name, text = strings.TrimSpace(name), rest
		n, ok := parseNumbers(inside)
		step, known := transformStep(name, n)
		if !closed || !ok || !known {
			r.unsupported(e, fmt.Sprintf("%s=%.60q", attribute, e.attrs[attribute]), "write it with plain numbers")
			return identity.transform()
		}
		origin = (vector.Point{})
		if name == "translate" && [4]float64(m[:4]) != [4]float64(identity[:4]) {
			origin = vector.Point{-step[4], -step[5]}
		}
		if name == "rotate" {
			angle += n[0] / 180 * math.Pi
			// Inkscape writes any rotation of up to 180° as rotate() about an arbitrary centre. So trust
			// the centre only for larger angles.
			if len(n) == 3 && math.Abs(n[0]) > 180 {
				origin = vector.Point(n[1:])
			}
		}
		m = m.after(step)
	}
	return m.decompose(origin, angle)
}

func transformStep(name string, n []float64) (matrix, bool) {
	switch fmt.Sprint(name, len(n)) {
	case "matrix6":
		return matrix(n), true
	case "translate1":
		return translation(vector.Point{n[0], 0}), true
	case "translate2":
		return translation(vector.Point(n)), true
	case "scale1", "scale2":
		return scaling(n[0], n[len(n)-1]), true
	case "rotate1":
		return rotation(n[0] / 180 * math.Pi), true
	case "rotate3":
		centre := translation(vector.Point(n[1:]))
		return centre.after(rotation(n[0] / 180 * math.Pi)).after(centre.inverse()), true
	case "skewX1":
		return matrix{1, 0, math.Tan(n[0] / 180 * math.Pi), 1, 0, 0}, true
	case "skewY1":
		return matrix{1, math.Tan(n[0] / 180 * math.Pi), 0, 1, 0, 0}, true
	}
	return identity, false
}
