package svg

import (
	"fmt"
	"math"
	"strings"

	"github.com/kiseki-mr/kiseki/content/vector"
)

// pathBuilder builds contours from drawing commands. open holds the unfinished contour, and at the current
// point.
type pathBuilder struct {
	contours []vector.Contour
	open     []vector.Vertex
	at       vector.Point
}

func (p *pathBuilder) finish() []vector.Contour {
	if len(p.open) > 1 {
		p.contours = append(p.contours, vector.Contour{Vertices: p.open})
	}
	p.open = nil
	return p.contours
}

func (p *pathBuilder) move(to vector.Point) {
	p.finish()
	p.open, p.at = []vector.Vertex{{At: to}}, to
}

func (p *pathBuilder) line(to vector.Point) { p.curve(p.at, to, to) }

func (p *pathBuilder) curve(first, second, to vector.Point) {
	p.open[len(p.open)-1].Out = sub(first, p.at)
	p.open, p.at = append(p.open, vector.Vertex{At: to, In: sub(second, to)}), to
}

func (p *pathBuilder) close() {
	v := p.open
	// Relative coordinates can leave the last point a rounding error away from the first. Merge the two.
	if last := len(v) - 1; last > 0 && norm(sub(p.at, v[0].At)) <= 1e-9*(1+norm(p.at)) {
		v[0].In, v = v[last].In, v[:last]
	}
	p.contours, p.open = append(p.contours, vector.Contour{Vertices: v, Closed: true}), nil
	p.move(v[0].At)
}

// arc adds an elliptical arc. It finds the centre as the SVG implementation notes describe. Each cubic
// covers at most a quarter turn, which keeps the error within 0.03% of the radius.
func (p *pathBuilder) arc(radii vector.Point, tilt float64, large, sweep bool, to vector.Point) {
	if to == p.at {
		return
	}
	frame := rotation(tilt).after(scaling(math.Abs(radii[0]), math.Abs(radii[1])))
	half := frame.inverse().applyLinear(times(sub(p.at, to), 0.5))
	reach := norm(half)
	if !(reach > 1e-12 && reach < 1e12) { // a radius is zero, or the arc is practically straight
		p.line(to)
		return
	}
	if reach > 1 {
		frame, half, reach = frame.after(scaling(reach, reach)), times(half, 1/reach), 1
	}
	offset, span := math.Sqrt(1-reach*reach)/reach, 2*math.Asin(reach)
	if large == sweep {
		offset = -offset
	}
	if large {
		span = 2*math.Pi - span
	}
	pieces := max(math.Ceil(span/(math.Pi/2)-0.01), 1)
	if !sweep {
		span = -span
	}
	from := sub(half, vector.Point{offset * half[1], -offset * half[0]})
	step, handle := rotation(span/pieces), 4.0/3*math.Tan(span/pieces/4)
	tangent := func(u vector.Point) vector.Point {
		return frame.applyLinear(vector.Point{-u[1] * handle, u[0] * handle})
	}
	for ; pieces > 0; pieces-- {
		next := step.applyLinear(from)
		end := add(p.at, frame.applyLinear(sub(next, from)))
		if pieces == 1 {
			end = to
		}
		p.curve(add(p.at, tangent(from)), sub(end, tangent(next)), end)
		from = next
	}
}

var argumentCounts = map[byte]int{'m': 2, 'l': 2, 'h': 1, 'v': 1, 'c': 6, 's': 4, 'q': 4, 't': 2, 'a': 7, 'z': 0}

// ParsePath parses SVG path data. With an error it also returns the path up to the fault, which is what a
// browser draws.
func ParsePath(data string) ([]vector.Contour, error) {
	var p pathBuilder
	var command, previous byte
	var control vector.Point // the last control point, which S and T reflect
	s := scanner{data}
	for s.skip(); s.rest != ""; s.skip() {
		fault := s.rest
		if _, isCommand := argumentCounts[s.rest[0]|0x20]; isCommand {
			command, s.rest = s.rest[0], s.rest[1:]
		} else if command|0x20 == 'z' {
			command = 0
		}
		kind := command | 0x20
		n, ok := s.arguments(kind)
		if !ok || command == 0 || p.open == nil && kind != 'm' {
			return p.finish(), fmt.Errorf("the path data is malformed at %.20q", fault)
		}
		var base vector.Point
		if command == kind {
			base = p.at
		}
		point := func(i int) vector.Point { return add(base, vector.Point{n[i], n[i+1]}) }
		mirrored := p.at
		if kind == 's' && strings.IndexByte("cs", previous) >= 0 || kind == 't' && strings.IndexByte("qt", previous) >= 0 {
			mirrored = sub(times(p.at, 2), control)
		}
		previous = kind
		switch kind {
		case 'm':
			p.move(point(0))
			command-- // further pairs are lines: M becomes L, and m becomes l
		case 'l':
			p.line(point(0))
		case 'h':
			p.line(vector.Point{base[0] + n[0], p.at[1]})
		case 'v':
			p.line(vector.Point{p.at[0], base[1] + n[0]})
		case 'c':
			control = point(2)
			p.curve(point(0), control, point(4))
		case 's':
			control = point(0)
			p.curve(mirrored, control, point(2))
		case 'q':
			control = point(0)
			p.quadratic(control, point(2))
		case 't':
			control = mirrored
			p.quadratic(control, point(0))
		case 'a':
			p.arc(vector.Point{n[0], n[1]}, n[2]/180*math.Pi, n[3] != 0, n[4] != 0, point(5))
		case 'z':
			p.close()
		}
	}
	return p.finish(), nil
}

func (p *pathBuilder) quadratic(control, to vector.Point) {
	p.curve(add(p.at, times(sub(control, p.at), 2.0/3)), add(to, times(sub(control, to), 2.0/3)), to)
}

func (s *scanner) arguments(kind byte) (n [7]float64, ok bool) {
	for i := range argumentCounts[kind] {
		s.skip()
		// An arc's two flags are one digit each, and need no separator.
		if kind == 'a' && (i == 3 || i == 4) {
			if s.rest == "" || s.rest[0] != '0' && s.rest[0] != '1' {
				return n, false
			}
			n[i], s.rest = float64(s.rest[0]-'0'), s.rest[1:]
			continue
		}
		n[i], ok = s.number()
		if !ok {
			return n, false
		}
	}
	return n, true
}
