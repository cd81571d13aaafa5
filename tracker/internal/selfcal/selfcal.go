// Package selfcal calibrates a camera while it is being used. It weighs what each view of a target says about
// the lens against the other views, the user's word and the memory of an earlier visit. It knows no pixels.
//
// It may import motion and tracker/internal/six. Start with [Estimator].
package selfcal

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/six"
)

const (
	// maxViews bounds the memory and the time. The view that was seen longest ago goes first.
	maxViews = 200
	// maxFrames is the number of frames over which a view's evidence is averaged.
	maxFrames = 30
	// These are standard deviations of the parameter LogFocal: that of a remembered value, that of a given
	// one, and the largest at which an estimate is worth remembering.
	rememberedSigma, givenSigma, settledSigma = 0.03, 1e-5, 0.03
	// After this many frames in a row that show another focal length, the lens is taken to have changed.
	maxDissent = 6
)

// viewFloor is the least standard deviation of what one view says, because no lens follows the model exactly
// and no sheet of paper is flat.
var viewFloor = six.Vector{0.005, 0.01, 0.02, 0.002, 0.002, 1}

// Estimator holds the evidence about one camera's lens.
type Estimator struct {
	// given has the two values of LogFocal that a given field of view may mean, or is nil.
	given []float64
	// remembered is a focal length from an earlier visit, or zero.
	remembered float64
	// views are in the order in which they were last seen.
	views   []view
	dissent int
}

// view is the mean evidence of the frames from one place. They share their errors, so they count as one.
type view struct {
	Evidence
	place  [6]int
	frames int
}

// Belief is what an estimator makes of its evidence.
type Belief struct {
	// Lens explains the pictures best.
	Lens six.Vector
	// Reported is the same, unless the pictures contradict a given field of view. It then has the given one.
	Reported six.Vector
	// Settled is the focal length if it is known well enough to be remembered, and otherwise zero.
	Settled float64
}

// New returns an estimator. fov is the horizontal field of view of a picture of the given size, and remembered
// is an earlier [Belief.Settled]. Each is zero if it is not known.
func New(fov, remembered float64, width, height int) *Estimator {
	e := &Estimator{remembered: remembered}
	if fov > 0 {
		// For an upright picture, "horizontal" may mean its own width or the sensor's. The views tell which.
		e.given = []float64{math.Log(focalOf(fov) * float64(width) / float64(max(width, height))), math.Log(focalOf(fov))}
	}
	return e
}

// Add takes in the evidence of a frame that was taken from a pose. It leaves out a frame that contradicts the
// others, but after several of those in a row it starts afresh.
func (e *Estimator) Add(frame Evidence, pose motion.Pose) {
	frame = frame.widened(viewFloor)
	_, alone := frame.solve()
	_, known := e.total().solve()
	if len(e.views) > 0 && math.Abs(alone.logFocal-known.logFocal) > 0.1 && alone.conflict(known) > 9 {
		e.dissent++
		if e.dissent == maxDissent {
			e.views, e.dissent = e.views[:0], 0
		}
		return
	}
	e.dissent = 0
	i, updated := e.merged(frame, pose)
	if i >= 0 {
		e.views = slices.Delete(e.views, i, i+1)
	} else if len(e.views) == maxViews {
		e.views = slices.Delete(e.views, 0, 1)
	}
	e.views = append(e.views, updated)
}

// Empty reports whether the estimator holds no view.
func (e *Estimator) Empty() bool { return len(e.views) == 0 }

// Doubts reports whether the last frame contradicted the others.
func (e *Estimator) Doubts() bool { return e.dissent > 0 }

// Belief returns the belief from the frames that have been added.
func (e *Estimator) Belief() Belief { return e.belief(e.total()) }

// With returns what the belief would be after a frame had been added.
func (e *Estimator) With(frame Evidence, pose motion.Pose) Belief {
	i, updated := e.merged(frame.widened(viewFloor), pose)
	total := e.total().plus(1, updated.Evidence)
	if i >= 0 {
		total = total.plus(-1, e.views[i].Evidence)
	}
	return e.belief(total)
}

// Turn forgets the principal point, for a picture that has been turned in an unknown way.
func (e *Estimator) Turn() {
	const none, unknown = 1e-6, 10
	if e.Empty() {
		return
	}
	// The views shared one principal point, which is much of what they know of the focal length. So they
	// become one view, from a place that no camera has.
	all := e.total().widened(six.Vector{none, none, none, unknown, unknown, 1})
	e.views = append(e.views[:0], view{Evidence: all, place: [6]int{5: math.MaxInt32}})
}

// merged returns the view from a pose with a frame averaged into it, and that view's index or -1.
func (e *Estimator) merged(frame Evidence, pose motion.Pose) (int, view) {
	// A place is about 15 cm and 15° wide.
	p, q := pose.Position.Scale(1/0.15), pose.Rotation
	turn := motion.Vec3{X: q.X, Y: q.Y, Z: q.Z}.Scale(math.Copysign(8, q.W))
	var v view
	for i, x := range [6]float64{p.X, p.Y, p.Z, turn.X, turn.Y, turn.Z} {
		v.place[i] = int(math.Round(x))
	}
	i := slices.IndexFunc(e.views, func(old view) bool { return old.place == v.place })
	if i >= 0 {
		v = e.views[i]
	}
	v.frames = min(v.frames+1, maxFrames)
	v.Evidence = v.plus(1/float64(v.frames), frame.plus(-1, v.Evidence))
	return i, v
}

func (e *Estimator) total() (sum Evidence) {
	for i := range e.views {
		sum = sum.plus(1, e.views[i].Evidence)
	}
	return sum
}

func (e *Estimator) belief(seen Evidence) (b Belief) {
	lens, focal := seen.solve()
	settled := focal.variance < settledSigma*settledSigma
	// A memory that the views contradict was of another lens, or of another zoom.
	if e.remembered > 0 {
		kept := measurement{math.Log(e.remembered), rememberedSigma * rememberedSigma}
		if focal.variance > 0.1*0.1 || focal.conflict(kept) <= 4 {
			lens, focal = seen.withFocal(kept).solve()
		}
	}
	b.Lens, b.Reported = lens, lens
	if settled {
		b.Settled = math.Exp(focal.logFocal)
	}
	if e.given == nil {
		return b
	}
	given := measurement{e.given[0], givenSigma * givenSigma}
	if other := (measurement{e.given[1], given.variance}); focal.conflict(given)-focal.conflict(other) > 9 {
		given = other
	}
	// The distortion must not be bent to make up for a field of view that is wrong.
	if focal.variance > 0.1*0.1 || focal.conflict(given) < 16 {
		b.Lens, _ = seen.withFocal(given).solve()
		b.Lens[LogFocal], b.Reported = given.logFocal, b.Lens
	}
	b.Reported[LogFocal] = given.logFocal
	return b
}
