package capture

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/tracker"
)

// showsBorderlessPattern reports whether the frame shows the cells of one of the target's markers, but not
// the outline that a detector needs. That happens to a marker with no white margin on a dark background.
//
// The convex hull of the white cells runs along the pattern's sides. So two of the hull's longest edges
// span a parallelogram, in which the cells can be read.
func showsBorderlessPattern(frame *image.Gray, target tracker.Target) bool {
	var patterns [][][]bool
	for _, marker := range target.Markers {
		patterns = append(patterns, target.Dictionary.Cells(marker.ID))
	}
	for gap := 3; gap < frame.Rect.Dx()/16; gap += gap / 2 {
		for _, hull := range brightHulls(frame, gap) {
			sides := longestSides(hull)
			for i, a := range sides {
				for _, b := range sides[:i] {
					if levels := readCells(frame, hull, a, b, len(patterns[0])); levels != nil &&
						slices.ContainsFunc(patterns, func(cells [][]bool) bool { return matches(levels, cells) }) {
						return true
					}
				}
			}
		}
	}
	return false
}

// longestSides returns the hull's six longest edges, as vectors.
func longestSides(hull []image.Point) (sides []image.Point) {
	for i, p := range hull {
		sides = append(sides, p.Sub(hull[(i+1)%len(hull)]))
	}
	slices.SortFunc(sides, func(a, b image.Point) int { return cmp.Compare(b.X*b.X+b.Y*b.Y, a.X*a.X+a.Y*a.Y) })
	return sides[:min(len(sides), 6)]
}

// readCells samples the brightness on an n by n grid with the axes a and b. The grid's inner cells fill the
// hull's bounds along those axes. It returns nil if a and b are parallel.
func readCells(frame *image.Gray, hull []image.Point, a, b image.Point, n int) [][]uint8 {
	area := float64(a.X*b.Y - a.Y*b.X)
	if area < 0 {
		a, b, area = b, a, -area
	}
	if area == 0 {
		return nil
	}
	left, top, right, bottom := math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)
	for _, p := range hull {
		u, v := float64(p.X*b.Y-p.Y*b.X)/area, float64(a.X*p.Y-a.Y*p.X)/area
		left, top, right, bottom = min(left, u), min(top, v), max(right, u), max(bottom, v)
	}
	levels := make([][]uint8, n)
	for row := range n {
		for column := range n {
			u := left + (right-left)*(float64(column)-0.5)/float64(n-2)
			v := top + (bottom-top)*(float64(row)-0.5)/float64(n-2)
			levels[row] = append(levels[row], frame.GrayAt(int(u*float64(a.X)+v*float64(b.X)+0.5), int(u*float64(a.Y)+v*float64(b.Y)+0.5)).Y)
		}
	}
	return levels
}

// matches reports whether, in one of the four rotations, every white cell is clearly brighter than every
// black one.
func matches(levels [][]uint8, cells [][]bool) bool {
	n := len(cells)
	for turns := range 4 {
		darkestWhite, brightestBlack := 255, 0
		for i := range n * n {
			row, column := i/n, i%n
			level := int(levels[row][column])
			for range turns {
				row, column = column, n-1-row
			}
			if cells[row][column] {
				darkestWhite = min(darkestWhite, level)
			} else {
				brightestBlack = max(brightestBlack, level)
			}
		}
		if darkestWhite > brightestBlack+10 {
			return true
		}
	}
	return false
}
