package selfcal

import (
	"math"

	"github.com/kiseki-mr/kiseki/tracker/internal/six"
)

// These index the parameters of a lens in a [six.Vector], whose last place is not used. Lengths are shares of
// the picture's long side. The distortion is thus the same whatever the focal length turns out to be.
const (
	// LogFocal is the logarithm of the focal length.
	LogFocal = iota
	// K1 and K2 move a pixel at the distance r from the principal point to r·(1 + K1·r² + K2·r⁴).
	K1
	K2
	// CentreX and CentreY are the principal point's distance from the middle of the picture.
	CentreX
	CentreY
	// Parameters is their number.
	Parameters
)

// Evidence is a Gaussian likelihood of a lens in information form. That form can also say that nothing is
// known about a parameter, and the evidence of independent views simply adds up.
type Evidence struct {
	// Information is the inverse of the covariance, and Pull is its product with the mean.
	Information six.Matrix
	Pull        six.Vector
}

// Linearised returns the evidence of a least-squares fit that was made with some lens. The arguments are JᵀJ,
// Jᵀr and rᵀr, for the residuals r and their derivatives J by the lens, all divided by the residuals' variance.
//
// A wrong lens makes that variance large, and would so hide how wrong it is. The evidence is therefore scaled
// to the variance that would remain with the best lens.
func Linearised(lens six.Vector, information six.Matrix, gradient six.Vector, squares float64) Evidence {
	inverse, ok := information.Plus(0.01, ordinary.Information).Inverse()
	if !ok || !(squares > 0) {
		return Evidence{}
	}
	remaining := max(1-gradient.Dot(inverse.Apply(gradient))/squares, 0.01)
	return Evidence{}.plus(1/remaining, Evidence{information, information.Apply(lens).Plus(-1, gradient)})
}

// plus returns e + times·other.
func (e Evidence) plus(times float64, other Evidence) Evidence {
	return Evidence{e.Information.Plus(times, other.Information), e.Pull.Plus(times, other.Pull)}
}

// withFocal adds a measurement of the focal length.
func (e Evidence) withFocal(m measurement) Evidence {
	e.Information[LogFocal][LogFocal] += 1 / m.variance
	e.Pull[LogFocal] += m.logFocal / m.variance
	return e
}

// widened returns the evidence with independent errors of these standard deviations added to it.
func (e Evidence) widened(sigmas six.Vector) Evidence {
	most := precision(sigmas)
	inverse, ok := most.Plus(1, e.Information).Inverse()
	if !ok {
		return Evidence{}
	}
	share := most.Mul(inverse)
	return Evidence{share.Mul(e.Information), share.Apply(e.Pull)}
}

// precision returns the inverse covariance of independent errors.
func precision(sigmas six.Vector) (m six.Matrix) {
	for i, sigma := range sigmas {
		m[i][i] = 1 / (sigma * sigma)
	}
	return m
}

// measurement is a value of the parameter LogFocal.
type measurement struct{ logFocal, variance float64 }

// conflict returns the square of the distance between two measurements, in standard deviations.
func (m measurement) conflict(other measurement) float64 {
	difference := m.logFocal - other.logFocal
	return difference * difference / (m.variance + other.variance)
}

// ordinary is what is known of any tablet's main camera. It sees some 65° along the long side, and its
// picture is nearly straight and nearly centred.
var ordinary = Evidence{Information: precision(six.Vector{math.Inf(1), 0.2, 0.6, 0.01, 0.01, 1})}.
	withFocal(measurement{math.Log(focalOf(65 * math.Pi / 180)), 0.25 * 0.25})

// solve returns the likeliest lens, given the evidence and that the lens is an ordinary one.
func (e Evidence) solve() (lens six.Vector, focal measurement) {
	all := ordinary.plus(1, e)
	covariance, ok := all.Information.Inverse()
	if !ok {
		return Evidence{}.solve()
	}
	lens = covariance.Apply(all.Pull)
	return lens, measurement{lens[LogFocal], covariance[LogFocal][LogFocal]}
}

// focalOf returns the focal length for a field of view, as a share of the side along which that is taken.
func focalOf(fov float64) float64 { return 0.5 / math.Tan(fov/2) }
