package script

import (
	"slices"

	"github.com/kiseki-mr/kiseki/content/vector"
	"github.com/kiseki-mr/kiseki/internal/content/svg"
	lua "github.com/yuin/gopher-lua"
)

// outlineFields are the ways to give a shape's outline. A shape has at most one of them.
var outlineFields = []string{"line", "polygon", "curve", "rect", "circle", "ellipse", "path"}

func readOutline(get func(string) arg) []vector.Contour {
	closed := get("closed").booleanOr(false)
	i := slices.IndexFunc(outlineFields, func(name string) bool { return get(name).given() })
	if get("closed").given() && i < 0 {
		get("closed").fail("closed needs a line or a curve")
	}
	if i < 0 {
		return nil
	}
	switch a := get(outlineFields[i]); a.what {
	case "line", "polygon":
		return svg.Polyline(a.coordinates(), closed || a.what == "polygon")
	case "curve":
		path := svg.Polyline(a.coordinates(), closed)
		path[0].Smooth()
		return path
	case "rect":
		n := append(a.sizes("{x, y, width, height} with a radius after them or not", 4, 5), 0)
		return svg.Rect(vector.Point(n), vector.Point(n[2:]), vector.Point{n[4], n[4]})
	case "circle":
		n := a.sizes("{x, y, radius}", 3, 3)
		return svg.Ellipse(vector.Point(n), vector.Point{n[2], n[2]})
	case "ellipse":
		n := a.sizes("{x, y, radius_x, radius_y}", 4, 4)
		return svg.Ellipse(vector.Point(n), vector.Point(n[2:]))
	default:
		path, err := svg.ParsePath(a.text(maxPathData))
		if err != nil {
			a.fail("%v", err)
		}
		return path
	}
}

func (a arg) numberList() (numbers []float64) {
	for _, item := range a.items(a.what + " value") {
		numbers = append(numbers, item.number())
	}
	return numbers
}

// sizes reads a list of least to most numbers: x and y, and then lengths. form describes the list in
// errors.
func (a arg) sizes(form string, least, most int) []float64 {
	n := a.numberList()
	if len(n) < least || len(n) > most || slices.Min(n[2:]) < 0 {
		a.fail("%s must be %s, and no length in it negative", a.what, form)
	}
	return n
}

// coordinates reads {x, y, x, y, ...} or {{x, y}, {x, y}, ...}.
func (a arg) coordinates() (n []float64) {
	if a.table().RawGetInt(1).Type() == lua.LTTable {
		for _, item := range a.items(a.what + " point") {
			p := item.point()
			n = append(n, p[0], p[1])
		}
	} else {
		n = a.numberList()
	}
	if len(n) < 4 || len(n)%2 != 0 {
		a.fail("%s must have two or more points, each an x and a y, but has %d numbers", a.what, len(n))
	}
	return n
}

// readPaints reads a shape's fill, stroke and pen. A shape with no fill and no stroke is drawn in white:
// filled if it is closed, and stroked if it is open.
func readPaints(s *vector.Shape, get func(string) arg) {
	fill, stroke := get("fill"), get("stroke")
	if len(s.Path) == 0 && get("shapes").given() && (fill.given() || stroke.given()) {
		fill.fail("a group has no fill or stroke: give them to the shapes inside it")
	}
	s.Fill, s.Stroke = fill.paint(), stroke.paint()
	if len(s.Path) > 0 && !fill.given() && !stroke.given() {
		white := vector.Color{0xff, 0xff, 0xff, 0xff}
		if s.Path[0].Closed {
			s.Fill.Color = white
		} else {
			s.Stroke.Color = white
		}
	}
	choice := func(name string, choices ...string) string {
		if !get(name).given() {
			return choices[0]
		}
		return get(name).oneOf(choices...)
	}
	s.EvenOdd = choice("fill_rule", "nonzero", "evenodd") == "evenodd"
	s.Pen.Width = get("width").numberOr(1, 0, maxCoordinate)
	s.Pen.DashOffset = get("dash_offset").numberOr(0, -maxCoordinate, maxCoordinate)
	if dash := get("dash"); dash.given() {
		s.Pen.Dash = dash.numberList()
	}
	// These are read even without a stroke, so that a misspelt value is an error.
	ends, corners := choice("cap", "round", "butt", "square"), choice("join", "round", "miter", "bevel")
	if s.Stroke != (vector.Paint{}) {
		s.Pen.Cap, s.Pen.Join = ends, corners
	}
}

// paint reads a colour, a gradient, or no paint.
func (a arg) paint() vector.Paint {
	if !a.given() || a.v == lua.LFalse || a.v == lua.LString("none") {
		return vector.Paint{}
	}
	if t, ok := a.v.(*lua.LTable); !ok || t.Len() > 0 || a.field("x").given() {
		return vector.Paint{Color: a.drawingColor()}
	}
	a.options("linear", "radial", "colors")
	g := &vector.Gradient{Radial: a.field("radial").given(), Matrix: [6]float64{1, 0, 0, 1, 0, 0}}
	if g.Radial == a.field("linear").given() {
		a.fail("a gradient needs either linear = {x1, y1, x2, y2} or radial = {x, y, radius}")
	}
	if g.Radial {
		n := a.field("radial").sizes("{x, y, radius}", 3, 3)
		g.From, g.To, g.ToRadius = vector.Point(n), vector.Point(n), n[2]
	} else {
		n := a.field("linear").components(4, "{x1, y1, x2, y2}")
		g.From, g.To = vector.Point(n[:]), vector.Point(n[2:])
	}
	colors := a.field("colors").items("colour")
	if len(colors) < 2 || len(colors) > 256 {
		a.fail("a gradient needs from 2 to 256 colors")
	}
	for i, color := range colors {
		g.Stops = append(g.Stops, vector.Stop{Offset: float64(i) / float64(len(colors)-1), Color: color.drawingColor()})
	}
	return vector.Paint{Gradient: g}
}

// drawingColor accepts the same forms as color, and also CSS colours with an alpha.
func (a arg) drawingColor() vector.Color {
	if c, ok := svg.ParseColor(lua.LVAsString(a.v)); ok {
		return c
	}
	c := a.color()
	return vector.Color{uint8(c >> 16), uint8(c >> 8), uint8(c), 0xff}
}
