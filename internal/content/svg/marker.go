package svg

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kiseki-mr/kiseki/content/vector"
)

var markerPlaces = [3]string{"marker-start", "marker-mid", "marker-end"}

// markerVertex is a vertex that can carry a marker, with the directions in which the path arrives and
// leaves.
type markerVertex struct{ at, in, out vector.Point }

func markerVertices(path []vector.Contour) (all []markerVertex) {
	direction := func(candidates ...vector.Point) vector.Point {
		for _, d := range candidates {
			if d != (vector.Point{}) {
				return times(d, 1/norm(d))
			}
		}
		return vector.Point{1, 0}
	}
	for _, contour := range path {
		list := []markerVertex{{at: contour.Vertices[0].At}}
		for c := range segments([]vector.Contour{contour}) {
			list[len(list)-1].out = direction(sub(c[1], c[0]), sub(c[2], c[0]), sub(c[3], c[0]))
			list = append(list, markerVertex{at: c[3], in: direction(sub(c[3], c[2]), sub(c[3], c[1]), sub(c[3], c[0]))})
		}
		if contour.Closed {
			list[0].in, list[len(list)-1].out = list[len(list)-1].in, list[0].out
		}
		all = append(all, list...)
	}
	return all
}

// addMarkers adds a path's markers, such as arrowheads, as children of its shape.
func (r *reader) addMarkers(s *vector.Shape, e *element, c context) {
	if c.clipping || e.tag == "rect" || e.tag == "circle" || e.tag == "ellipse" || c.style.get("visibility") != "visible" {
		return
	}
	for place, property := range markerPlaces {
		marker, inner := r.resource(e, c, property, "marker")
		if marker == nil {
			continue
		}
		all := markerVertices(s.Path)
		if place == 1 && strings.ContainsAny(e.attrs["d"], "aA") {
			r.note(e, "marker-mid on a path with arcs is not supported, and puts markers inside the arcs too: turn them into curves")
		}
		for _, at := range [][]markerVertex{all[:1], all[1 : len(all)-1], all[len(all)-1:]}[place] {
			if shape, ok := r.marker(marker, inner, at, place == 0); ok && r.err == nil {
				s.Children = append(s.Children, shape)
			}
		}
		r.leave(marker)
	}
	order := strings.Fields(c.style.get("paint-order") + " fill stroke markers")
	if markers := slices.Index(order, "markers"); len(s.Children) > 0 && markers < max(slices.Index(order, "fill"), slices.Index(order, "stroke")) {
		paintOverMarkers(s, markers < slices.Index(order, "fill"), markers < slices.Index(order, "stroke"))
	}
}

// paintOverMarkers moves the fill or the stroke of s to a new last child, so that it is painted over the
// markers.
func paintOverMarkers(s *vector.Shape, fill, stroke bool) {
	over := vector.NewShape("")
	over.Path, over.Pen, over.EvenOdd = s.Path, s.Pen, s.EvenOdd
	if fill {
		over.Fill, s.Fill = s.Fill, vector.Paint{}
	}
	if stroke {
		over.Stroke, s.Stroke = s.Stroke, vector.Paint{}
	}
	s.Children = append(s.Children, over)
}

func (r *reader) marker(e *element, c context, at markerVertex, first bool) (vector.Shape, bool) {
	r.countWork(e, 1, len(e.children))
	usual := length{value: 3}
	size := vector.Point{r.length(e, "markerWidth", usual, c.view[0]), r.length(e, "markerHeight", usual, c.view[1])}
	s, fit, ok := r.fitContents(e, c, size)
	var angle float64
	orient, along := e.attrs["orient"], add(at.in, at.out)
	switch {
	case orient == "auto-start-reverse" && first:
		angle = math.Atan2(-along[1], -along[0])
	case orient == "auto" || orient == "auto-start-reverse":
		angle = math.Atan2(along[1], along[0])
	case orient != "":
		degrees, err := strconv.ParseFloat(strings.TrimSuffix(orient, "deg"), 64)
		angle = degrees / 180 * math.Pi
		if err != nil {
			r.unsupported(e, "a marker's orient in other units than degrees", "give it in degrees")
		}
	}
	scale := 1.0
	if e.attrs["markerUnits"] != "userSpaceOnUse" {
		width, _ := parseLength(c.owner.get("stroke-width"))
		scale = width.of(diagonal(c.view))
	}
	tip := fit.apply(r.point(e, "refX", "refY", c.view))
	s.Transform = vector.Transform{Origin: tip, Move: sub(at.at, tip), Scale: vector.Point{scale, scale}, Angle: angle}
	return s, ok
}
