package feature

import (
	"math"

	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
	"github.com/kiseki-mr/kiseki/tracker/internal/six"
)

// patchSide is the side of the square that an Aligner compares. A Patch has one more pixel all round.
const patchSide = 15

// Patch is the picture round a feature, as it was first seen.
type Patch struct {
	pix [(patchSide + 2) * (patchSide + 2)]uint8
	// size is that of its pixels, in those of the full picture.
	size float64
}

// Patch cuts out the patch of a corner. The feature is the patch's middle pixel, whose place it also returns.
func (p *Pyramid) Patch(c Corner) (patch Patch, at plane.Point) {
	l := &p.levels[c.level]
	at = l.local(c.At)
	x, y := int(at.X+0.5), int(at.Y+0.5)
	const side = patchSide + 2
	for row := range side {
		copy(patch.pix[row*side:(row+1)*side], l.pix[(y+row-side/2)*l.width+x-side/2:])
	}
	patch.size = l.size
	return patch, l.global(plane.Point{X: float64(x), Y: float64(y)})
}

// Aligner finds a patch in later pictures. It fits an affine warp, a brightness and a contrast, by the inverse
// compositional form of Lucas-Kanade (Baker and Matthews, 2004).
type Aligner struct {
	patch  *Patch
	values [patchSide * patchSide]float32
	// derivatives are by the shift, and then by the four entries of the warp.
	derivatives [6][patchSide * patchSide]float32
	squares     float32
	// inverse is that of the normal matrix, with the warp's prior.
	inverse six.Matrix
}

// warpPrior holds the warp near the expected one where the patch says little about it. It is the variance of a
// pixel over that of an entry of the warp.
const warpPrior = 6 * 6 / (0.03 * 0.03)

// Match is where a patch was found.
type Match struct {
	At plane.Point
	// Warp takes the surroundings of the feature, as it was first seen, to those in this picture.
	Warp plane.Matrix
	// Likeness is the normalised cross-correlation, and Covariance is that of At.
	Likeness   float64
	Covariance plane.Matrix
}

// Prepare sets the patch that the aligner looks for, and reports whether it can be aligned at all.
func (a *Aligner) Prepare(patch *Patch) bool {
	var grid [len(patch.pix)]float32
	for i, v := range patch.pix {
		grid[i] = float32(v)
	}
	d := &a.derivatives
	t := template{values: a.values[:], dx: d[0][:], dy: d[1][:]}
	if !t.fill(grid[:], patchSide) {
		return false
	}
	for i := range a.values {
		x, y := float32(i%patchSide-patchSide/2), float32(i/patchSide-patchSide/2)
		d[2][i], d[3][i], d[4][i], d[5][i] = d[0][i]*x, d[1][i]*x, d[0][i]*y, d[1][i]*y
	}
	var normal six.Matrix
	for i := range d {
		t.ignoreLight(d[i][:])
		for j := range i + 1 {
			normal[i][j] = float64(dot(d[i][:], d[j][:]))
		}
		if i >= 2 {
			normal[i][i] += warpPrior
		}
	}
	var ok bool
	a.inverse, ok = normal.Mirrored().Inverse()
	a.patch, a.squares = patch, t.squares
	return ok
}

// Align refines a place that is right to a pixel or two of the patch. expected is the warp that the camera's
// motion suggests. It reports false if the patch leaves the picture, or slides away.
func (a *Aligner) Align(p *Pyramid, at plane.Point, expected plane.Matrix) (Match, bool) {
	l := p.levelFor(a.patch.size, expected)
	m, toLevel, unwarp := Match{At: at, Warp: expected}, a.patch.size/l.size, expected.Inverse()
	var sample [patchSide * patchSide]float32
	for range 8 {
		if !l.holds(l.local(m.At), m.Warp.Scale(toLevel), patchSide) {
			return m, false
		}
		l.sample(sample[:], l.local(m.At), m.Warp.Scale(toLevel), patchSide)
		var products six.Vector
		products, m.Likeness = a.compare(&sample)
		off := unwarp.Mul(m.Warp)
		pull := six.Vector{}.Plus(warpPrior, six.Vector{0, 0, off.X.X - 1, off.X.Y, off.Y.X, off.Y.Y - 1})
		x := a.inverse.Apply(pull.Plus(1, products))
		m.Warp = m.Warp.Mul(plane.Matrix{X: plane.Point{X: 1 + x[2], Y: x[3]}, Y: plane.Point{X: x[4], Y: 1 + x[5]}}.Inverse())
		step := plane.Point{X: x[0], Y: x[1]}
		m.At = m.At.Sub(m.Warp.Apply(step).Scale(a.patch.size))
		if !(m.At.Sub(at).Len() < 3*l.size) || m.Likeness < 0.3 {
			return m, false
		}
		if step.Len() < 0.07 {
			break
		}
	}
	m.Covariance = a.covariance(m)
	return m, true
}

// compare returns the products of a sample with the six derivatives, once it has been given the patch's contrast, and
// its normalised cross-correlation with the patch. The patch and its derivatives have no mean, so one pass is enough.
func (a *Aligner) compare(sample *[patchSide * patchSide]float32) (products six.Vector, likeness float64) {
	var sum, squares, product, s0, s1, s2, s3, s4, s5 float32
	d, middle := &a.derivatives, sample[len(sample)/2]
	for i, v := range sample {
		v -= middle
		sum, squares, product = sum+v, squares+v*v, product+v*a.values[i]
		s0, s1, s2 = s0+v*d[0][i], s1+v*d[1][i], s2+v*d[2][i]
		s3, s4, s5 = s3+v*d[3][i], s4+v*d[4][i], s5+v*d[5][i]
	}
	spread := float64(squares-sum*sum/float32(len(sample))) + 1
	gain := math.Sqrt(float64(a.squares) / spread)
	return products.Plus(gain, six.Vector{float64(s0), float64(s1), float64(s2), float64(s3), float64(s4), float64(s5)}), float64(product) / (gain * spread)
}

// covariance estimates a match's from what is left of the difference between the two pictures.
func (a *Aligner) covariance(m Match) plane.Matrix {
	// Neighbouring pixels err together, so several count as one. No match is better than floor pixels.
	const correlated, floor = 4, 0.03
	variance := correlated * (2*(1-m.Likeness)*float64(a.squares)/float64(len(a.values)) + 0.5)
	shift := plane.Matrix{X: plane.Point{X: a.inverse[0][0], Y: a.inverse[1][0]}, Y: plane.Point{X: a.inverse[1][0], Y: a.inverse[1][1]}}
	warp := m.Warp.Scale(a.patch.size)
	return warp.Mul(shift.Scale(variance).Add(plane.Scaling(floor * floor))).Mul(warp.Transposed())
}

// Search looks for the patch within about reach pixels of a place, by trying every shift at half its resolution.
// It returns the best place, which Align can refine, and reports whether that is like the patch at all.
func (patch *Patch) Search(p *Pyramid, at plane.Point, warp plane.Matrix, reach float64) (plane.Point, bool) {
	const side, most = (patchSide + 1) / 2, 8
	var small [side * side]float32
	for i := range small {
		rows := patch.pix[(i/side*2)*(patchSide+2)+i%side*2:]
		for j, weight := range [9]float32{1, 2, 1, 2, 4, 2, 1, 2, 1} {
			small[i] += weight * float32(rows[j/3*(patchSide+2)+j%3])
		}
	}
	squares := centre(small[:])
	l, steps := p.levelFor(2*patch.size, warp), warp.Scale(2*patch.size)
	radius := min(int(math.Ceil(reach/steps.X.Len())), most)
	wide := side + 2*radius
	var grid [(side + 2*most) * (side + 2*most)]float32
	l.sample(grid[:], l.local(at), steps.Scale(1/l.size), wide)
	best, shift := 0.6, plane.Point{X: math.NaN()}
	for y := range 2*radius + 1 {
		for x := range 2*radius + 1 {
			var sum, sumSquares, product float32
			for row := range side {
				line, wanted := (*[side]float32)(grid[(y+row)*wide+x:]), (*[side]float32)(small[row*side:])
				for i, v := range line {
					sum, sumSquares, product = sum+v, sumSquares+v*v, product+v*wanted[i]
				}
			}
			likeness := float64(product) / math.Sqrt(float64(squares*(sumSquares-sum*sum/(side*side)+16)))
			if likeness > best {
				best, shift = likeness, plane.Point{X: float64(x - radius), Y: float64(y - radius)}
			}
		}
	}
	return at.Add(steps.Apply(shift)), !math.IsNaN(shift.X)
}

// levelFor returns the level whose pixels are most like a patch's pixels of some size, after a warp.
func (p *Pyramid) levelFor(size float64, warp plane.Matrix) *level {
	area, index := size*size*warp.Determinant(), 0
	for ; area > 2.5 && index < len(p.levels); area /= 4 {
		index++
	}
	return p.at(index)
}
