package detect

import (
	"math"
	"math/bits"
)

// A marker is from minCells to maxCells across, with its border.
const minCells, maxCells = 6, 9

// minContrast is the least difference between black and white, in grey levels.
const minContrast = 5

// grid has a number for each cell, by row and column.
type grid [maxCells][maxCells]float64

// reader decodes what an outline holds, if that is a marker of n × n cells.
type reader struct {
	surface
	n int
	// levels is the brightness in the middle of each cell, and light is set by measureLight.
	levels, light grid
	// refused is the last reading that the picture did not confirm, which need not be checked again.
	refused uint64
}

// read decodes the marker inside an outline.
func read(p *picture, o *outline, book *Codebook) (Marker, bool) {
	r := reader{surface: o.surface(p)}
	r.sample(book.side + 2)
	whiteness, contrast := r.split(r.levels)
	if _, _, whiteBorder := r.bits(&whiteness); whiteBorder > r.n || !(contrast > max(minContrast, 0.2*o.rise)) {
		return Marker{}, false
	}
	// The cells are told apart in up to four ways: for slight blur, for noise, for heavy blur, and for shadows.
	index, ok := r.decode(r.sharpened(0.25), book)
	if !ok {
		index, ok = r.decode(r.levels, book)
	}
	if !ok {
		index, ok = r.decode(r.sharpened(0.75), book)
	}
	if !ok {
		index, ok = r.decode(r.evenlyLit(), book)
	}
	marker := Marker{ID: index / 4}
	for i := range marker.Corners {
		marker.Corners[i] = o.quad[(i+index)%4]
	}
	return marker, ok
}

// sample divides the surface into n × n cells, and measures them.
func (r *reader) sample(n int) {
	r.n, r.cell = n, 1/float64(n)
	for row := range n {
		for column := range n {
			r.levels[row][column] = r.at(float64(column), float64(row))
		}
	}
}

// decode returns the index of the code that the cells' levels show.
func (r *reader) decode(levels grid, book *Codebook) (index int, ok bool) {
	whiteness, _ := r.split(levels)
	reading, doubtful, whiteBorder := r.bits(&whiteness)
	if index, ok = book.lookUp(reading, doubtful); !ok || whiteBorder > r.n || reading == r.refused {
		return 0, false
	}
	r.refused = reading
	return index, r.confirm(reading, book.chance(bits.OnesCount64(reading^book.codes[index])), whiteBorder)
}

// onBorder reports whether a cell is one of the black ones round the pattern.
func (r *reader) onBorder(row, column int) bool {
	return min(row, column) == 0 || max(row, column) == r.n-1
}

// sharpened returns the levels after unsharp masking, which undoes some of the blur between cells.
func (r *reader) sharpened(strength float64) grid {
	sharp, y := r.levels, &r.levels
	for row := 1; row < r.n-1; row++ {
		for column := 1; column < r.n-1; column++ {
			sharp[row][column] += strength * (4*y[row][column] - y[row-1][column] - y[row+1][column] - y[row][column-1] - y[row][column+1])
		}
	}
	return sharp
}

// split divides the cells into dark and light ones by k-means, and rescales them so that the mean of the
// dark ones is -1 and that of the light ones 1. contrast is the difference that those means had.
func (r *reader) split(g grid) (whiteness grid, contrast float64) {
	black, white := math.Inf(1), math.Inf(-1)
	for row := range r.n {
		for _, level := range g[row][:r.n] {
			if level < black {
				black = level
			}
			if level > white {
				white = level
			}
		}
	}
	for range 2 {
		var sums, counts [2]float64
		for row := range r.n {
			for _, level := range g[row][:r.n] {
				class := 0
				if level > (black+white)/2 {
					class = 1
				}
				sums[class] += level
				counts[class]++
			}
		}
		black, white = sums[0]/counts[0], sums[1]/counts[1]
	}
	middle, scale := (black+white)/2, 2/(white-black)
	for row := range r.n {
		for column := range r.n {
			g[row][column] = (g[row][column] - middle) * scale
		}
	}
	return g, white - black
}

// bits returns the inner cells that are white and those that are nearly grey, each as a pattern, and counts the
// white cells in the border.
func (r *reader) bits(whiteness *grid) (reading, doubtful uint64, whiteBorder int) {
	for row := range r.n {
		for column, w := range whiteness[row][:r.n] {
			if r.onBorder(row, column) {
				if w > 0 {
					whiteBorder++
				}
				continue
			}
			reading, doubtful = reading<<1, doubtful<<1
			if w > 0 {
				reading |= 1
			}
			if math.Abs(w) < 0.4 {
				doubtful |= 1
			}
		}
	}
	return reading, doubtful, whiteBorder
}
