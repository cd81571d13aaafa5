package svg

import (
	"fmt"

	"github.com/kiseki-mr/kiseki/content/vector"
)

// Rect returns a rectangle, with its corners rounded by the radii.
func Rect(corner, size, radii vector.Point) []vector.Contour {
	x, y, right, bottom := corner[0], corner[1], corner[0]+size[0], corner[1]+size[1]
	rx, ry := min(radii[0], size[0]/2), min(radii[1], size[1]/2)
	if rx <= 0 || ry <= 0 {
		return Polyline([]float64{x, y, right, y, right, bottom, x, bottom}, true)
	}
	kx, ky := rx*circleHandle, ry*circleHandle
	return []vector.Contour{{Closed: true, Vertices: []vector.Vertex{
		{At: vector.Point{x + rx, y}, In: vector.Point{-kx, 0}},
		{At: vector.Point{right - rx, y}, Out: vector.Point{kx, 0}},
		{At: vector.Point{right, y + ry}, In: vector.Point{0, -ky}},
		{At: vector.Point{right, bottom - ry}, Out: vector.Point{0, ky}},
		{At: vector.Point{right - rx, bottom}, In: vector.Point{kx, 0}},
		{At: vector.Point{x + rx, bottom}, Out: vector.Point{-kx, 0}},
		{At: vector.Point{x, bottom - ry}, In: vector.Point{0, ky}},
		{At: vector.Point{x, y + ry}, Out: vector.Point{0, -ky}},
	}}}
}

// circleHandle is the handle length with which a cubic best approximates a quarter of the unit circle.
const circleHandle = 0.551915

// Ellipse returns an ellipse. It starts on the right and runs clockwise, as in SVG.
func Ellipse(centre, radii vector.Point) []vector.Contour {
	c := vector.Contour{Closed: true}
	for _, u := range []vector.Point{{1, 0}, {0, 1}, {-1, 0}, {0, -1}} {
		out := vector.Point{-u[1] * radii[0] * circleHandle, u[0] * radii[1] * circleHandle}
		at := add(centre, vector.Point{u[0] * radii[0], u[1] * radii[1]})
		c.Vertices = append(c.Vertices, vector.Vertex{At: at, In: times(out, -1), Out: out})
	}
	return []vector.Contour{c}
}

// Polyline joins points, given as x, y, x, y and so on, with straight lines.
func Polyline(coordinates []float64, closed bool) []vector.Contour {
	if len(coordinates) < 2 || len(coordinates) < 4 && !closed {
		return nil
	}
	c := vector.Contour{Closed: closed}
	for i := 1; i < len(coordinates); i += 2 {
		c.Vertices = append(c.Vertices, vector.Vertex{At: vector.Point{coordinates[i-1], coordinates[i]}})
	}
	return []vector.Contour{c}
}

var isOutline = oneOf("path rect circle ellipse line polyline polygon")

// outline returns the path of one of the basic shapes.
func (r *reader) outline(e *element, view vector.Point) []vector.Contour {
	switch e.tag {
	case "rect":
		if size := r.point(e, "width", "height", view); min(size[0], size[1]) > 0 {
			return Rect(r.point(e, "x", "y", view), size, r.radii(e, view))
		}
	case "circle":
		if radius := r.length(e, "r", length{}, diagonal(view)); radius > 0 {
			return Ellipse(r.point(e, "cx", "cy", view), vector.Point{radius, radius})
		}
	case "ellipse":
		if radii := r.radii(e, view); min(radii[0], radii[1]) > 0 {
			return Ellipse(r.point(e, "cx", "cy", view), radii)
		}
	case "line":
		from, to := r.point(e, "x1", "y1", view), r.point(e, "x2", "y2", view)
		return Polyline([]float64{from[0], from[1], to[0], to[1]}, false)
	case "polyline", "polygon":
		coordinates, ok := parseNumbers(e.attrs["points"])
		if !ok {
			r.note(e, "the list of points is malformed, and is drawn up to the fault")
		}
		return Polyline(coordinates, e.tag == "polygon")
	case "path":
		path, err := ParsePath(e.attrs["d"])
		if err != nil {
			r.note(e, fmt.Sprintf("%v, and is drawn up to there", err))
		}
		return path
	}
	return nil
}

// radii returns rx and ry. If only one is given, it is used for both.
func (r *reader) radii(e *element, view vector.Point) vector.Point {
	x, y := r.length(e, "rx", length{value: -1}, view[0]), r.length(e, "ry", length{value: -1}, view[1])
	if x < 0 || y < 0 {
		x = max(x, y, 0)
		y = x
	}
	return vector.Point{x, y}
}
