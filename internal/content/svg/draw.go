package svg

import (
	"fmt"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/content/vector"
)

var black = vector.Color{0, 0, 0, 0xff}

// context is the state that an element inherits from the place where it is drawn.
type context struct {
	style *style
	// view is the size of the viewport, to which percentages refer.
	view vector.Point
	// clipping is true inside a clip path, where only outlines count.
	clipping bool
	// prefix is put before ids, to distinguish the copies that <use> makes of an element. If unnamed is
	// set, shapes get no ids.
	prefix  string
	unnamed bool
	// owner is the style from which context-fill and context-stroke take their colours.
	owner *style
}

func (r *reader) children(e *element, c context) (shapes []vector.Shape) {
	for _, child := range e.children {
		if s, ok := r.draw(child, c, nil); ok {
			shapes = append(shapes, s)
		}
		if e.tag == "switch" && isDrawn(child.tag) && applies(child) {
			break
		}
	}
	return shapes
}

var isDrawn = oneOf("g a switch svg use path rect circle ellipse line polyline polygon text image foreignObject flowRoot")

// applies evaluates an element's conditional attributes, as a browser set to English would. Illustrator
// uses requiredExtensions to hide its private data.
func applies(e *element) bool {
	extension, needsOne := e.attrs["requiredExtensions"]
	languages, needsLanguage := e.attrs["systemLanguage"]
	english := slices.ContainsFunc(fields(languages), func(l string) bool { return strings.HasPrefix(l, "en") })
	return (!needsOne || strings.HasPrefix(extension, "http://www.w3.org/199")) && (!needsLanguage || english)
}

// enter marks an element as being drawn. It reports false if the element refers to itself, or if reading
// has failed. If it reports true, the caller must call leave.
func (r *reader) enter(e *element) bool {
	r.countWork(e, 1, len(e.children))
	if r.drawing[e] {
		r.unsupported(e, "an element that refers to itself", "remove the loop")
	} else if len(r.drawing) > maxNesting {
		r.fail(e, fmt.Errorf("elements are nested, or refer to one another, more than %d deep", maxNesting),
			"simplify the drawing")
	} else if r.err == nil {
		r.drawing[e] = true
		return true
	}
	return false
}

func (r *reader) leave(e *element) { delete(r.drawing, e) }

// draw returns an element's shape, if it has one. useElement is the <use> that refers to the element, or
// nil.
func (r *reader) draw(e *element, c context, useElement *element) (s vector.Shape, ok bool) {
	drawn := isDrawn(e.tag) || e.tag == "symbol" && useElement != nil
	if !drawn || !applies(e) || c.clipping && !isOutline(e.tag) && e.tag != "use" && e.tag != "text" {
		return s, false
	}
	if !r.enter(e) {
		return s, false
	}
	defer r.leave(e)
	c.style = r.cascade(e, c.style)
	if c.style.get("display") == "none" {
		return s, false
	}
	s = vector.NewShape(r.id(e, c))
	s.Transform, s.Ease = r.transform(e, "transform"), r.ease(e)
	switch e.tag {
	case "g", "a", "switch":
		s.Children = r.children(e, c)
	case "svg", "symbol":
		s.Children = r.viewport(e, c, useElement)
	case "use":
		r.use(&s, e, c)
	case "text", "flowRoot":
		if e.hasText() {
			r.unsupported(e, "text (<"+e.tag+">)", "turn it into outlines, with Object to Path in Inkscape or Create Outlines in Illustrator")
		}
	case "image":
		r.unsupported(e, "a bitmap or another file (<image>)", "trace it, or paste its shapes in")
	case "foreignObject":
		r.unsupported(e, "HTML (<foreignObject>)", "draw it as shapes")
	default:
		s.Path = r.outline(e, c.view)
		r.countWork(e, 0, len(e.attrs["d"])/16+len(e.attrs["points"])/16+CountVertices(s.Path))
		r.paint(&s, e, c)
	}
	if len(s.Path)+len(s.Children) == 0 {
		return s, false
	}
	extent := func() box { return bounds(&s) }
	if len(s.Path) > 0 {
		outline := vector.Shape{Path: s.Path}
		extent = func() box { return bounds(&outline) }
		r.addMarkers(&s, e, c)
	}
	s.Clip = r.clip(e, c, extent)
	if !c.clipping {
		r.mask(&s, e, c, extent)
		r.composite(&s, e, c.style)
	}
	return s, true
}

// CountVertices returns how many vertices a path has.
func CountVertices(path []vector.Contour) (n int) {
	for _, c := range path {
		n += len(c.Vertices)
	}
	return n
}

// composite sets a shape's opacity and blend mode, and adds a note if it has a filter.
func (r *reader) composite(s *vector.Shape, e *element, st *style) {
	s.Opacity = st.fraction("opacity")
	if blend := st.get("mix-blend-mode"); blend != "normal" {
		s.Blend = blend
	}
	if st.get("isolation") == "isolate" && blends(s.Children) {
		// A group that is not fully opaque is drawn on a layer of its own, which is what isolation asks
		// for.
		s.Opacity = min(s.Opacity, 0.999)
	}
	if filter := st.get("filter"); filter != "none" {
		parts := []string{fmt.Sprintf("%.40s", filter)}
		if id, _, _ := parseReference(filter); r.byID(id) != nil {
			parts = nil
			for _, child := range r.byID(id).children {
				parts = append(parts, child.tag)
			}
			parts = slices.Compact(slices.Sorted(slices.Values(parts)))
		}
		r.unsupported(e, "a filter ("+strings.Join(parts, ", ")+")", "draw blurs and shadows with gradients")
	}
}

func blends(shapes []vector.Shape) bool {
	return slices.ContainsFunc(shapes, func(s vector.Shape) bool { return s.Blend != "" || blends(s.Children) })
}

func (r *reader) use(s *vector.Shape, e *element, c context) {
	id, local := strings.CutPrefix(e.attrs["href"], "#")
	target := r.byID(id)
	if !local || target == nil {
		r.unsupported(e, fmt.Sprintf("<use> of %.60q, which is not in this file,", e.attrs["href"]), "paste the shape in")
		return
	}
	t := s.Transform
	s.Transform = compose(t).after(translation(r.point(e, "x", "y", c.view))).decompose(t.Origin, t.Angle)
	c.prefix, c.unnamed, c.owner = s.ID+"/", s.ID == "", c.style
	if copied, ok := r.draw(target, c, e); ok {
		s.Children = []vector.Shape{copied}
	}
}

// viewport draws an inner <svg> or a <symbol>. The <use> that refers to it may override its size.
func (r *reader) viewport(e *element, c context, useElement *element) []vector.Shape {
	var size vector.Point
	for axis, name := range []string{"width", "height"} {
		size[axis] = r.length(e, name, length{1, true}, c.view[axis])
		if useElement != nil {
			size[axis] = r.length(useElement, name, length{value: size[axis]}, c.view[axis])
		}
	}
	corner := r.point(e, "x", "y", c.view)
	if inside, _, ok := r.fitContents(e, c, size); ok {
		inside.Transform = translation(corner).transform()
		return []vector.Shape{inside}
	}
	return nil
}

// fitContents fits an element's children into a rectangle at the origin, by its view box. It clips them to
// the rectangle unless overflow is visible.
func (r *reader) fitContents(e *element, c context, size vector.Point) (s vector.Shape, fit matrix, ok bool) {
	fit, c.view = identity, size
	if view, hasView := r.viewBox(e); hasView {
		fit, c.view = fitView(e, view, size), view.size()
	}
	if min(size[0], size[1]) <= 0 {
		return s, fit, false
	}
	children := r.children(e, c)
	s = group(identity, group(fit, children...))
	if overflow := c.style.get("overflow"); overflow != "visible" && overflow != "auto" {
		s.Clip = []vector.Shape{filled(Rect(vector.Point{}, size, vector.Point{}), black)}
	}
	return s, fit, len(children) > 0
}

func (r *reader) viewBox(e *element) (box, bool) {
	text, given := e.attrs["viewBox"]
	n, ok := parseNumbers(text)
	if ok && len(n) == 4 && min(n[2], n[3]) > 0 {
		return box{vector.Point(n), add(vector.Point(n), vector.Point(n[2:]))}, true
	}
	if given {
		r.unsupported(e, fmt.Sprintf("viewBox=%.60q", text), "give four numbers, of which the last two are above zero")
	}
	return box{}, false
}

// fitView returns the matrix that puts a view box in a rectangle, by preserveAspectRatio.
func fitView(e *element, view box, size vector.Point) matrix {
	rule := e.attrs["preserveAspectRatio"]
	scale := vector.Point{size[0] / view.size()[0], size[1] / view.size()[1]}
	if !strings.Contains(rule, "none") {
		both := min(scale[0], scale[1])
		if strings.Contains(rule, "slice") {
			both = max(scale[0], scale[1])
		}
		scale = vector.Point{both, both}
	}
	var shift vector.Point
	for axis, letter := range []string{"x", "Y"} {
		spare := size[axis] - view.size()[axis]*scale[axis]
		shift[axis] = -view.low[axis] * scale[axis]
		switch {
		case strings.Contains(rule, letter+"Max"):
			shift[axis] += spare
		case !strings.Contains(rule, letter+"Min"):
			shift[axis] += spare / 2
		}
	}
	return translation(shift).after(scaling(scale[0], scale[1]))
}
