package detect

import "math"

// evenlyLit returns the logarithms of the levels, after dividing each by the light that falls on its cell.
func (r *reader) evenlyLit() (even grid) {
	r.measureLight()
	for row := range r.n {
		for column := range r.n {
			even[row][column] = math.Log((r.levels[row][column] + darkFloor) / r.light[row][column])
		}
	}
	return even
}

// darkFloor is added to levels before they are divided, so that the noise in very dark cells does not count.
const darkFloor = 8

// measureLight estimates the light on each cell. It is known round the outline, from the black border and the
// white margin, and Shepard's method carries it inwards.
func (r *reader) measureLight() {
	var sums, weights grid
	last := r.n - 1
	for i := range r.n {
		for _, s := range [4]struct{ row, column, down, right int }{{0, i, -1, 0}, {last, i, 1, 0}, {i, 0, 0, -1}, {i, last, 0, 1}} {
			margin := r.at(float64(s.column)+0.9*float64(s.right), float64(s.row)+0.9*float64(s.down))
			light := math.Sqrt((r.levels[s.row][s.column] + darkFloor) * (margin + darkFloor))
			for row := range r.n {
				for column := range r.n {
					weight := nearness[abs(row-s.row)][abs(column-s.column)]
					sums[row][column] += weight * light
					weights[row][column] += weight
				}
			}
		}
	}
	for row := range r.n {
		for column := range r.n {
			r.light[row][column] = sums[row][column] / weights[row][column]
		}
	}
}

// nearness is the weight of a cell that is so many rows and columns away.
var nearness = func() (weights grid) {
	for row := range maxCells {
		for column := range maxCells {
			weights[row][column] = math.Pow(0.5+float64(row*row+column*column), -2)
		}
	}
	return weights
}()

func abs(i int) int { return max(i, -i) }
