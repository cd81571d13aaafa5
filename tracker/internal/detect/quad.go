package detect

import "math"

// Point is a place in a picture, in pixels from the centre of the top left one.
type Point struct{ X, Y float64 }

func (p Point) add(q Point) Point     { return Point{p.X + q.X, p.Y + q.Y} }
func (p Point) sub(q Point) Point     { return Point{p.X - q.X, p.Y - q.Y} }
func (p Point) scale(s float64) Point { return Point{p.X * s, p.Y * s} }
func (p Point) dot(q Point) float64   { return p.X*q.X + p.Y*q.Y }
func (p Point) cross(q Point) float64 { return p.X*q.Y - p.Y*q.X }
func (p Point) len() float64          { return math.Sqrt(p.dot(p)) }

// quad is a quadrilateral, with its corners clockwise. Side i runs from corner i to the next.
type quad [4]Point

func (q *quad) side(i int) Point { return q[(i+1)%4].sub(q[i]) }
func (q *quad) area() float64    { return q[2].sub(q[0]).cross(q[3].sub(q[1])) / 2 }
func (q *quad) centre() Point    { return q[0].add(q[1]).add(q[2]).add(q[3]).scale(0.25) }

// thickness returns the distance across the quad where it is narrowest, roughly.
func (q *quad) thickness() float64 {
	return 2 * q.area() / max(q.side(0).len()+q.side(2).len(), q.side(1).len()+q.side(3).len())
}

// convex reports whether the outline turns clockwise at each corner, by at least 10°.
func (q *quad) convex() bool {
	for i := range q {
		if a, b := q.side(i), q.side((i+1)%4); !(a.cross(b) > 0.17*a.len()*b.len()) {
			return false
		}
	}
	return true
}

// contains reports whether a point is inside a convex quad.
func (q *quad) contains(p Point) bool {
	for i := range q {
		if q.side(i).cross(p.sub(q[i])) < 0 {
			return false
		}
	}
	return true
}

// scaled returns the quad in a picture that is factor times as large.
func (q quad) scaled(factor float64) quad {
	for i, p := range q {
		q[i] = Point{(p.X+0.5)*factor - 0.5, (p.Y+0.5)*factor - 0.5}
	}
	return q
}

// inscribe returns a large quad with its corners on a convex hull, and the hull's area.
// It finds the two corners that are farthest from a diagonal, takes them as the next diagonal, and repeats.
func inscribe(hull []Point) (q quad, area float64) {
	q[0], q[2] = hull[0], hull[0]
	for i, p := range hull {
		area += p.cross(hull[(i+1)%len(hull)]) / 2
		if d, most := p.sub(q[0]), q[2].sub(q[0]); d.dot(d) > most.dot(most) {
			q[2] = p
		}
	}
	for range 4 {
		diagonal, least, most := q[2].sub(q[0]), math.Inf(1), math.Inf(-1)
		for _, p := range hull {
			across := diagonal.cross(p)
			if across < least {
				least, q[1] = across, p
			}
			if across > most {
				most, q[3] = across, p
			}
		}
		q = quad{q[1], q[2], q[3], q[0]}
	}
	return q, area
}
