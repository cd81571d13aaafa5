package detect

import (
	"math"
	"math/bits"
	"slices"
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
	// readings are those made so far, which serve every codebook with this number of cells.
	readings []reading
	// refused says that one of them was a code, without errors, and that the picture did not confirm it.
	refused bool
	// doubt multiplies the probability of a chance match. It is high for a guessed outline, which is a second try.
	doubt float64
}

// start measures the cells inside an outline, and reports whether they could be a marker's.
func (r *reader) start(p *picture, o *outline, n int) bool {
	r.surface, r.doubt = o.surface(p), 1+9*float64(bit(o.guessed))
	r.sample(n)
	seen, contrast := r.split(&r.levels)
	r.readings, r.refused = r.readings[:0], false
	return seen.whiteBorder <= n && contrast > max(minContrast, 0.2*o.rise)
}

// clipped reports whether some cells are as bright as a picture can be. A video's white may be 235.
func (r *reader) clipped() bool {
	return slices.ContainsFunc(r.levels[1:r.n-1], func(row [maxCells]float64) bool { return slices.Max(row[1:r.n-1]) > 232 })
}

// reading is one way to tell the cells apart: which inner ones are white and which are nearly grey, each as a
// pattern, and how many of the border's are white.
type reading struct {
	pattern, doubtful uint64
	whiteBorder       int
}

// decode returns the index of the code that the cells show, and the number of cells that it corrected. It
// reads them in up to four ways: for slight blur, for noise, for heavy blur, and for shadows.
func (r *reader) decode(book *Codebook) (index, errors int, ok bool) {
	var checked uint64
	for way := range 4 {
		if way == len(r.readings) {
			r.readings = append(r.readings, r.read(way))
		}
		seen := r.readings[way]
		index, ok = book.lookUp(seen.pattern, seen.doubtful)
		if !ok || seen.whiteBorder > r.n || seen.pattern == checked {
			continue
		}
		errors = bits.OnesCount64(seen.pattern ^ book.codes[index])
		if r.confirm(seen, r.doubt*book.chance(errors)) {
			return index, errors, true
		}
		checked, r.refused = seen.pattern, r.refused || errors == 0 && seen.whiteBorder == 0
	}
	return 0, 0, false
}

// read tells the cells apart in one of the ways of [reader.decode].
func (r *reader) read(way int) reading {
	levels := r.levels
	switch way {
	case 0:
		levels = r.sharpened(0.25)
	case 2:
		levels = r.sharpened(0.75)
	case 3:
		levels = r.evenlyLit()
	}
	seen, _ := r.split(&levels)
	return seen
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

// split divides the cells into dark and light ones by k-means. contrast is the difference between their means.
func (r *reader) split(g *grid) (seen reading, contrast float64) {
	black, white := math.Inf(1), math.Inf(-1)
	for row := range r.n {
		for _, level := range g[row][:r.n] {
			black, white = min(black, level), max(white, level)
		}
	}
	for range 2 {
		var sums, counts [2]float64
		for row := range r.n {
			for _, level := range g[row][:r.n] {
				class := bit(level > (black+white)/2)
				sums[class] += level
				counts[class]++
			}
		}
		black, white = sums[0]/counts[0], sums[1]/counts[1]
	}
	middle, contrast := (black+white)/2, white-black
	for row := range r.n {
		for column, level := range g[row][:r.n] {
			if r.onBorder(row, column) {
				seen.whiteBorder += bit(level > middle)
			} else {
				seen.pattern = seen.pattern<<1 | uint64(bit(level > middle))
				seen.doubtful = seen.doubtful<<1 | uint64(bit(math.Abs(level-middle) < 0.2*contrast))
			}
		}
	}
	return seen, contrast
}

func bit(set bool) int {
	if set {
		return 1
	}
	return 0
}
