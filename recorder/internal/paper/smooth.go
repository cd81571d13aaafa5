package paper

import (
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder/internal/banded"
)

// channels are x, y, z and the four components of the quaternion.
const channels = 7

// Smooth is a Savitzky-Golay filter for uneven times. It fits a least-squares polynomial of the given
// degree to the window around each sample, and returns a key with that polynomial's pose and velocity
// there. Times must rise strictly.
func Smooth(samples []motion.Sample, window, degree int) motion.Curve {
	values := make([][channels]float64, len(samples))
	previous := samples[0].Rotation
	for i, s := range samples {
		p, q := s.Position, s.Rotation
		if q.Dot(previous) < 0 {
			q = motion.Quat{X: -q.X, Y: -q.Y, Z: -q.Z, W: -q.W}
		}
		values[i], previous = [channels]float64{p.X, p.Y, p.Z, q.X, q.Y, q.Z, q.W}, q
	}
	window = min(window, len(samples))
	path := make(motion.Curve, len(samples))
	var fitted polynomial
	fittedFrom := -1
	for i, s := range samples {
		if from := min(max(i-window/2, 0), len(samples)-window); from != fittedFrom {
			fitted.fit(samples[from:from+window], values[from:from+window], min(degree, window-1))
			fittedFrom = from
		}
		path[i] = fitted.key(s.Time)
	}
	return path
}

// polynomial is a sum of Chebyshev polynomials, which keeps the normal equations well conditioned
// at the paper's degree 15, where plain powers fail.
type polynomial struct {
	centre, radius float64
	coefficients   [channels][]float64
	value, slope   []float64
	normal         banded.Matrix
}

// basis sets value and slope to the Chebyshev polynomials at time t and their derivatives.
func (p *polynomial) basis(t float64, degree int) {
	x := (t - p.centre) / p.radius
	p.value, p.slope = append(p.value[:0], 1, x), append(p.slope[:0], 0, 1)
	for k := 2; k <= degree; k++ {
		p.value = append(p.value, 2*x*p.value[k-1]-p.value[k-2])
		p.slope = append(p.slope, 2*p.value[k-1]+2*x*p.slope[k-1]-p.slope[k-2])
	}
}

// fit fits the polynomial by least squares. If the system is singular, it tries a lower degree.
func (p *polynomial) fit(samples []motion.Sample, values [][channels]float64, degree int) {
	first, last := samples[0].Time, samples[len(samples)-1].Time
	p.centre, p.radius = (first+last)/2, max((last-first)/2, 1e-9)
	p.normal.Reset(degree+1, degree)
	for c := range p.coefficients {
		p.coefficients[c] = append(p.coefficients[c][:0], make([]float64, degree+1)...)
	}
	for i, s := range samples {
		p.basis(s.Time, degree)
		for j, b := range p.value[:degree+1] {
			for k := range j + 1 {
				p.normal.Add(j, k, b*p.value[k])
			}
			for c, v := range values[i] {
				p.coefficients[c][j] += b * v
			}
		}
	}
	if !p.normal.Factor() {
		p.fit(samples, values, degree-1)
		return
	}
	for _, c := range p.coefficients {
		p.normal.Solve(c)
	}
}

func (p *polynomial) key(t float64) motion.Key {
	p.basis(t, len(p.coefficients[0])-1)
	var v, d [channels]float64
	for c, coefficients := range p.coefficients {
		for k, a := range coefficients {
			v[c] += a * p.value[k]
			d[c] += a * p.slope[k] / p.radius
		}
	}
	q := motion.Quat{X: v[3], Y: v[4], Z: v[5], W: v[6]}
	spin := motion.Quat{X: d[3], Y: d[4], Z: d[5], W: d[6]}.Mul(q.Inverse()) // ω = 2·q′·q⁻¹
	velocity := motion.Velocity{
		Linear:  motion.Vec3{X: d[0], Y: d[1], Z: d[2]},
		Angular: motion.Vec3{X: spin.X, Y: spin.Y, Z: spin.Z}.Scale(2 / max(q.Dot(q), 1e-9)),
	}
	pose := motion.Pose{Position: motion.Vec3{X: v[0], Y: v[1], Z: v[2]}, Rotation: q.Unit()}
	return motion.Key{Time: t, Pose: pose, In: velocity, Out: velocity}
}
