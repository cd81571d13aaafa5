package tracker

import (
	"image"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/selfcal"
	"github.com/kiseki-mr/kiseki/tracker/internal/six"
)

// lensLearner estimates a [Locator]'s lens from the edges that the tracker finds.
type lensLearner struct {
	selfcal.Belief
	estimator *selfcal.Estimator
	// rest is where the camera last was after it had moved, and restFrames counts the frames since.
	rest       motion.Pose
	restFrames int
	// chances counts the frames that could be learnt from together with their neighbours.
	chances int
	// lone says that the last fit had no neighbour.
	lone bool
	// pending is the last fit if it is worth learning from, and pendingCamera is the camera of that fit.
	pending       *fit
	pendingCamera Camera
}

func newLensLearner(estimator *selfcal.Estimator) *lensLearner {
	return &lensLearner{Belief: estimator.Belief(), estimator: estimator}
}

// turn prepares for frames that have been turned in an unknown way.
func (l *lensLearner) turn() {
	l.estimator.Turn()
	*l = *newLensLearner(l.estimator)
}

// learn improves the lens and gives it to the tracker. It returns a frame's fit through that lens. other is
// the fit's alternative, or nil.
//
// It learns from the frame before where it can, because that now has a neighbour on each side. Only these tell
// the velocity well enough to keep a rolling shutter's shear from being taken for the lens's doing.
func (l *lensLearner) learn(t *Tracker, frame *image.Gray, f, other *fit) *fit {
	// A pose that may be the flipped one would mislead.
	useful := !l.resting(f.Pose) && (other == nil || f.penalty(other) > clearly)
	// A frame with no neighbour has an unknown shear. It is used if the lens is not known, or if all are such.
	lone, wasLone := len(f.trend(f.sweep.readout).nodes) == 0, l.lone
	l.lone = lone
	switch before := l.pending; {
	case !useful:
	case l.estimator.Empty() || lone && (wasLone || l.Settled == 0):
		f = l.learnAlone(t, frame, f)
	case before != nil && l.due():
		before.neighbours = append(slices.Clip(before.neighbours), knotOf(f, other))
		if !before.trend(before.sweep.readout).surrounds() {
			break
		}
		if evidence, ok := before.lensEvidence(&l.pendingCamera, t.Shutter()); ok {
			l.estimator.Add(evidence, before.Inverse())
		}
	}
	if belief := l.estimator.Belief(); useful && fitsPicture(belief.Lens, &t.camera) {
		l.Belief = belief
	}
	f = useLens(t, f, l.Lens)
	l.pending, l.pendingCamera = nil, t.camera
	if useful {
		kept := *f
		l.pending = &kept
	}
	return f
}

// learnAlone learns from a frame by itself, which may be the first to show the lens. It returns the frame's
// fit through the lens that it leaves the tracker with.
//
// It is the Gauss-Newton method on the lens, with the pose solved afresh at each step (variable projection).
// The earlier frames take part as a Gaussian prior. Once they know the lens, a single step is enough.
func (l *lensLearner) learnAlone(t *Tracker, frame *image.Gray, f *fit) *fit {
	const maxSteps, smallStep, longestStep = 12, 0.02, 0.3
	for step := 1; ; step++ {
		evidence, ok := f.lensEvidence(&t.camera, t.Shutter())
		lens, next := lensOf(&t.camera), l.estimator.With(evidence, f.Inverse()).Lens
		if !ok || !fitsPicture(next, &t.camera) {
			return f
		}
		change := next.Plus(-1, lens)
		distance := math.Sqrt(change.Dot(change))
		if distance < smallStep || step == maxSteps {
			l.estimator.Add(evidence, f.Inverse())
			return f
		}
		f = useLens(t, f, lens.Plus(min(1, longestStep/distance), change))
		// The lens was so far off that it may have hidden some markers.
		t.sweep = f.sweep
		if again := t.refine(frame, f.Pose); again != nil && again.score >= f.score*9/10 {
			again.time, again.neighbours = f.time, f.neighbours
			f = again
		}
	}
}

// useLens gives the tracker a lens, and returns a fit through it.
func useLens(t *Tracker, f *fit, lens six.Vector) *fit {
	before := t.camera
	t.camera = cameraOf(lens, before.Width, before.Height)
	return f.through(&before, &t.camera)
}

// fitsPicture reports whether a lens makes a valid camera of the size of c.
func fitsPicture(lens six.Vector, c *Camera) bool {
	return cameraOf(lens, c.Width, c.Height).Validate() == nil
}

// due reports whether to take the chance to learn from a frame. Successive frames say much the same, so once
// the lens is known it saves the time of most.
func (l *lensLearner) due() bool {
	const eager, every = 30, 3
	l.chances++
	return l.chances <= eager || l.chances%every == 0 || l.Settled == 0 || l.estimator.Doubts()
}

// resting reports whether the target has been at about this pose for a while. Further frames then tell nothing
// new, and would only make the lens tremble.
func (l *lensLearner) resting(pose motion.Pose) bool {
	const turn, shift, frames = 0.02, 0.02, 10 // radians, and a share of the distance
	l.restFrames++
	if !(pose.Rotation.Angle(l.rest.Rotation) < turn && pose.Position.Dist(l.rest.Position) < shift*pose.Position.Len()) {
		l.rest, l.restFrames = pose, 0
	}
	return l.restFrames >= frames
}

// cameraOf returns the camera with a lens in the form of package selfcal.
func cameraOf(lens six.Vector, width, height int) Camera {
	long, focal := float64(max(width, height)), math.Exp(lens[selfcal.LogFocal])
	return Camera{
		Width: width, Height: height, Fx: long * focal, Fy: long * focal,
		Cx: float64(width-1)/2 + long*lens[selfcal.CentreX], Cy: float64(height-1)/2 + long*lens[selfcal.CentreY],
		Distortion: [8]float64{lens[selfcal.K1] * focal * focal, lens[selfcal.K2] * focal * focal * focal * focal},
	}
}

// lensOf is the inverse of cameraOf.
func lensOf(c *Camera) six.Vector {
	long := float64(max(c.Width, c.Height))
	focal := c.Fx / long
	return six.Vector{
		selfcal.LogFocal: math.Log(focal),
		selfcal.K1:       c.Distortion[0] / (focal * focal), selfcal.K2: c.Distortion[1] / (focal * focal * focal * focal),
		selfcal.CentreX: (c.Cx - float64(c.Width-1)/2) / long, selfcal.CentreY: (c.Cy - float64(c.Height-1)/2) / long,
	}
}

// lensEvidence returns what a fit says about its camera's lens, whatever the pose is.
//
// A rolling shutter shears a moving target much as another lens would. So an error of the readout time is an
// unknown too, and is eliminated by the Schur complement.
func (f *fit) lensEvidence(c *Camera, shutter Shutter) (e selfcal.Evidence, ok bool) {
	const shear, misfit = selfcal.Parameters, selfcal.Parameters + 1
	long, p := float64(max(c.Width, c.Height)), matrixOf(f.Pose)
	// second is one second of readout, the way that the rows most likely run.
	velocity, second := f.trend(f.sweep.readout).meanVelocity(0), readoutAlong(likelyAxis(shutter.Readout, c.Height > c.Width), 1)
	correction := velocity.Plus(-1, f.sweep.velocity)
	// The regressors are the residual, and its derivatives by the lens's parameters and by that error.
	m, ok := f.moments(func(o *observation, row *[unknowns]float64, residual float64) regressors {
		q := ideal(p.apply(o.point))
		normal, at := o.normal(c, q), q.scale(c.Fx)
		outwards, r2 := normal.dot(at), at.dot(at)/(long*long)
		return regressors{
			selfcal.LogFocal: o.gradient.dot(q), selfcal.K1: outwards * r2, selfcal.K2: outwards * r2 * r2,
			selfcal.CentreX: normal.X * long, selfcal.CentreY: normal.Y * long,
			shear: second.at(o.place.sub(f.sweep.place)) * velocity.Dot(six.Vector(row[:])), misfit: residual + f.sweep.delay(o.place)*correction.Dot(six.Vector(row[:])),
		}
	})
	if !ok || !(m.variance > 0) {
		return e, false
	}
	squares := m.products[misfit][misfit] / m.variance
	m.eliminate(shear, usualReadout)
	var information six.Matrix
	var gradient six.Vector
	for i := range selfcal.Parameters {
		for j := range selfcal.Parameters {
			information[i][j] = m.products[i][j] / m.variance
		}
		gradient[i] = m.products[i][misfit] / m.variance
	}
	return selfcal.Linearised(lensOf(c), information, gradient, squares), true
}

// normal returns the unit vector across an observation's line in the picture. The line passes near the ideal
// point q, and was measured with the given camera.
func (o *observation) normal(c *Camera, q Point) Point {
	_, j := c.linearise(q)
	return o.normalThrough(j)
}

// normalThrough is like normal, for a lens that has been linearised there.
func (o *observation) normalThrough(j jacobian) Point {
	g := o.gradient
	return Point{g.X*j.y.Y - g.Y*j.x.Y, g.Y*j.x.X - g.X*j.y.X}.scale(1 / j.x.cross(j.y))
}

// through returns the fit that the same edges give with another camera of the same size.
func (f *fit) through(from, to *Camera) *fit {
	if *from == *to {
		return f
	}
	f = f.clone()
	p := matrixOf(f.Pose)
	for i := range f.edges {
		o := &f.edges[i]
		normal := o.normal(from, ideal(p.apply(o.point)))
		q := ideal(to.Ray(to.pixelAt(o.place)))
		_, j := to.linearise(q)
		o.gradient = Point{normal.dot(j.x), normal.dot(j.y)}
		o.offset = o.gradient.dot(q)
	}
	// A longer lens shows the target at the same size from further away.
	f.Position.Z += p.apply(centroid(f.edges)).Z * (to.Fx/from.Fx - 1)
	f.estimate = solve(f.edges, f.estimate, 20)
	return f
}
