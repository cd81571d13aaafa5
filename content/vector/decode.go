package vector

import (
	"bytes"
	"fmt"
	"math"
)

// Decode unpacks a drawing. Data that does not change between keyframes is shared by them, not copied.
func Decode(data []byte) (*Drawing, error) {
	rest, ok := bytes.CutPrefix(data, []byte(magic))
	if !ok || len(rest) == 0 || rest[0] == 0 {
		return nil, ErrFormat
	}
	if rest[0] > version {
		return nil, fmt.Errorf("%w (format %d, and this one reads %d): upgrade", ErrVersion, rest[0], version)
	}
	r := &decoder{reader: reader{data: rest[1:]}}
	d := &Drawing{Width: r.number(), Height: r.number(), Scale: r.number()}
	var before []Shape
	var time float64
	for n := r.index(maxKeyframes + 1); n > 0 && !r.failed; n-- {
		time += float64(r.below(1 << 53))
		ease := r.ease()
		r.require(ease != nil)
		if ease != nil {
			before = r.shapes(before, 1)
			d.Keyframes = append(d.Keyframes, Keyframe{time / 1e4, *ease, before})
		}
	}
	if r.failed || len(r.data) > 0 {
		return nil, ErrFormat
	}
	if err := d.check(); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrFormat, err)
	}
	return d, nil
}

type decoder struct {
	reader
	total sizeCounter
}

// shapes reads a list of shapes. before is the same list in the previous keyframe.
func (r *decoder) shapes(before []Shape, depth int) (shapes []Shape) {
	n := r.count()
	r.total.shapes += n
	r.require(n == 0 || depth <= maxDepth && r.total.shapes <= maxShapes)
	taken := map[int]bool{}
	for ; n > 0 && !r.failed; n-- {
		var s Shape
		if place := r.index(len(before) + 1); place == 0 {
			s = NewShape(string(r.bytes(r.index(maxID + 1))))
		} else {
			r.require(!taken[place])
			s, taken[place] = before[place-1], true
		}
		r.shape(&s, depth)
		shapes = append(shapes, s)
	}
	return shapes
}

func (r *decoder) shape(s *Shape, depth int) {
	t := &s.Transform
	for changed := r.below(fieldEnd); changed != 0; changed &= changed - 1 {
		switch changed & -changed {
		case fieldPath:
			s.Path = r.path(s.Path)
		case fieldMove:
			t.Move = r.point()
		case fieldAngle:
			t.Angle = r.number() / 180 * math.Pi
		case fieldScale:
			t.Scale = r.point()
		case fieldOpacity:
			s.Opacity = r.number()
		case fieldFill:
			s.Fill = r.paint()
		case fieldChildren:
			s.Children = r.shapes(s.Children, depth+1)
		case fieldStroke:
			s.Stroke = r.paint()
		case fieldWidth:
			s.Pen.Width = r.number()
		case fieldStyle:
			r.style(s)
		case fieldOrigin:
			t.Origin = r.point()
		case fieldSkew:
			t.Skew = r.number()
		case fieldDash:
			s.Pen.Dash = append([]float64(nil), make([]float64, r.count())...)
			r.fill(s.Pen.Dash)
		case fieldDashOffset:
			s.Pen.DashOffset = r.number()
		case fieldEase:
			s.Ease = r.ease()
		case fieldClip:
			s.Clip = r.shapes(s.Clip, depth+1)
		case fieldMask:
			s.Mask = r.shapes(s.Mask, depth+1)
		}
	}
}

func (r *decoder) path(before []Contour) (path []Contour) {
	head := r.index((maxExponent - minExponent + 1) << 3)
	mode, smooth, grid := head&3, head&4 != 0, math.Ldexp(1, head>>3+minExponent)
	r.require(mode <= pathLinked)
	point := func() Point { return Point{r.signed(), r.signed()}.times(grid) }

	layout := before
	if mode != pathMoved {
		layout = r.layout()
	}
	var moved Point
	for _, c := range layout {
		if r.failed {
			return nil
		}
		vertices := make([]Vertex, len(c.Vertices))
		for i, was := range c.Vertices {
			handles := was.handles()
			if mode != pathMoved {
				was = Vertex{}
			}
			if smooth {
				handles = 0
			}
			var in, out Point
			moved = moved.add(point())
			if handles&1 != 0 {
				in = point()
			}
			if handles&2 != 0 {
				out = point().sub(in)
			}
			vertices[i] = Vertex{was.At.add(moved), was.In.add(in), was.Out.add(out)}
		}
		path = append(path, Contour{vertices, c.Closed})
		if smooth {
			path[len(path)-1].Smooth()
		}
	}
	if mode == pathLinked {
		r.links(before, path)
	} else {
		r.require(len(before) == 0 || sameCounts(before, path))
	}
	return path
}

// layout reads the structure of a path. The vertices that it returns are placeholders: In and Out are
// non-zero if that control point is stored.
func (r *decoder) layout() (path []Contour) {
	vertices := 0
	for n := r.count(); n > 0 && !r.failed; n-- {
		head := r.index(len(r.data))
		vertices += head >> 1
		r.require(vertices <= min(len(r.data)/2, maxVertices))
		if r.failed {
			break
		}
		c := Contour{make([]Vertex, head>>1), head&1 != 0}
		r.require(c.segments() > 0)
		packed := r.bytes((len(c.Vertices) + 3) / 4)
		for i := range c.Vertices {
			handles := packed[i/4] >> (i % 4 * 2)
			c.Vertices[i] = Vertex{In: Point{float64(handles & 1)}, Out: Point{float64(handles & 2)}}
		}
		path = append(path, c)
	}
	return path
}

// links validates a path's links and discards them. A Drawing has no field for them, because Encode
// computes them again.
func (r *decoder) links(before, path []Contour) {
	usedFrom, usedTo := map[int]bool{}, map[int]bool{}
	for n := r.count(); n > 0 && !r.failed; n-- {
		from, to := r.index(len(before)+1)-1, r.index(len(path)+1)-1
		r.require(max(from, to) >= 0 && (from < 0 || !usedFrom[from]) && (to < 0 || !usedTo[to]))
		usedFrom[from], usedTo[to] = true, true
		if from < 0 || to < 0 {
			continue
		}
		a, b := before[from], path[to]
		r.index(a.starts())
		r.index(b.starts() << 1)
		cuts := r.bytes(max(a.segments(), b.segments()))
		r.require(bytes.Count(cuts, []byte{0}) == min(a.segments(), b.segments()) && cuts[len(cuts)-1] == 0)
	}
}
