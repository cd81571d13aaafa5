package tracker

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/six"
)

// middleRowPose returns the pose at the exposure of the picture's middle row, which is the frame's time.
func (f *fit) middleRowPose() motion.Pose {
	if f.sweep.still() {
		return f.Pose
	}
	seconds := -f.sweep.readout.at(f.sweep.place)
	return f.sweep.after(f.Pose, seconds, f.trend(f.sweep.readout).meanVelocity(seconds).Plus(1, f.offTrend))
}

// solveVelocity fits the velocity together with the pose, for a shutter with the given readout.
//
// The shear of the edges tells the velocity across the view well, but confuses some of its other parts with
// the tilt and the distance. So the velocity that the neighbouring frames suggest serves as a Gaussian prior.
func (f *fit) solveVelocity(readout Readout) {
	wasStill, t := f.sweep.still(), f.trend(readout)
	f.sweep.readout = readout
	switch {
	case readout == Readout{}:
		if !wasStill {
			f.setVelocity(six.Vector{})
		}
		return
	case wasStill && t.smooth():
		f.setVelocity(t.meanVelocity(0))
	default:
		f.sweep.apply(f.edges)
	}
	distance := f.Apply(f.sweep.pivot).Len()
	for range 3 {
		model, ok := f.shearModel()
		if !ok {
			break
		}
		velocity := model.choose(t, distance)
		f.setVelocity(velocity)
		if model.shear(velocity) < 0.1*0.1*model.weight {
			break
		}
	}
	f.offTrend = f.sweep.velocity.Plus(-1, t.meanVelocity(0))
}

// setVelocity fits the pose again for another velocity.
func (f *fit) setVelocity(velocity six.Vector) {
	f.sweep.velocity = velocity
	f.sweep.apply(f.edges)
	f.estimate = solve(f.edges, f.estimate, 10)
}

// shearModel gives the edges' sum of squares as a quadratic function of the velocity, with the best pose
// for each velocity. Its regressors are the residual's derivatives by the velocity, and then the residual.
type shearModel struct {
	moments
	// at is the velocity at which the model was made.
	at six.Vector
}

func (f *fit) shearModel() (shearModel, bool) {
	m, ok := f.moments(func(o *observation, row *[unknowns]float64, residual float64) (x regressors) {
		delay := f.sweep.delay(o.place)
		for i := range 6 {
			x[i] = delay * row[i]
		}
		x[6] = residual
		return x
	})
	return shearModel{m, f.sweep.velocity}, ok
}

// choose returns the velocity to believe in, for a target at a distance.
//
// The frames may be unrelated photos of a target at rest, and then the trend is nonsense. So it is used only
// if its own velocity fits the edges about as well as rest does. A velocity from the edges alone must fit
// far better than rest.
func (m *shearModel) choose(t trend, distance float64) six.Vector {
	resting, allowed := m.misfit(six.Vector{}), 1.1
	if t.smooth() {
		allowed = 1.5
	}
	if len(t.nodes) > 0 && m.misfit(t.meanVelocity(0)) < allowed*resting {
		return m.best(t.meanVelocity(0), t.sigma(distance))
	}
	if alone := m.best(six.Vector{}, trend{}.sigma(distance)); m.misfit(alone) < 0.7*resting {
		return alone
	}
	return six.Vector{}
}

// best returns the likeliest velocity, given a prior with a standard deviation for each of its parts.
func (m *shearModel) best(prior, sigma six.Vector) six.Vector {
	var system normalSystem
	for i := range prior {
		copy(system.matrix[i][:6], m.products[i][:6])
		pull := m.variance / (sigma[i] * sigma[i])
		system.matrix[i][i] += pull
		system.right[i] = pull*(prior[i]-m.at[i]) - m.products[6][i]
	}
	system.matrix[6][6] = 1 // a velocity has no seventh unknown
	step, ok := system.solve(0)
	if !ok {
		return prior
	}
	return m.at.Plus(1, six.Vector(step[:]))
}

// shear returns the weighted sum of squares of how far a change to a velocity moves the edges.
func (m *shearModel) shear(velocity six.Vector) (sum float64) {
	step := velocity.Plus(-1, m.at)
	for i, x := range step {
		sum += x * step.Dot(six.Vector(m.products[i][:]))
	}
	return sum
}

// misfit returns the root of the edges' weighted sum of squares at a velocity.
func (m *shearModel) misfit(velocity six.Vector) float64 {
	step := velocity.Plus(-1, m.at)
	return math.Sqrt(max(m.products[6][6]+2*step.Dot(six.Vector(m.products[6][:]))+m.shear(velocity), 0))
}
