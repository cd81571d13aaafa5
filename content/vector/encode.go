package vector

import (
	"fmt"
	"math"
	"reflect"
	"slices"
)

// Encode packs a drawing. Rounding moves no outline by more than tolerance, which is in metres at the
// drawing's scale. Zero means a ten-thousandth of the longer side, which is too small to see.
//
// If a path has a different number of points than in the previous keyframe, Encode works out which part
// turns into which, so that clients only have to interpolate.
func Encode(d *Drawing, tolerance float64) ([]byte, error) {
	if err := d.check(); err != nil {
		return nil, err
	}
	side := max(d.Width, d.Height)
	step := side / 10_000
	switch {
	case !inRange(tolerance) || tolerance < 0:
		return nil, fmt.Errorf("the tolerance is %g: it must be from 0 to %g", tolerance, maxNumber)
	case tolerance > 0 && d.Scale > 0:
		step = tolerance / d.Scale
	case tolerance > 0:
		step = tolerance * side
	}
	snapped := Drawing{d.Width, d.Height, d.Scale, snap(d, step)}
	if err := snapped.check(); err != nil { // rounding can take a number out of range
		return nil, err
	}
	w := &encoder{writer: writer{data: append([]byte(magic), version)}, budget: matchBudget}
	w.numbers(d.Width, d.Height, d.Scale)
	w.count(len(d.Keyframes))
	var before Keyframe
	for _, key := range snapped.Keyframes {
		w.count(int(ticks(key.Time) - ticks(before.Time)))
		w.ease(&key.Ease)
		w.shapes(key.Shapes, before.Shapes)
		before = key
	}
	return w.data, nil
}

type encoder struct {
	writer
	// budget is what remains of matchBudget.
	budget int
}

// shapes writes a list of shapes, each as its differences from its partner in before, which is the same
// list in the previous keyframe.
func (w *encoder) shapes(shapes, before []Shape) {
	places := make(map[string]int, len(before))
	for i, name := range matchKeys(before) {
		places[name] = i
	}
	w.count(len(shapes))
	for i, name := range matchKeys(shapes) {
		base := NewShape(shapes[i].ID)
		if place, ok := places[name]; ok {
			base = before[place]
			w.count(place + 1)
		} else {
			w.count(0)
			w.count(len(base.ID))
			w.data = append(w.data, base.ID...)
		}
		w.shape(&shapes[i], &base)
	}
}

func (w *encoder) shape(s, base *Shape) {
	t, was := s.Transform, base.Transform
	// The entries must be in the order of the field constants in format.go.
	fields := [...]struct {
		same  bool
		write func()
	}{
		{equal(s.Path, base.Path), func() { w.path(s.Path, base.Path) }},
		{t.Move == was.Move, func() { w.numbers(t.Move[:]...) }},
		{t.Angle == was.Angle, func() { w.numbers(degrees(t.Angle)) }},
		{t.Scale == was.Scale, func() { w.numbers(t.Scale[:]...) }},
		{s.Opacity == base.Opacity, func() { w.numbers(s.Opacity) }},
		{reflect.DeepEqual(s.Fill, base.Fill), func() { w.paint(s.Fill) }},
		{equal(s.Children, base.Children), func() { w.shapes(s.Children, base.Children) }},
		{reflect.DeepEqual(s.Stroke, base.Stroke), func() { w.paint(s.Stroke) }},
		{s.Pen.Width == base.Pen.Width, func() { w.numbers(s.Pen.Width) }},
		{s.style() == base.style() && s.Pen.MiterLimit == base.Pen.MiterLimit, func() {
			w.count(s.style())
			w.numbers(s.Pen.MiterLimit)
		}},
		{t.Origin == was.Origin, func() { w.numbers(t.Origin[:]...) }},
		{t.Skew == was.Skew, func() { w.numbers(t.Skew) }},
		{slices.Equal(s.Pen.Dash, base.Pen.Dash), func() {
			w.count(len(s.Pen.Dash))
			w.numbers(s.Pen.Dash...)
		}},
		{s.Pen.DashOffset == base.Pen.DashOffset, func() { w.numbers(s.Pen.DashOffset) }},
		{reflect.DeepEqual(s.Ease, base.Ease), func() { w.ease(s.Ease) }},
		{equal(s.Clip, base.Clip), func() { w.shapes(s.Clip, base.Clip) }},
		{equal(s.Mask, base.Mask), func() { w.shapes(s.Mask, base.Mask) }},
	}
	changed := 0
	for i, f := range fields {
		changed |= bit(!f.same) << i
	}
	w.count(changed)
	for _, f := range fields {
		if !f.same {
			f.write()
		}
	}
}

func equal[T any](a, b []T) bool { return len(a)+len(b) == 0 || reflect.DeepEqual(a, b) }

// handles returns a bit for each control point that is stored: 1 for In and 2 for Out.
func (v Vertex) handles() byte { return byte(bit(v.In != Point{}) | bit(v.Out != Point{})<<1) }

func sameLayout(a, b []Contour) bool {
	return slices.EqualFunc(a, b, func(a, b Contour) bool {
		return a.Closed == b.Closed &&
			slices.EqualFunc(a.Vertices, b.Vertices, func(a, b Vertex) bool { return a.handles() == b.handles() })
	})
}

func (w *encoder) path(path, before []Contour) {
	mode := pathNew
	var links []link
	if len(before) > 0 && !pairsInOrder(before, path) {
		mode, links = pathLinked, matchPaths(before, path, &w.budget)
	}
	path, smooth := storedForm(path)
	before, wasSmooth := storedForm(before)
	e := exponent(path)
	if mode == pathNew && smooth == wasSmooth {
		// Store differences only if the two grids are similar. Otherwise differences save nothing and could
		// overflow.
		if was := exponent(before); sameLayout(before, path) && max(e-was, was-e) <= 8 {
			mode, e = pathMoved, min(e, was)
		}
	}
	w.count((e-minExponent)<<3 | bit(smooth)<<2 | mode)
	if mode != pathMoved {
		w.layout(path)
	}
	point := func(p Point) {
		w.signed(int(math.Ldexp(p[0], -e)))
		w.signed(int(math.Ldexp(p[1], -e)))
	}
	// Predict that each vertex has moved as far as the vertex before it. If the path is not stored as
	// differences, every old position counts as zero, so this stores the offset between neighbours.
	var moved Point
	for i, c := range path {
		for j, v := range c.Vertices {
			var was Vertex
			if mode == pathMoved {
				was = before[i].Vertices[j]
			}
			point(v.At.sub(was.At).sub(moved))
			moved = v.At.sub(was.At)
			if v.handles()&1 != 0 {
				point(v.In.sub(was.In))
			}
			if v.handles()&2 != 0 {
				// On a smooth curve Out mirrors In, so their sum is small.
				point(v.Out.sub(was.Out).add(v.In.sub(was.In)))
			}
		}
	}
	if mode == pathLinked {
		w.links(links)
	}
}

func (w *encoder) layout(path []Contour) {
	w.count(len(path))
	for _, c := range path {
		w.count(len(c.Vertices)<<1 | bit(c.Closed))
		for four := range slices.Chunk(c.Vertices, 4) {
			var packed byte
			for i, v := range four {
				packed |= v.handles() << (2 * i)
			}
			w.data = append(w.data, packed)
		}
	}
}

func (w *encoder) links(links []link) {
	w.count(len(links))
	for _, l := range links {
		w.count(l.from + 1)
		w.count(l.to + 1)
		if l.from >= 0 && l.to >= 0 {
			w.count(l.fromStart)
			w.count(l.toStart<<1 | bit(l.reversed))
			w.data = append(w.data, l.cuts...)
		}
	}
}
