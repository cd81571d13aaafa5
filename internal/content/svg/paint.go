package svg

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/content/vector"
)

// paint gives a path its fill and stroke.
func (r *reader) paint(s *vector.Shape, e *element, c context) {
	st := c.style
	switch {
	case st.get("visibility") != "visible" || len(s.Path) == 0:
		return
	case c.clipping:
		s.Fill.Color, s.EvenOdd = black, st.get("clip-rule") == "evenodd"
		return
	}
	s.Fill, s.EvenOdd = r.paintOf("fill", s, e, c, 0), st.get("fill-rule") == "evenodd"
	if st.get("stroke") == "none" {
		return
	}
	size := func(text string) float64 {
		l, _ := parseLength(text)
		return l.of(diagonal(c.view))
	}
	order := strings.Fields(st.get("paint-order") + " fill stroke")
	s.Pen = vector.Pen{
		Width: size(st.get("stroke-width")), MiterLimit: size(st.get("stroke-miterlimit")),
		Cap: st.get("stroke-linecap"), Join: st.get("stroke-linejoin"),
		Under: slices.Index(order, "stroke") < slices.Index(order, "fill"),
	}
	if dashes := st.get("stroke-dasharray"); dashes != "none" {
		stretch := 1.0
		if claimed := r.length(e, "pathLength", length{}, 0); claimed > 0 {
			stretch = pathLength(s.Path) / claimed
		}
		for _, dash := range fields(dashes) {
			s.Pen.Dash = append(s.Pen.Dash, size(dash)*stretch)
		}
		s.Pen.DashOffset = size(st.get("stroke-dashoffset")) * stretch
		r.countWork(e, 0, len(s.Pen.Dash))
	}
	s.Stroke = r.paintOf("stroke", s, e, c, s.Pen.Width*max(s.Pen.MiterLimit/2, 1))
}

// paintOf returns an element's fill or stroke, as name says. margin is how far the paint may extend beyond
// the outline.
func (r *reader) paintOf(name string, s *vector.Shape, e *element, c context, margin float64) vector.Paint {
	st, opacity := c.style, c.style.fraction(name+"-opacity")
	value := st.get(name)
	if borrowed, ok := strings.CutPrefix(value, "context-"); ok {
		if c.owner == nil {
			return vector.Paint{}
		}
		st, value = c.owner, c.owner.get(borrowed)
		if value != "none" && !isColor(value) {
			r.unsupported(e, "context-"+borrowed+" that is not a plain colour", "give the marker a colour of its own")
			return vector.Paint{}
		}
	}
	if id, fallback, ok := parseReference(value); ok {
		switch server := r.byID(id); {
		case server == nil:
		case isGradient(server.tag):
			if paint, ok := r.gradient(server, bounds(s), margin, c.view, opacity); ok {
				return paint
			}
		case server.tag == "pattern":
			r.unsupported(e, "a pattern (<pattern>)", "turn it into shapes, with Pattern to Objects in Inkscape or Expand in Illustrator")
		default:
			r.unsupported(e, "painting with <"+server.tag+">", "use a linear or a radial gradient")
		}
		value = fallback
	}
	return vector.Paint{Color: st.color(value, opacity)}
}

var isGradient = oneOf("linearGradient radialGradient")

// inherit merges a gradient with the gradients that it refers to by href, and returns its attributes and
// its stops.
func (r *reader) inherit(e *element) (merged *element, stops []*element) {
	merged = &element{tag: e.tag, line: e.line, attrs: map[string]string{}}
	for range maxNesting {
		attrs := maps.Clone(e.attrs)
		maps.Copy(attrs, merged.attrs)
		merged.attrs = attrs
		if len(stops) == 0 {
			stops = slices.DeleteFunc(slices.Clone(e.children), func(child *element) bool { return child.tag != "stop" })
		}
		r.countWork(e, 0, len(attrs)+len(e.children))
		e = r.byID(strings.TrimPrefix(e.attrs["href"], "#"))
		if e == nil || !isGradient(e.tag) {
			break
		}
	}
	return merged, stops
}

// gradient converts a gradient element for a shape with the bounding box extent. It reports false if the
// gradient's matrix is singular, in which case the fallback colour applies.
func (r *reader) gradient(server *element, extent box, margin float64, view vector.Point, opacity float64) (vector.Paint, bool) {
	e, stops := r.inherit(server)
	g := &vector.Gradient{Radial: e.tag == "radialGradient"}
	offset := 0.0
	for _, stop := range stops {
		st := r.styleInPlace(stop)
		if given, ok := parseFraction(stop.attrs["offset"]); ok {
			offset = max(offset, given)
		}
		g.Stops = append(g.Stops, vector.Stop{Offset: offset, Color: st.color(st.get("stop-color"), st.fraction("stop-opacity")*opacity)})
	}
	m := compose(r.transform(e, "gradientTransform"))
	if e.attrs["gradientUnits"] != "userSpaceOnUse" {
		m, view = extent.fromUnit().after(m), vector.Point{1, 1}
	}
	if len(stops) == 0 || m.determinant() == 0 {
		return vector.Paint{}, len(stops) == 0
	}
	g.Matrix = m
	if g.Radial {
		half := length{0.5, true}
		g.To = vector.Point{r.length(e, "cx", half, view[0]), r.length(e, "cy", half, view[1])}
		g.From = vector.Point{r.length(e, "fx", length{value: g.To[0]}, view[0]), r.length(e, "fy", length{value: g.To[1]}, view[1])}
		g.FromRadius, g.ToRadius = max(r.length(e, "fr", length{}, diagonal(view)), 0), r.length(e, "r", half, diagonal(view))
	} else {
		g.From = r.point(e, "x1", "y1", view)
		g.To = vector.Point{r.length(e, "x2", length{1, true}, view[0]), r.length(e, "y2", length{}, view[1])}
	}
	if len(stops) == 1 || g.Radial && g.ToRadius <= 0 || !g.Radial && g.From == g.To {
		return vector.Paint{Color: g.Stops[len(stops)-1].Color}, true
	}
	if method := e.attrs["spreadMethod"]; method == "repeat" || method == "reflect" {
		grown := box{sub(extent.low, vector.Point{margin, margin}), add(extent.high, vector.Point{margin, margin})}
		if !spread(g, grown, method == "reflect") {
			r.unsupported(e, "a gradient that repeats more than 200 times, or inwards", "give it fewer, wider bands")
		}
		r.countWork(e, 0, len(g.Stops))
	}
	return vector.Paint{Gradient: g}, true
}

// spread expands a repeating gradient into enough stops to cover a box, because a canvas cannot repeat
// gradients. It reports false if that needs more than 200 repeats, or if the inner radius is not zero.
func spread(g *vector.Gradient, over box, reflect bool) bool {
	first, last := 0.0, 1.0
	axis, growth := sub(g.To, g.From), g.ToRadius-g.FromRadius
	for _, corner := range over.corners() {
		p := sub(matrix(g.Matrix).inverse().apply(corner), g.From)
		t := (p[0]*axis[0] + p[1]*axis[1]) / (norm(axis) * norm(axis))
		if g.Radial {
			t = norm(p) / max(growth-norm(axis), 0) // at this offset the circle contains the corner
		}
		first, last = min(first, math.Floor(t)), max(last, math.Ceil(t))
	}
	if !(last-first <= 200) || g.FromRadius > 0 {
		return false
	}
	one := slices.Concat([]vector.Stop{{Color: g.Stops[0].Color}}, g.Stops, []vector.Stop{{Offset: 1, Color: g.Stops[len(g.Stops)-1].Color}})
	g.Stops = nil
	for band := first; band < last; band++ {
		for i, stop := range one {
			if reflect && math.Mod(band, 2) != 0 {
				stop = one[len(one)-1-i]
				stop.Offset = 1 - stop.Offset
			}
			g.Stops = append(g.Stops, vector.Stop{Offset: (band - first + stop.Offset) / (last - first), Color: stop.Color})
		}
	}
	g.Stops = slices.Compact(g.Stops)
	g.From, g.To, g.ToRadius = add(g.From, times(axis, first)), add(g.From, times(axis, last)), growth*last
	return true
}
