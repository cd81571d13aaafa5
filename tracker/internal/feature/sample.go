package feature

import (
	"math"

	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

// holds reports whether a square grid of side by side points lies inside the level. The grid is centred on a
// place, and its steps are the columns of a matrix.
func (l *level) holds(centre plane.Point, steps plane.Matrix, side int) bool {
	reach := float64(side-1) / 2
	x, y := reach*(math.Abs(steps.X.X)+math.Abs(steps.Y.X)), reach*(math.Abs(steps.X.Y)+math.Abs(steps.Y.Y))
	// The margin is for the rounding of the fixed-point steps.
	const margin = 0.01
	return centre.X-x > margin && centre.Y-y > margin && centre.X+x < float64(l.width-1)-margin && centre.Y+y < float64(l.height-1)-margin
}

// sample interpolates the level on such a grid, row by row. Points outside it take the nearest pixel.
func (l *level) sample(out []float32, centre plane.Point, steps plane.Matrix, side int) {
	reach := float64(side-1) / 2
	corner := centre.Sub(steps.Apply(plane.Point{X: reach, Y: reach}))
	if !l.holds(centre, steps, side) {
		for i := range side * side {
			out[i] = l.value(corner.Add(steps.Apply(plane.Point{X: float64(i % side), Y: float64(i / side)})))
		}
		return
	}
	// Fixed-point numbers spare the conversions from floating point, which are slow in WebAssembly.
	const one = 1 << 16
	stepX, stepY := int(steps.X.X*one), int(steps.X.Y*one)
	pix, width := l.pix, l.width
	for row := range side {
		start := corner.Add(steps.Y.Scale(float64(row)))
		x, y := int(start.X*one), int(start.Y*one)
		line := out[row*side : (row+1)*side]
		for i := range line {
			at, u, v := y>>16*width+x>>16, x&(one-1), y&(one-1)
			a, b, c, d := int(pix[at]), int(pix[at+1]), int(pix[at+width]), int(pix[at+width+1])
			top, bottom := a<<16+(b-a)*u, c<<16+(d-c)*u
			line[i] = float32(top<<16+(bottom-top)*v) * (1.0 / (one * one))
			x, y = x+stepX, y+stepY
		}
	}
}

// value interpolates the level at one place, or at the nearest one inside it.
func (l *level) value(p plane.Point) float32 {
	clamp := func(v float64, size int) (int, float32) {
		if !(v > 0) {
			return 0, 0
		}
		if v >= float64(size-1) {
			return size - 2, 1
		}
		whole := int(v)
		return whole, float32(v - float64(whole))
	}
	x, u := clamp(p.X, l.width)
	y, v := clamp(p.Y, l.height)
	at := y*l.width + x
	a, b, c, d := float32(l.pix[at]), float32(l.pix[at+1]), float32(l.pix[at+l.width]), float32(l.pix[at+l.width+1])
	top, bottom := a+(b-a)*u, c+(d-c)*u
	return top + (bottom-top)*v
}

// centre subtracts the mean from some values, and returns the sum of their squares after that.
func centre(values []float32) (squares float32) {
	var mean float32
	for _, v := range values {
		mean += v
	}
	mean /= float32(len(values))
	for i, v := range values {
		values[i] = v - mean
		squares += (v - mean) * (v - mean)
	}
	return squares
}

func dot(a, b []float32) (sum float32) {
	b = b[:len(a)]
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// template is a square of a picture, prepared for the inverse compositional form of Lucas-Kanade. Its slices all
// have a mean of zero.
type template struct {
	values, dx, dy []float32
	// squares is the sum of the squared values.
	squares float32
}

// fill sets the template from a grid that is one point larger on every side, and reports whether it has any
// contrast.
func (t *template) fill(grid []float32, side int) bool {
	for y := range side {
		above, row, below := grid[y*(side+2)+1:], grid[(y+1)*(side+2):], grid[(y+2)*(side+2)+1:]
		for x := range side {
			i := y*side + x
			t.values[i], t.dx[i], t.dy[i] = row[x+1], (row[x+2]-row[x])/2, (below[x]-above[x])/2
		}
	}
	t.squares = centre(t.values)
	return t.squares > float32(len(t.values))/4
}

// ignoreLight removes from a derivative whatever a change of brightness or of contrast could also explain.
func (t *template) ignoreLight(derivative []float32) {
	centre(derivative)
	share := dot(derivative, t.values) / t.squares
	for i, v := range t.values {
		derivative[i] -= share * v
	}
}

// compare centres a sample of another picture. It returns the factor that gives the sample the template's
// contrast, and the normalised cross-correlation of the two.
func (t *template) compare(sample []float32) (gain, likeness float64) {
	squares := float64(centre(sample)) + 1e-3
	gain = math.Sqrt(float64(t.squares) / squares)
	return gain, float64(dot(sample, t.values)) / (gain * squares)
}
