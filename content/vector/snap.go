package vector

import (
	"math"
	"slices"
	"strconv"
)

// snapper rounds a drawing to what will be stored. Rounding comes before comparing, so that a
// change too small to store costs nothing, and differences never gather error.
type snapper struct {
	// step is the coarsest grid allowed, in the page's units.
	step float64
	// zoom is the most that each shape is magnified in any keyframe, by its chain of ids.
	zoom map[string]float64
	// turned marks the shapes that do more than move. The origin of any other is not stored.
	usesOrigin map[string]bool
}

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

// names returns what links each shape to its partners: its id, or its place among those without.
func matchKeys(shapes []Shape) []string {
	result, unnamed := make([]string, len(shapes)), 0
	for i := range shapes {
		result[i] = shapes[i].ID
		if result[i] == "" {
			result[i] = "\xff" + strconv.Itoa(unnamed) // no id has a byte that is not UTF-8
			unnamed++
		}
	}
	return result
}

func listKey(parent string, list int) string { return parent + "\xfe" + strconv.Itoa(list) }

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

// shapes returns rounded copies. outer is the grid of the space that they stand in.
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

// Grids are powers of two, so that every sum on them is exact in Go and in JavaScript.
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
			// Control points are rounded where they lie, so the curve is no further off than they are.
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

// exponent returns that of the coarsest grid on which a rounded path lies.
func exponent(path []Contour) int {
	e := maxExponent
	eachCoordinate(path, func(v *float64) {
		for e > minExponent && math.Ldexp(*v, -e) != math.Trunc(math.Ldexp(*v, -e)) {
			e--
		}
	})
	return e
}
