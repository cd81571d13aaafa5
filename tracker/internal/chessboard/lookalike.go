package chessboard

import (
	"image"
	"math"
	"math/cmplx"
	"slices"
)

// smallestSquare is the least mean side of a board's squares, in pixels.
const smallestSquare = 6

// isBoard reports whether a grid is that of a chessboard. Seen along its diagonals, any lattice of blobs has
// saddles with light and dark between them too: a keyboard, a tiled wall, or a cloth with dots.
func (g grid) isBoard(p *pyramid) bool {
	side, size := math.Sqrt(g.area()/float64(len(g))), p.reduced[0].Rect.Size()
	// A fisheye of 180° makes a board rougher by twice the square of the angle that one square spans.
	angle := math.Pi * side / float64(max(size.X, size.Y))
	return side >= smallestSquare && g.roughness() < 0.07+2*angle*angle && g.roundness(p) < 0.25
}

// roughness returns the median third difference along the grid's lines, as a share of a square's side.
// Perspective and distortion change a board's squares only gradually, so it is usually near 0.01.
func (g grid) roughness() float64 {
	differences := []float64{0}
	for place, a := range g {
		for _, d := range [2]image.Point{right, down} {
			if b, c, e := g[place.Add(d)], g[place.Add(d.Mul(2))], g[place.Add(d.Mul(3))]; b != nil && c != nil && e != nil {
				differences = append(differences, cmplx.Abs(e.at-3*c.at+3*b.at-a.at)/cmplx.Abs(c.at-b.at))
			}
		}
	}
	slices.Sort(differences)
	return differences[len(differences)/2]
}

// roundness returns how much the grey level at the middles of the squares' sides differs from that at their
// ends, as a share of the contrast. A straight edge has one level all along, whatever the blur and the
// exposure are. The outline of a blob touches such a side only in the middle.
func (g grid) roundness(p *pyramid) float64 {
	var difference, contrast float64
	for _, place := range g.places() {
		for _, d := range [2]image.Point{right, down} {
			a, b := g[place], g[place.Add(d)]
			if b == nil {
				continue
			}
			l := p.layerFor(a.width(), 16)
			start, _, _ := l.sample(a.at)
			end, _, _ := l.sample(b.at)
			middle, _, _ := l.sample((a.at+b.at)/2 - g.bow(place, d)/4)
			difference, contrast = difference+middle-(start+end)/2, contrast+a.contrast
		}
	}
	return math.Abs(difference) / contrast
}
