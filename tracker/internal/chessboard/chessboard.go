// Package chessboard finds the inner corners of a chessboard in a picture. The board may be partly covered
// or outside the picture, and its light squares may hold markers, as those of a ChArUco board do.
//
// It looks for saddle points of the brightness, from the smallest copy of the picture to the full size. A
// square whose sides join such points is the seed from which the board is grown, corner by corner.
//
// It may import nothing of ours. Start with [Find].
package chessboard

import (
	"image"
	"slices"
)

// Corner is an inner corner of a chessboard.
type Corner struct {
	// Column and Row count from 0. Seen from the front, the rows' direction is clockwise from the columns'.
	Column, Row int
	// X and Y are in pixels, from the centre of the picture's top left one.
	X, Y float64
}

const (
	// enoughCorners is how many corners a grid needs to be taken for a board, unless a smaller board is asked
	// for. Smaller grids occur by chance, as in a marker's cells.
	enoughCorners = 20
	// maxSeeds is the number of saddle points that are tried in each layer.
	maxSeeds = 300
	// maxSearchPixels is the size of the largest layer that is searched. A board with squares too small to be
	// found there is of no use for calibrating.
	maxSearchPixels = 5 << 20
)

// Find returns the corners of the largest chessboard in a frame, row by row, or nil. If size is not zero, it
// is the board's number of inner corners each way, and larger boards are ignored. The board is turned to
// fit that size, or else to have no more rows than columns.
func Find(frame *image.Gray, size image.Point) []Corner {
	if frame.Rect.Empty() {
		return nil
	}
	least := enoughCorners
	if size != (image.Point{}) {
		least = min(least, size.X*size.Y)
	}
	p := newPyramid(frame)
	var grids []grid
	for i := len(p.layers) - 1; i >= 0 && p.reduced[i].Rect.Dx()*p.reduced[i].Rect.Dy() <= maxSearchPixels; i-- {
		var best grid
		known := len(grids)
		grids = search(p, p.layer(i), grids)
		for _, g := range grids[known:] {
			if span := g.bounds().Size(); len(g) >= least && min(span.X, span.Y) >= 3 && fits(span, size) && g.area() > best.area() && g.isBoard(p) {
				best = g
			}
		}
		best.sharpen(p)
		if len(best) > 0 && len(best) >= least*3/4 {
			return best.corners(size)
		}
	}
	return nil
}

// search adds the grids that grow from a layer's saddle points to those found so far.
func search(p *pyramid, l *layer, grids []grid) []grid {
	saddles, seeds := l.saddles(), 0
	for _, seed := range saddles {
		// A grid of a few corners may be a false start, so its corners can seed another.
		if slices.ContainsFunc(grids, func(g grid) bool { return len(g) >= 9 && g.covers(seed.at) }) {
			continue
		}
		seeds++
		if seeds > maxSeeds {
			break
		}
		squares := l.squaresAt(seed, saddles)
		for _, s := range squares[:min(len(squares), 4)] {
			if g := grow(p, s, seed.contrast); len(g) > 4 {
				grids = append(grids, g)
				break
			}
		}
	}
	return grids
}

// fits reports whether a grid that spans some columns and rows can be part of a board of a size.
func fits(span, size image.Point) bool {
	return size == image.Point{} || span.X <= size.X && span.Y <= size.Y || span.Y <= size.X && span.X <= size.Y
}

// corners lists the grid's corners as [Find] returns them.
func (g grid) corners(size image.Point) (corners []Corner) {
	if span := g.bounds().Size(); (span.X < span.Y) != (size.X < size.Y) {
		turned := grid{}
		for place, c := range g {
			turned[image.Pt(place.Y, -place.X)] = c
		}
		g = turned
	}
	origin := g.bounds().Min
	for _, place := range g.places() {
		corners = append(corners, Corner{place.X - origin.X, place.Y - origin.Y, real(g[place].at), imag(g[place].at)})
	}
	return corners
}
