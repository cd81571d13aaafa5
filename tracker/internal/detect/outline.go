package detect

import (
	"math"

	"github.com/kiseki-mr/kiseki/tracker/internal/warp"
)

// outline is a marker's shape in a picture: a quad whose sides a wide lens may have bent.
type outline struct {
	quad
	// bulges say how far the middle of each side lies from the straight line between its corners.
	bulges [4]Point
	// rise is the mean rise in brightness at the edge, over two samples.
	rise float64
	// guessed says that the outline was moved off the edge that it was fitted to.
	guessed bool
}

// grown returns the outline with each side moved outwards by a share of the marker's width.
func (o outline) grown(share float64) *outline {
	plane := warp.FromCorners(o.quad)
	for i, p := range (quad{{-share, -share}, {1 + share, -share}, {1 + share, 1 + share}, {-share, 1 + share}}) {
		o.quad[i].X, o.quad[i].Y = plane.At(p.X, p.Y)
	}
	o.guessed = true
	return &o
}

// stations is the number of places along a side at which its edge is looked for.
const stations = 8

// fitOutline moves each side of a quad onto the nearest edge from dark inside to light outside. It reports
// false if a side has no such edge. slack is the least distance to search, in pixels.
func fitOutline(p *picture, q quad, slack float64) (outline, bool) {
	o, ok := fitSides(p, q, slack)
	// If a corner moved far, as when it is covered, part of a side was out of reach. Search again from there.
	for i := range q {
		if ok && o.bulges == [4]Point{} && o.quad[i].sub(q[i]).len() > max(0.08*q.thickness(), 1.5*slack) {
			return fitSides(p, o.quad, slack)
		}
	}
	return o, ok
}

// fitSides is one round of [fitOutline]. The corners are where the fitted sides meet.
func fitSides(p *picture, q quad, slack float64) (o outline, ok bool) {
	// Each side is known by its two ends, and the directions in which it runs there.
	var ends, directions [4][2]Point
	area := q.area()
	for i := range q {
		side := q.side(i)
		length := side.len()
		normal, reach := Point{side.Y, -side.X}.scale(1/length), max(0.09*area/length, slack)
		var offsets, weights [stations]float64
		missing := 0
		for k := range stations {
			offsets[k], weights[k] = findEdge(p, q[i].add(side.scale(0.5+station(k)/2)), normal, reach)
			o.rise += weights[k] / (4 * stations)
			if weights[k] == 0 {
				missing++
			}
			if missing > 2 {
				return o, false
			}
		}
		middle, slope, bend := fitCurve(&offsets, &weights, reach)
		o.bulges[i] = normal.scale(-bend)
		for end, t := range [2]float64{-1, 1} {
			ends[i][end] = q[(i+end)%4].add(normal.scale(middle + slope*t + bend))
			directions[i][end] = side.scale(0.5).add(normal.scale(slope + 2*bend*t))
		}
	}
	for i := range q {
		from, along, to, across := ends[i][0], directions[i][0], ends[(i+3)%4][1], directions[(i+3)%4][1]
		o.quad[i] = from.add(along.scale(to.sub(from).cross(across) / along.cross(across)))
	}
	return o, o.convex()
}

// station returns the place of a station on a side that runs from -1 to 1. It keeps away from the corners,
// which blur rounds.
func station(k int) float64 { return 0.72 * (2*float64(k)/(stations-1) - 1) }

// findEdge looks for the steepest rise in brightness along a normal, within reach of a point. It returns the
// distance to it and its height, which is 0 if there is none.
func findEdge(p *picture, at, normal Point, reach float64) (offset, rise float64) {
	const most = 4
	taps := min(int(reach/0.8)+1, most)
	spacing := reach / float64(taps)
	var buffer [2*most + 5]float64
	profile := buffer[:2*taps+5]
	for j := range profile {
		profile[j] = p.at(at.add(normal.scale(spacing * float64(j-taps-2))))
	}
	for j := 2; j < len(profile)-2; j++ {
		before, here, after := profile[j]-profile[j-2], profile[j+1]-profile[j-1], profile[j+2]-profile[j]
		if here > max(rise, 0.5) && here >= before && here > after {
			// The vertex of the parabola through the three rises gives the peak between samples.
			rise, offset = here, (float64(j-taps-2)+(before-after)/(2*(before-2*here+after)))*spacing
		}
	}
	return offset, rise
}

// fitCurve fits middle + slope·t + bend·t² to the offsets of a side's edge, by iteratively reweighted least
// squares. bend is 0 unless a parabola fits far better than a line.
func fitCurve(offsets, rises *[stations]float64, reach float64) (middle, slope, bend float64) {
	var weights [stations]float64
	for k, rise := range rises {
		weights[k] = math.Sqrt(rise)
	}
	middle, slope, bend = fitParabola(offsets, &weights, 0)
	if math.Abs(bend) > 0.25 {
		worst := 0.0
		for k, offset := range offsets {
			worst = max(worst, math.Abs(offset-middle-(slope+bend*station(k))*station(k)))
		}
		if worst < 0.08*math.Abs(bend) {
			return middle, slope, bend
		}
	}
	const straight = 1e9
	for range 3 {
		middle, slope, _ = fitParabola(offsets, &weights, straight)
		for k, offset := range offsets {
			miss := (offset - middle - slope*station(k)) / (0.2 * reach)
			weights[k] = math.Sqrt(rises[k]) / (1 + miss*miss)
		}
	}
	return middle, slope, 0
}

// fitParabola solves the weighted least squares problem for a parabola, with a penalty of stiffness × bend².
func fitParabola(offsets, weights *[stations]float64, stiffness float64) (middle, slope, bend float64) {
	var n, t1, t2, t3, t4, y0, y1, y2 float64
	for k, w := range weights {
		t, y := station(k), offsets[k]
		n, t1, t2, t3, t4 = n+w, t1+w*t, t2+w*t*t, t3+w*t*t*t, t4+w*t*t*t*t
		y0, y1, y2 = y0+w*y, y1+w*y*t, y2+w*y*t*t
	}
	// Eliminating the constant leaves two equations.
	a, b, c, r, s := t2-t1*t1/n, t3-t1*t2/n, t4-t2*t2/n+stiffness, y1-t1*y0/n, y2-t2*y0/n
	slope, bend = (r*c-s*b)/(a*c-b*b), (s*a-r*b)/(a*c-b*b)
	return (y0 - slope*t1 - bend*t2) / n, slope, bend
}

// surface gives the brightness of a marker at any place on it.
type surface struct {
	picture *picture
	plane   warp.Homography
	bulges  [4]Point
	bent    bool
	// cell is the width of a cell, as a share of the marker's.
	cell float64
}

func (o *outline) surface(p *picture) surface {
	return surface{picture: p, plane: warp.FromCorners(o.quad), bulges: o.bulges, bent: o.bulges != [4]Point{}}
}

// at takes a position in cells, from the middle of the top left one. The sides' bulges are blended across the
// marker as in a Coons patch.
func (s *surface) at(column, row float64) float64 {
	u, v := (column+0.5)*s.cell, (row+0.5)*s.cell
	x, y := s.plane.At(u, v)
	p := Point{x, y}
	if s.bent {
		p = p.add(s.bulges[0].scale(1 - v).add(s.bulges[2].scale(v)).scale(4 * u * (1 - u)))
		p = p.add(s.bulges[3].scale(1 - u).add(s.bulges[1].scale(u)).scale(4 * v * (1 - v)))
	}
	return s.picture.at(p)
}
