package chessboard

import (
	"math"
	"math/cmplx"
)

// corner is a place where four squares meet.
type corner struct {
	// square is the one that lies to its right and below it, in the board's own directions.
	square
	// bowRight and bowDown are how far the two lines through it have curved aside after one square.
	bowRight, bowDown complex128
	// gainRight and gainDown are the share by which the light grows over one square.
	gainRight, gainDown float64
	// level is the mean grey level round it, and contrast the difference between its light and dark squares.
	level, contrast float64
	// asymmetry is the root mean square difference between opposite points round it, as a share of the
	// contrast.
	asymmetry float64
}

// width returns the least distance between opposite sides of the square, in pixels.
func (s square) width() float64 {
	return cross(s.right, s.down) / max(cmplx.Abs(s.right), cmplx.Abs(s.down))
}

// pair is two points that lie opposite each other round a corner: at bow + offset and at bow - offset.
// gain is the share by which the light is stronger at the first, and weaker at the second.
type pair struct {
	offset, bow complex128
	gain        float64
}

// window returns pairs of points about a pixel of the layer apart, in a cross along the corner's edges.
// Only the edges say where the corner is, and the middle of a light square may hold a marker.
func (c *corner) window(l *layer) (pairs []pair) {
	const length = 0.42 // of each arm, in squares: many boards have outer squares of half the size
	breadth := min(max(0.14, 2.2*l.shrink/c.width()), length)
	du, dv := max(l.shrink/cmplx.Abs(c.right), 0.01), max(l.shrink/cmplx.Abs(c.down), 0.01)
	for v := dv / 2; v < length; v += dv {
		for u := du / 2; u < length && min(u, v) < breadth; u += du {
			bow := times(c.bowRight, u*u) + times(c.bowDown, v*v)
			for _, u := range [2]float64{u, -u} {
				pairs = append(pairs, pair{times(c.right, u) + times(c.down, v), bow, c.gainRight*u + c.gainDown*v})
			}
		}
	}
	return pairs
}

// centre moves the corner to the point round which the picture is most symmetric, by Gauss-Newton steps
// until one is shorter than tolerance, in pixels of the layer. Four squares keep that symmetry under
// perspective, blur, a tone curve and white that bleeds into black, so none of those shifts the result.
//
// It reports false if the corner has moved too far to be the same one.
func (c *corner) centre(l *layer, tolerance float64) bool {
	start, pairs := c.at, c.window(l)
	for range 20 {
		var xx, xy, yy, sum, squares, count float64
		var pull complex128
		for _, p := range pairs {
			plus, gradientPlus, inside1 := l.sample(c.at + p.bow + p.offset)
			minus, gradientMinus, inside2 := l.sample(c.at + p.bow - p.offset)
			if !inside1 || !inside2 {
				continue
			}
			difference, g := plus-minus-p.gain*(plus+minus), gradientPlus-gradientMinus
			// The Cauchy loss discounts a glint, or a fingertip.
			weight := 1 / (1 + 16*difference*difference/(c.contrast*c.contrast))
			xx, xy, yy = xx+weight*real(g)*real(g), xy+weight*real(g)*imag(g), yy+weight*imag(g)*imag(g)
			pull, sum, squares, count = pull-times(g, weight*difference), sum+plus+minus, squares+difference*difference, count+1
		}
		step := times(complex(yy*real(pull)-xy*imag(pull), xx*imag(pull)-xy*real(pull)), 1/(xx*yy-xy*xy))
		c.at, c.level, c.asymmetry = c.at+step, sum/(2*count), math.Sqrt(squares/count)/c.contrast
		if !(cmplx.Abs(c.at-start) < 0.45*c.width()) || 3*count < float64(len(pairs)) {
			return false
		}
		if cmplx.Abs(step) < tolerance*l.shrink {
			break
		}
	}
	return true
}

// confirm measures the corner's contrast. It reports whether four edges leave the corner, each with its
// light square on the expected side. On the board's outline two of them are missing.
func (c *corner) confirm(l *layer) bool {
	offset := min(max(0.1, 1.5*l.shrink/c.width()), 0.3)
	if !c.light {
		offset = -offset
	}
	weakest, sum := math.Inf(1), 0.0
	for _, arm := range [4][2]complex128{{c.right, c.down}, {-c.right, -c.down}, {c.down, c.right}, {-c.down, -c.right}} {
		var contrast, count float64
		for _, share := range []float64{0.2, 0.27, 0.34} {
			if step, inside := l.step(c.at+times(arm[0], share), times(arm[1], offset)); inside {
				contrast, count = contrast+step, count+1
			}
		}
		if count == 0 {
			return false
		}
		weakest, sum = min(weakest, contrast/count), sum+contrast/count
	}
	c.contrast = sum / 4
	return weakest > max(0.4*c.contrast, leastContrast/2)
}

// locate looks for the corner near its predicted place, and reports whether it is there. It starts in a
// layer where the squares are small, from which a poor prediction still leads to the corner.
func (c *corner) locate(p *pyramid) bool {
	if !(c.width() > 3) {
		return false
	}
	expected, coarse, fine := c.contrast, p.layerFor(c.width(), 7), p.layerFor(c.width(), 16)
	// A coarse layer has a wide rim that cannot be sampled, so a failure there is not final.
	if rough := *c; coarse != fine && rough.centre(coarse, 0.1) {
		c.at = rough.at
	}
	return c.centre(fine, 0.05) && c.confirm(fine) && c.contrast > 0.25*expected && c.asymmetry*expected < 0.3*c.contrast
}
