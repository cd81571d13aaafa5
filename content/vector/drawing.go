// Package vector packs animated drawings. A drawing holds only keyframes of shapes, and clients interpolate
// between them. docs/drawings.md describes the packed format.
//
// Coordinates are in the drawing's own units, from its top left corner, with Y down as in SVG.
//
// It may import motion and internal/format. Start with [Drawing], and then read [Encode].
package vector

// Drawing is a rectangular page and the keyframes that are shown on it.
type Drawing struct {
	Width, Height float64
	// Scale is the length of one unit, in metres. Zero makes the longer side one metre.
	Scale float64
	// Keyframes are in order of time.
	Keyframes []Keyframe
}

// Keyframe is the whole picture at one time.
type Keyframe struct {
	// Time is in seconds.
	Time float64
	// Ease is the easing of the transition to the next keyframe.
	Ease Ease
	// Shapes are drawn in order, so the last is on top.
	Shapes []Shape
}

// Ease is the timing function of a transition. The zero value is linear.
type Ease struct {
	// Curve is x1, y1, x2, y2, as in the cubic-bezier() of CSS.
	Curve [4]float64
	// Hold keeps the picture unchanged until the next keyframe's time.
	Hold bool
}

// Shape is a path, a group of other shapes, or both. Start from [NewShape], because the zero value has no
// opacity and no scale.
type Shape struct {
	// ID links a shape to the one that it turns into: the shape with the same ID and the same parent in the
	// next keyframe. Shapes without an ID are linked in order. A shape with no partner fades in or out.
	ID string
	// Ease, if set, replaces the keyframe's easing for this shape and its children.
	Ease      *Ease
	Transform Transform
	// Opacity applies to the shape and its children as one picture.
	Opacity float64
	// Blend is a mix-blend-mode of CSS, or empty for the normal one.
	Blend string

	Path         []Contour
	Fill, Stroke Paint
	// EvenOdd selects the even-odd fill rule instead of the non-zero rule.
	EvenOdd bool
	Pen     Pen

	// Children are drawn over the path.
	Children []Shape
	// Clip and Mask limit where the shape is visible, unless they are empty. Clip acts by the alpha of its
	// shapes, and Mask by their luminance. Like Children, they move with Transform.
	Clip, Mask []Shape
}

// NewShape returns an opaque shape with the identity transform, no path and no paint.
func NewShape(id string) Shape {
	return Shape{
		ID: id, Opacity: 1,
		Transform: Transform{Scale: Point{1, 1}},
		Pen:       Pen{Width: 1, Cap: "butt", Join: "miter", MiterLimit: 4},
	}
}

// Transform scales, skews and rotates a shape about Origin, in that order, and then moves it. Each number
// is interpolated separately, so a shape keeps its size while it rotates.
type Transform struct {
	Origin, Scale Point
	// Skew adds this multiple of Y to X.
	Skew float64
	// Angle is in radians, clockwise on the page. It may be several turns.
	Angle float64
	Move  Point
}

// Point is X and Y.
type Point [2]float64

// Contour is a sequence of cubic Bézier segments. An open contour needs at least two vertices, and a closed
// one at least one.
type Contour struct {
	Vertices []Vertex
	Closed   bool
}

// Vertex is a point of a contour. In and Out are the control points before and after it, relative to At. A
// segment is straight if both of its control points are zero.
type Vertex struct {
	At, In, Out Point
}

// Pen says how a stroke is drawn, with the meanings that SVG gives.
type Pen struct {
	Width float64
	// Cap is "butt", "round" or "square". Join is "miter", "round" or "bevel".
	Cap, Join  string
	MiterLimit float64
	Dash       []float64
	DashOffset float64
	// Under puts the stroke under the fill.
	Under bool
}

// Color is sRGB red, green and blue, followed by alpha. It is not premultiplied.
type Color [4]uint8

// Paint is a gradient if Gradient is set, and otherwise a colour. The zero value paints nothing.
type Paint struct {
	Color    Color
	Gradient *Gradient
}

// Gradient is a linear or radial gradient. Its first and last colours extend beyond its ends.
type Gradient struct {
	Radial bool
	// From and To are the points, or the centres of the circles, at offsets 0 and 1.
	From, To             Point
	FromRadius, ToRadius float64
	// Matrix converts the points and radii above to the shape's space. It is a, b, c, d, e, f as in SVG.
	Matrix [6]float64
	// Stops are in order of offset. There is at least one.
	Stops []Stop
}

// Stop is a gradient's colour at an offset from 0 to 1.
type Stop struct {
	Offset float64
	Color  Color
}

func (c Contour) segments() int {
	if c.Closed {
		return len(c.Vertices)
	}
	return len(c.Vertices) - 1
}

// lists returns the three lists of shapes inside a shape.
func (s *Shape) lists() [3]*[]Shape { return [3]*[]Shape{&s.Children, &s.Clip, &s.Mask} }

func (p Point) add(q Point) Point     { return Point{p[0] + q[0], p[1] + q[1]} }
func (p Point) sub(q Point) Point     { return Point{p[0] - q[0], p[1] - q[1]} }
func (p Point) times(k float64) Point { return Point{p[0] * k, p[1] * k} }
func (p Point) squared() float64      { return p[0]*p[0] + p[1]*p[1] }
