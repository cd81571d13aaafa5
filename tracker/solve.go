package tracker

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
)

// observation says that a point of the target appears on a line in the image. An edge gives one observation
// and a corner gives two. The lens distortion is linearised at that place, so the solver needs only a
// pinhole model.
type observation struct {
	// rest is the point's place on the target. point is where the target's motion has carried it when its
	// row is exposed, as a [sweep] works out.
	point, rest motion.Vec3
	// place is where it is seen, as [Camera.place] gives it.
	place Point
	// The point misses the line by gradient·ideal(point) - offset pixels.
	gradient Point
	offset   float64
	weight   float64
	// bleeds is the factor of the bleed in the residual. For an edge, whose gradient points from black to
	// white, it is the width of the blur in pixels, or 1 until that is measured. For a corner it is 0.
	bleeds float64
	// face is the index of its face, and axis is the face's axis that crosses an edge.
	face, axis int
}

// group returns the index of the observation's group in [estimate.groupBleeds].
func (o *observation) group() int { return 2*o.face + o.axis }

// estimate is what the solver finds.
type estimate struct {
	motion.Pose
	// bleed is how far white spreads into black, in widths of the blur. groupBleeds has what each group of
	// edges adds to it, and may be short or nil. Copies share it, so it is replaced and never changed.
	bleed       float64
	groupBleeds []float64
}

// miss returns an observation's residual with its group's bleed, for the estimate's pose as a matrix.
func (e *estimate) miss(o *observation, p *poseMatrix) float64 {
	if group := o.group(); group < len(e.groupBleeds) {
		return o.residual(p, e.bleed+e.groupBleeds[group])
	}
	return o.residual(p, e.bleed)
}

// unknowns counts what the solver finds: three for a rotation and three for a translation, both in the
// target's frame, and the bleed.
const unknowns = 7

// residual returns the signed distance from the projected point to the observed line, in pixels.
func (o *observation) residual(p *poseMatrix, bleed float64) float64 {
	return o.gradient.dot(ideal(p.apply(o.point))) - o.offset - bleed*o.bleeds
}

// derivative returns the residual's row of the Jacobian, for a rotation about pivot.
func (o *observation) derivative(p *poseMatrix, pivot motion.Vec3) [unknowns]float64 {
	at := p.apply(o.point)
	g := o.gradient.scale(1 / at.Z)
	shift := p.rotateInverse(motion.Vec3{X: -g.X, Y: g.Y, Z: -g.dot(ideal(at))})
	turn := o.point.Sub(pivot).Cross(shift)
	return [unknowns]float64{turn.X, turn.Y, turn.Z, shift.X, shift.Y, shift.Z, -o.bleeds}
}

// twist converts the first six unknowns to a pose: a rotation about pivot, and then a translation.
func twist(x []float64, pivot motion.Vec3) motion.Pose {
	turn := motion.Exp(motion.Vec3{X: x[0], Y: x[1], Z: x[2]})
	return motion.Pose{Rotation: turn, Position: pivot.Sub(turn.Rotate(pivot)).Add(motion.Vec3{X: x[3], Y: x[4], Z: x[5]})}
}

func centroid(observations []observation) (sum motion.Vec3) {
	for i := range observations {
		sum = sum.Add(observations[i].point)
	}
	return sum.Scale(1 / float64(len(observations)))
}

// solve fits the pose by Levenberg-Marquardt with a Cauchy loss. The loss's width is taken from the
// residuals at each iteration. It is thus wide for bent paper or a poor start, and otherwise narrow enough
// to ignore the edge of a finger.
func solve(observations []observation, e estimate, iterations int) estimate {
	pivot, damping := centroid(observations), 1e-6
	residuals, trial := make([]float64, len(observations)), make([]float64, len(observations))
	fillResiduals(residuals, observations, e)
	var l linearised
	for range iterations {
		l.update(observations, e, residuals, pivot)
		cost := loss(observations, residuals, l.width) + l.cost(e.groupBleeds, l.width)
		system := l.normalEquations()
		for {
			x, ok := system.solve(damping)
			if !ok || damping > 1e3 {
				return e
			}
			next := estimate{Pose: e.Mul(twist(x[:], pivot)), bleed: e.bleed + x[6]}
			next.Rotation = next.Rotation.Unit()
			fillResiduals(trial, observations, next)
			next.groupBleeds = l.fit(trial)
			nextCost := loss(observations, trial, l.width) + l.cost(next.groupBleeds, l.width)
			if math.Abs(cost-nextCost) <= 2e-4*cost+1e-12 {
				return next
			}
			if nextCost < cost {
				e, residuals, trial, damping = next, trial, residuals, damping/10
				break
			}
			damping = max(damping*10, 1e-3)
		}
	}
	return e
}

func fillResiduals(residuals []float64, observations []observation, e estimate) {
	p := matrixOf(e.Pose)
	for i := range observations {
		residuals[i] = e.miss(&observations[i], p)
	}
}

// lossWidthInSigmas is the width at which the Cauchy loss is 95% as efficient as least squares on Gaussian
// noise, in standard deviations.
const lossWidthInSigmas = 2.4

// lossWidth returns the width of the Cauchy loss for the residuals.
func lossWidth(residuals []float64) float64 {
	const sampled = 64 // enough for a quantile, and far quicker to sort
	sizes := make([]float64, 0, 2*sampled)
	for i := 0; i < len(residuals); i += max(1, len(residuals)/sampled) {
		sizes = append(sizes, math.Abs(residuals[i]))
	}
	return max(lossWidthInSigmas*quantile(sizes, 0.68), 0.05)
}

// quantile returns the value below which the share q of the values lie. It reorders them, by Hoare's
// selection, which is several times quicker than sorting.
func quantile(values []float64, q float64) float64 {
	wanted := int(q * float64(len(values)))
	for low, high := 0, len(values)-1; low < high; {
		pivot, i, j := values[wanted], low, high
		for i <= j {
			for values[i] < pivot {
				i++
			}
			for values[j] > pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}
		if j < wanted {
			low = i
		}
		if wanted < i {
			high = j
		}
	}
	return values[wanted]
}

// loss returns the weighted Cauchy loss of the residuals.
func loss(observations []observation, residuals []float64, width float64) (sum float64) {
	for i, r := range residuals {
		sum += observations[i].weight * math.Log(1+r*r/(width*width))
	}
	return sum
}

// weightedRMS returns the weighted root mean square of the residuals.
func weightedRMS(observations []observation, e estimate) float64 {
	p := matrixOf(e.Pose)
	var sum, weights float64
	for i := range observations {
		o := &observations[i]
		r := e.miss(o, p)
		sum, weights = sum+o.weight*r*r, weights+o.weight
	}
	return math.Sqrt(sum / weights)
}

// turnUncertainty returns the standard deviation of the rotation, in radians. It comes from the diagonal of
// the inverse normal matrix, scaled by the residuals.
func turnUncertainty(observations []observation, e estimate) float64 {
	l := linearise(observations, e, centroid(observations))
	system := l.normalEquations()
	var variance float64
	for axis := range 3 {
		system.right = [unknowns]float64{}
		system.right[axis] = 1
		column, ok := system.solve(0)
		if !ok {
			return math.Inf(1)
		}
		variance += column[axis]
	}
	meanWeight := l.weight() / float64(len(observations))
	return weightedRMS(observations, e) * math.Sqrt(variance*meanWeight)
}
