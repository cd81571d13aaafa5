package vector

import (
	"math"
	"slices"
	"strconv"
)

// snapper rounds a drawing to the values that will be stored. Keyframes are rounded before they are
// compared, so a change that is too small to store costs nothing, and errors do not accumulate from one
// keyframe to the next.
type snapper struct {
	// step is the coarsest grid allowed, in the page's units.
	step float64
	// zoom is the largest magnification of each shape in any keyframe. A magnified shape needs a finer
	// grid. The key is the listKey of the shape's list followed by the shape's match key.
	zoom map[string]float64
	// usesOrigin marks the shapes that are rotated, skewed or scaled in some keyframe. For any other shape
	// the origin has no effect, so it is not stored.
	usesOrigin map[string]bool
}

// snap returns rounded copies of a drawing's keyframes.
func snap(d *Drawing, step float64) []Keyframe {
	s := snapper{step, map[string]float64{}, map[string]bool{}}
	for _, key := range d.Keyframes {
		s.measure(key.Shapes, "", 1)
	}
	keys := slices.Clone(d.Keyframes)
	for i := range keys {
		keys[i].Shapes = s.shapes(keys[i].Shapes, "", step)
	}
	return keys
}

// matchKeys returns the key that links each shape to its partners in other keyframes. That is its id, or
// its index among the shapes that have no id.
func matchKeys(shapes []Shape) []string {
	result, unnamed := make([]string, len(shapes)), 0
	for i := range shapes {
		result[i] = shapes[i].ID
		if result[i] == "" {
			result[i] = "\xff" + strconv.Itoa(unnamed) // cannot clash with an id, which is valid UTF-8
			unnamed++
		}
	}
	return result
}

// listKey identifies one of the three lists of shapes inside the shape with the key parent.
func listKey(parent string, list int) string { return parent + "\xfe" + strconv.Itoa(list) }

// measure fills in zoom and usesOrigin for shapes and all the shapes inside them.
func (s snapper) measure(shapes []Shape, parent string, zoom float64) {
	for i, name := range matchKeys(shapes) {
		t := shapes[i].Transform
		own := zoom * max(math.Abs(t.Scale[0]), math.Abs(t.Scale[1])) * (1 + math.Abs(t.Skew))
		s.zoom[parent+name] = max(s.zoom[parent+name], own)
		if t.Angle != 0 || t.Skew != 0 || t.Scale != (Point{1, 1}) {
			s.usesOrigin[parent+name] = true
		}
		for j, list := range shapes[i].lists() {
			s.measure(*list, listKey(parent+name, j), own)
		}
	}
}

// shapes returns rounded copies of shapes. outer is the grid step in their parent's space.
func (s snapper) shapes(shapes []Shape, parent string, outer float64) []Shape {
	shapes = slices.Clone(shapes)
	for i, name := range matchKeys(shapes) {
		shape := &shapes[i]
		step := s.step / max(s.zoom[parent+name], 1e-6)
		t := &shape.Transform
		if !s.usesOrigin[parent+name] {
			t.Origin = Point{}
		}
		for axis := range 2 {
			t.Move[axis] = rounded(t.Move[axis], outer/16)
			t.Origin[axis] = rounded(t.Origin[axis], min(step, outer)/16)
		}
		shape.Opacity = rounded(shape.Opacity, 5e-4)
		shape.Pen.Width = rounded(shape.Pen.Width, min(step/16, shape.Pen.Width/100))
		shape.Path = snapPath(shape.Path, step)
		for j, list := range shape.lists() {
			*list = s.shapes(*list, listKey(parent+name, j), step)
		}
	}
	return shapes
}

// Grid steps are powers of two, so that sums of coordinates are exact in both Go and JavaScript.
const minExponent, maxExponent = -40, 23

func snapPath(path []Contour, step float64) []Contour {
	largest := 0.0
	eachCoordinate(path, func(v *float64) { largest = max(largest, math.Abs(*v)) })
	grid := math.Ldexp(1, min(max(math.Ilogb(max(step, largest/(1<<40))), minExponent), maxExponent))
	round := func(p Point) Point {
		return Point{math.Round(p[0]/grid) * grid, math.Round(p[1]/grid) * grid}
	}
	smooth := isSmooth(path, grid/100)
	path = slices.Clone(path)
	for i := range path {
		vertices := slices.Clone(path[i].Vertices)
		for j, v := range vertices {
			// Round the absolute position of each control point, not its offset. A Bézier curve then moves
			// no further than its control points do.
			at := round(v.At)
			vertices[j] = Vertex{at, round(v.At.add(v.In)).sub(at), round(v.At.add(v.Out)).sub(at)}
		}
		path[i].Vertices = vertices
		if smooth {
			path[i].Smooth()
		}
	}
	return path
}

func eachCoordinate(path []Contour, visit func(*float64)) {
	for _, c := range path {
		for i := range c.Vertices {
			v := &c.Vertices[i]
			for _, p := range [...]*Point{&v.At, &v.In, &v.Out} {
				visit(&p[0])
				visit(&p[1])
			}
		}
	}
}

// exponent returns the largest e for which every coordinate of a rounded path is a multiple of 2^e.
func exponent(path []Contour) int {
	e := maxExponent
	eachCoordinate(path, func(v *float64) {
		for e > minExponent && math.Ldexp(*v, -e) != math.Trunc(math.Ldexp(*v, -e)) {
			e--
		}
	})
	return e
}
