package vector

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"unicode/utf8"
)

// check defines what a valid drawing is. Encode and Decode both use it.
func (d *Drawing) check() error {
	switch {
	case !inRange(d.Width, d.Height) || min(d.Width, d.Height) < 1e-3:
		return fmt.Errorf("the page is %g by %g: each side must be from 0.001 to %g", d.Width, d.Height, maxNumber)
	case !inRange(d.Scale) || d.Scale < 0:
		return fmt.Errorf("the scale is %g: it must be from 0 to %g", d.Scale, maxNumber)
	case len(d.Keyframes) == 0 || len(d.Keyframes) > maxKeyframes:
		return fmt.Errorf("there are %d keyframes: a drawing has from 1 to %d", len(d.Keyframes), maxKeyframes)
	}
	var total sizeCounter
	for i, key := range d.Keyframes {
		var err error
		switch {
		case !inRange(key.Time) || key.Time < 0:
			err = fmt.Errorf("its time is %g s: it must be from 0 to %g", key.Time, maxNumber)
		case i > 0 && ticks(key.Time) <= ticks(d.Keyframes[i-1].Time):
			err = fmt.Errorf("its time, %g s, must be later than the %g s of the one before", key.Time, d.Keyframes[i-1].Time)
		default:
			err = errors.Join(key.Ease.check(), total.add(key.Shapes, 1))
		}
		if err != nil {
			return fmt.Errorf("keyframe %d: %w", i+1, err)
		}
	}
	return nil
}

// ticks converts a time to the unit in which it is stored, which is 0.1 ms.
func ticks(seconds float64) float64 { return math.Round(seconds * 1e4) }

// inRange reports whether all values lie within ±maxNumber. NaN does not.
func inRange(values ...float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !(math.Abs(v) <= maxNumber) })
}

func (e Ease) check() error {
	if c := e.Curve; !inRange(c[:]...) || min(c[0], c[2]) < 0 || max(c[0], c[2]) > 1 {
		return fmt.Errorf("the easing curve is %v: its first and third numbers must be from 0 to 1", c)
	}
	return nil
}

// sizeCounter totals the shapes and vertices of all keyframes. The totals are limited because a small file
// can repeat a large shape many times.
type sizeCounter struct{ shapes, vertices int }

// add counts and validates shapes, and all the shapes inside them.
func (c *sizeCounter) add(shapes []Shape, depth int) error {
	if len(shapes) == 0 {
		return nil
	}
	if depth > maxDepth {
		return fmt.Errorf("shapes are nested more than %d deep", maxDepth)
	}
	seen := map[string]bool{}
	for i := range shapes {
		s := &shapes[i]
		if s.ID != "" && seen[s.ID] {
			return fmt.Errorf("two shapes have the id %q: give one of them another", s.ID)
		}
		seen[s.ID] = true
		c.count(s)
		if c.shapes > maxShapes || c.vertices > maxVertices {
			return fmt.Errorf("the keyframes together have more than %d shapes or %d vertices", maxShapes, maxVertices)
		}
		err := s.check()
		for _, list := range s.lists() {
			if err == nil {
				err = c.add(*list, depth+1)
			}
		}
		if err != nil && s.ID != "" {
			return fmt.Errorf("shape %.40q: %w", s.ID, err)
		} else if err != nil {
			return fmt.Errorf("shape %d: %w", i+1, err)
		}
	}
	return nil
}

func (c *sizeCounter) count(s *Shape) {
	c.shapes++
	c.vertices += len(s.Pen.Dash)
	for _, contour := range s.Path {
		c.vertices += len(contour.Vertices)
	}
	for _, g := range []*Gradient{s.Fill.Gradient, s.Stroke.Gradient} {
		if g != nil {
			c.vertices += len(g.Stops)
		}
	}
}

var errRange = fmt.Errorf("a number is not finite, or is beyond %g", maxNumber)

func (s *Shape) check() error {
	t, pen := s.Transform, s.Pen
	switch {
	case len(s.ID) > maxID || !utf8.ValidString(s.ID):
		return fmt.Errorf("an id must be UTF-8 of at most %d bytes", maxID)
	case !inRange(t.Origin[0], t.Origin[1], t.Scale[0], t.Scale[1], t.Move[0], t.Move[1], t.Skew, degrees(t.Angle)),
		!inRange(s.Opacity, pen.Width, pen.MiterLimit, pen.DashOffset), !inRange(pen.Dash...):
		return errRange
	case s.Opacity < 0 || s.Opacity > 1:
		return fmt.Errorf("the opacity is %g: it must be from 0 to 1", s.Opacity)
	case pen.Width < 0 || pen.MiterLimit < 0 || slices.ContainsFunc(pen.Dash, func(d float64) bool { return d < 0 }):
		return errors.New("a width, a miter limit or a dash is negative")
	case !slices.Contains(caps, pen.Cap) || !slices.Contains(joins, pen.Join):
		return fmt.Errorf("the cap is %q and the join %q: they must be among %q and %q", pen.Cap, pen.Join, caps, joins)
	case !slices.Contains(blends, s.Blend):
		return fmt.Errorf("the blend mode %q is not among %q", s.Blend, blends)
	case s.Ease != nil && s.Ease.check() != nil:
		return s.Ease.check()
	}
	for _, c := range s.Path {
		if c.segments() < 1 {
			return errors.New("a line needs at least two points")
		}
		for _, v := range c.Vertices {
			if !inRange(v.At[0], v.At[1], v.In[0], v.In[1], v.Out[0], v.Out[1]) {
				return errRange
			}
		}
	}
	return errors.Join(s.Fill.Gradient.check(), s.Stroke.Gradient.check())
}

func (g *Gradient) check() error {
	if g == nil {
		return nil
	}
	if !inRange(g.From[0], g.From[1], g.To[0], g.To[1], g.FromRadius, g.ToRadius) || !inRange(g.Matrix[:]...) {
		return errRange
	}
	if len(g.Stops) == 0 || min(g.FromRadius, g.ToRadius) < 0 {
		return errors.New("a gradient has no colours, or a negative radius")
	}
	last := 0.0
	for _, stop := range g.Stops {
		if !(stop.Offset >= last && stop.Offset <= 1) {
			return errors.New("a gradient's offsets must rise from 0 to 1")
		}
		last = stop.Offset
	}
	return nil
}

func degrees(radians float64) float64 { return radians / math.Pi * 180 }
