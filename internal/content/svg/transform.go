package svg

import (
	"fmt"
	"math"
	"strings"

	"github.com/kiseki-mr/kiseki/content/vector"
)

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
