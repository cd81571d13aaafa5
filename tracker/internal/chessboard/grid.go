package chessboard

import (
	"cmp"
	"image"
	"maps"
	"math"
	"slices"
)

// grid holds a board's corners by column and row.
type grid map[image.Point]*corner

var (
	right      = image.Pt(1, 0)
	down       = image.Pt(0, 1)
	directions = [4]image.Point{right, down, {X: -1}, {Y: -1}}
)

// places returns the grid's columns and rows, row by row.
func (g grid) places() []image.Point {
	return slices.SortedFunc(maps.Keys(g), func(a, b image.Point) int { return cmp.Or(a.Y-b.Y, a.X-b.X) })
}

// grow returns the board that a square belongs to. It predicts each corner from those beside it, and looks
// for it there. So it follows perspective and distortion, and goes round whatever covers part of the board.
func grow(p *pyramid, seed square, contrast float64) grid {
	g := grid{}
	queue := []image.Point{{}, right, down, {1, 1}}
	for _, place := range queue {
		c := &corner{square: seed, contrast: contrast}
		c.at += times(seed.right, float64(place.X)) + times(seed.down, float64(place.Y))
		c.light = seed.light == (place.X == place.Y)
		if !c.locate(p) {
			return nil
		}
		g[place] = c
	}
	// A place that fails is tried again whenever it gains a neighbour, since the prediction is then better.
	for ; len(queue) > 0 && len(g) < maxCorners; queue = queue[1:] {
		for _, direction := range directions {
			place := queue[0].Add(direction)
			if g[place] != nil {
				continue
			}
			if c, ok := g.predict(place, g[queue[0]]); ok && c.locate(p) {
				g[place], queue = c, append(queue, place)
			}
		}
	}
	g.prune()
	return g
}

// maxCorners ends the growth over a pattern that fills a large photo.
const maxCorners = 10000

// predict returns the corner that is expected at a place, given a neighbour. Its position is a weighted mean
// of what the rows, the columns and the squares beside it suggest. It reports false if none does.
func (g grid) predict(place image.Point, neighbour *corner) (*corner, bool) {
	var sum complex128
	var weights float64
	suggest := func(at complex128, weight float64) { sum, weights = sum+times(at, weight), weights+weight }
	for i, d := range directions {
		side := directions[(i+1)%4]
		first, second, third := g[place.Add(d)], g[place.Add(d.Mul(2))], g[place.Add(d.Mul(3))]
		if first == nil {
			continue
		}
		if second != nil && third != nil {
			suggest(3*first.at-3*second.at+third.at, 4)
		} else if second != nil {
			suggest(2*first.at-second.at, 1)
		}
		if beside, diagonal := g[place.Add(side)], g[place.Add(d).Add(side)]; beside != nil && diagonal != nil {
			suggest(first.at+beside.at-diagonal.at, 2)
		}
	}
	if weights == 0 {
		return nil, false
	}
	c := &corner{square: neighbour.square, contrast: neighbour.contrast}
	c.at, c.light = times(sum, 1/weights), !neighbour.light
	c.right, c.down = g.side(place, c.at, right, c.right), g.side(place, c.at, down, c.down)
	return c, true
}

// side returns the vector along one square in a direction, at a corner with the given place and position.
// If no corners are there to measure it by, it returns fallback.
func (g grid) side(place image.Point, at complex128, direction image.Point, fallback complex128) complex128 {
	before, after := g[place.Sub(direction)], g[place.Add(direction)]
	switch {
	case before != nil && after != nil:
		return (after.at - before.at) / 2
	case before != nil:
		return at - before.at
	case after != nil:
		return after.at - at
	}
	for _, d := range directions {
		from := place.Add(d)
		if c := g[from]; c != nil && (g[from.Add(direction)] != nil || g[from.Sub(direction)] != nil) {
			return g.side(from, c.at, direction, fallback)
		}
	}
	return fallback
}

// bow returns how far the line of corners in a direction curves aside over one square, near a place.
func (g grid) bow(place, direction image.Point) complex128 {
	for _, middle := range []image.Point{place, place.Add(direction), place.Sub(direction)} {
		if before, c, after := g[middle.Sub(direction)], g[middle], g[middle.Add(direction)]; before != nil && c != nil && after != nil {
			along := unit(after.at - before.at)
			// Perspective makes the two sides unequal, and a parabola's sag is in proportion to their product.
			a, b := dot(c.at-before.at, along), dot(after.at-c.at, along)
			return times(along*1i, cross(along, before.at-c.at)*(a+b)*(a+b)/(4*a*b))
		}
	}
	return 0
}

// gain returns the share by which the light grows over one square in a direction, near a place. Of the slopes
// on both sides it takes the gentler, so that the edge of a shadow does not count for corners beside it.
func (g grid) gain(place, direction image.Point) float64 {
	for _, middle := range []image.Point{place, place.Add(direction), place.Sub(direction)} {
		if before, c, after := g[middle.Sub(direction)], g[middle], g[middle.Add(direction)]; before != nil && c != nil && after != nil {
			a, b := math.Log(c.level/before.level), math.Log(after.level/c.level)
			return max(min(a, b), min(max(a, b), 0))
		}
	}
	return 0
}

// prune removes corners that do not belong to a square with all its four corners. Such a spur is usually
// something beside the board that happens to be in line.
func (g grid) prune() {
	for _, place := range g.places() {
		inSquare := false
		for i, d := range directions {
			side := directions[(i+1)%4]
			inSquare = inSquare || g[place.Add(d)] != nil && g[place.Add(side)] != nil && g[place.Add(d).Add(side)] != nil
		}
		if !inSquare {
			delete(g, place)
		}
	}
}

// sharpen places every corner exactly, now that the shape of the squares round it is known. It drops those
// that are far less symmetric than the rest, because something lies over them.
func (g grid) sharpen(p *pyramid) {
	var asymmetries []float64
	for _, place := range g.places() {
		c := g[place]
		c.right, c.down = g.side(place, c.at, right, c.right), g.side(place, c.at, down, c.down)
		c.bowRight, c.bowDown = g.bow(place, right), g.bow(place, down)
		c.gainRight, c.gainDown = g.gain(place, right), g.gain(place, down)
	}
	for place, c := range g {
		if c.width() > 3 && c.centre(p.layerFor(c.width(), 32), 0.002) {
			asymmetries = append(asymmetries, c.asymmetry)
		} else {
			delete(g, place)
		}
	}
	if len(g) > 0 {
		slices.Sort(asymmetries)
		limit := max(3*asymmetries[len(asymmetries)/2], 0.15)
		maps.DeleteFunc(g, func(_ image.Point, c *corner) bool { return c.asymmetry > limit })
	}
}

// area returns the number of pixels that the board covers.
func (g grid) area() (sum float64) {
	for _, place := range g.places() {
		sum += cross(g[place].right, g[place].down)
	}
	return sum
}

// covers reports whether a point lies within half a square of one of the corners.
func (g grid) covers(at complex128) bool {
	for _, c := range g {
		if offset := at - c.at; 4*dot(offset, offset) < cross(c.right, c.down) {
			return true
		}
	}
	return false
}

// bounds returns the columns and rows that the grid spans.
func (g grid) bounds() (box image.Rectangle) {
	for place := range g {
		box = box.Union(image.Rectangle{place, place.Add(image.Pt(1, 1))})
	}
	return box
}
