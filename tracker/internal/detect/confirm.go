package detect

import "math"

// confirm reports whether the picture really shows what was read. Almost anything with a dark outline can be
// read as some pattern, and in 4X4_1000 one pattern in 16 is a code. So the likelier a match is by chance, the
// more closely the picture must resemble the pattern.
func (r *reader) confirm(seen reading, chance float64) bool {
	// The odds against chance are about 10^digits. They are lower for a simple pattern, which everyday things
	// resemble far more often than random cells would, and for each white cell in the border.
	digits := min(-math.Log10(chance), float64(r.corners(seen.pattern))/4) - float64(seen.whiteBorder)
	const certain = 7
	if digits >= certain {
		return true
	}
	// These limits lie between the misfits of true markers and of chance matches, in bench/detector's pictures.
	enough, most := 0.03+0.035*digits, 0.06+0.07*digits
	misfit := r.misfit(seen.pattern, enough)
	if !(misfit > enough && misfit < most) {
		return misfit <= enough
	}
	// A marker with another number of cells can decode by chance, but then its own grid fits it better.
	for n := minCells; n <= maxCells; n++ {
		if n != r.n {
			rival := reader{surface: r.surface}
			rival.sample(n)
			if rival.misfit(rival.read(0).pattern, 0.8*misfit) < 0.8*misfit {
				return false
			}
		}
	}
	return true
}

// white returns 1 for a white cell of a pattern or of the margin round its marker, and 0 for a black one.
func (r *reader) white(pattern uint64, row, column int) int {
	if min(row, column) < 0 || max(row, column) >= r.n {
		return 1
	}
	if r.onBorder(row, column) {
		return 0
	}
	side := r.n - 2
	return int(pattern >> (side*(side-row) + side - column) & 1)
}

// corners counts the corners of a pattern's white shapes.
func (r *reader) corners(pattern uint64) (count int) {
	for row := range r.n - 1 {
		for column := range r.n - 1 {
			// The mixed difference of four cells is 1 at a corner, and 2 where two corners touch.
			count += abs(r.white(pattern, row, column) - r.white(pattern, row, column+1) -
				r.white(pattern, row+1, column) + r.white(pattern, row+1, column+1))
		}
	}
	return count
}

// patch has three by three samples of each cell, and one more all round, in the margin.
type patch [3*maxCells + 2][3*maxCells + 2]float64

// misfit returns the share of the picture's variance that a blurred drawing of the pattern does not explain.
// It tries several widths of blur along each axis, in even light and then in uneven, and returns the least
// share, or the first that is below goal.
func (r *reader) misfit(pattern uint64, goal float64) float64 {
	var seen patch
	size := 3*r.n + 2
	for y := range size {
		for x := range size {
			seen[y][x] = r.at(float64(x-2)/3, float64(y-2)/3)
		}
	}
	least := r.leastMisfit(&seen, pattern, goal)
	if least < goal {
		return least
	}
	r.measureLight()
	for y := range size {
		light := &r.light[min(max(y-1, 0)/3, r.n-1)]
		for x := range size {
			seen[y][x] = math.Log((seen[y][x] + darkFloor) / light[min(max(x-1, 0)/3, r.n-1)])
		}
	}
	return min(least, r.leastMisfit(&seen, pattern, goal))
}

// blurs has three Gaussian blurs, the most usual first. Each gives, for a cell's three samples along an axis,
// the weights of the cell before, the cell itself and the cell after.
var blurs = func() (blurs [3][3][3]float64) {
	for i, deviation := range []float64{0.14, 0.3, 0.5} {
		for sample := range 3 {
			offset := float64(sample-1) / 3
			before, after := math.Erfc((0.5+offset)/deviation/math.Sqrt2)/2, math.Erfc((0.5-offset)/deviation/math.Sqrt2)/2
			blurs[i][sample] = [3]float64{before, 1 - before - after, after}
		}
	}
	return blurs
}()

// leastMisfit is [reader.misfit] for one set of samples.
func (r *reader) leastMisfit(seen *patch, pattern uint64, goal float64) float64 {
	// The drawing has two rows and columns of white margin on each side.
	var drawing [maxCells + 4][maxCells + 4]float64
	for row := range r.n + 4 {
		for column := range r.n + 4 {
			drawing[row][column] = float64(r.white(pattern, row-2, column-2))
		}
	}
	size, least := 3*r.n+2, 1.0
	for _, across := range &blurs {
		var rows [maxCells + 4][len(seen)]float64
		for row := range r.n + 4 {
			for x := range size {
				w, cells := &across[(x+2)%3], drawing[row][(x+2)/3:]
				rows[row][x] = w[0]*cells[0] + w[1]*cells[1] + w[2]*cells[2]
			}
		}
		for _, down := range &blurs {
			var fit toneFit
			for y := range size {
				w, near := &down[(y+2)%3], rows[(y+2)/3:]
				for x, level := range seen[y][:size] {
					fit.add(w[0]*near[0][x]+w[1]*near[1][x]+w[2]*near[2][x], level)
				}
			}
			if misfit := fit.unexplained(); misfit < goal {
				return misfit
			} else if misfit < least {
				least = misfit
			}
		}
	}
	return least
}

// toneFit is a least squares fit of y as a parabola in x. Its curvature allows for a camera's tone curve, and
// for white that bleeds into black.
type toneFit struct{ n, x1, x2, x3, x4, y0, y1, y2, yy float64 }

func (f *toneFit) add(x, y float64) {
	xx := x * x
	f.n, f.x1, f.x2, f.x3, f.x4 = f.n+1, f.x1+x, f.x2+xx, f.x3+xx*x, f.x4+xx*xx
	f.y0, f.y1, f.y2, f.yy = f.y0+y, f.y1+x*y, f.y2+xx*y, f.yy+y*y
}

// unexplained returns the share of y's variance that the parabola leaves.
func (f *toneFit) unexplained() float64 {
	a, b, c := f.x2-f.x1*f.x1/f.n, f.x3-f.x1*f.x2/f.n, f.x4-f.x2*f.x2/f.n
	r, s := f.y1-f.x1*f.y0/f.n, f.y2-f.x2*f.y0/f.n
	return 1 - (r*r*c-2*r*s*b+s*s*a)/(a*c-b*b)/(f.yy-f.y0*f.y0/f.n)
}
