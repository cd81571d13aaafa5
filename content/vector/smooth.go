package vector

import "slices"

// A smooth path is a Catmull-Rom spline, which is defined only by the points that it passes through. Its
// control points can be computed from those, so they are not stored.

// handle returns the Out control point that vertex i has in a Catmull-Rom spline.
func (c Contour) handle(i int) Point {
	n := len(c.Vertices)
	before, after := max(i-1, 0), min(i+1, n-1)
	if c.Closed {
		before, after = (i+n-1)%n, (i+1)%n
	}
	d := c.Vertices[after].At.sub(c.Vertices[before].At)
	return Point{d[0] / 6, d[1] / 6}
}

// Smooth sets the control points so that the contour runs smoothly through its vertices, as a
// Catmull-Rom spline. It then packs into about a third of the bytes.
func (c Contour) Smooth() {
	for i := range c.Vertices {
		out := c.handle(i)
		c.Vertices[i].In, c.Vertices[i].Out = Point{}.sub(out), out
	}
}

func isSmooth(path []Contour, maxError float64) bool {
	return !slices.ContainsFunc(path, func(c Contour) bool {
		for i, v := range c.Vertices {
			if out := c.handle(i); max(v.Out.sub(out).squared(), v.In.add(out).squared()) > maxError*maxError {
				return true
			}
		}
		return false
	})
}

// storedForm reports whether a rounded path is smooth, and if so returns it without its control points.
func storedForm(path []Contour) ([]Contour, bool) {
	if !isSmooth(path, 0) {
		return path, false
	}
	return withoutHandles(path), true
}

func withoutHandles(path []Contour) []Contour {
	path = slices.Clone(path)
	for i, c := range path {
		path[i].Vertices = make([]Vertex, len(c.Vertices))
		for j, v := range c.Vertices {
			path[i].Vertices[j].At = v.At
		}
	}
	return path
}
