package odometry

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/six"
)

// Estimate is what a frame says about the camera.
type Estimate struct {
	// Located says that the pose can be relied on. The other fields are set if Node is.
	Located bool
	motion.Pose
	// Sigma is the standard deviation of the position, in metres.
	Sigma float64
	// Correction is how much of the change since the last frame is no motion, but a better idea of where the camera
	// was. It is a transform of the room.
	Correction motion.Pose
	// Noise is the covariance of what changes in the pose's error from frame to frame, in the form of package graph. It is
	// zero until that is known.
	Noise six.Matrix
	// Features counts the natural features that fit, and Residual is their root mean square error in pixels.
	Features int
	Residual float64
	// Rejected counts the proven features that moved as one, but did not fit once the sheets were added.
	Rejected int
	// Node is the frame's. Keyframe is the same if the frame has become a keyframe, and otherwise nil.
	Node, Keyframe *graph.Node
}

// minTracks is the fewest features that give a pose with no IMU and no sheet. enoughMeasured is the number with known
// depths that give a firm one.
const minTracks, enoughMeasured = 6, 40

// Finish adjusts the window with the present frame, and returns the result.
func (o *Odometry) Finish() Estimate {
	w := &o.window
	if !w.running() {
		return Estimate{}
	}
	if o.Blind() && len(o.sighted) == 0 && !o.now.known() {
		// The next frame is compared with the last good one.
		o.withdraw()
		return Estimate{}
	}
	if followed := o.followed(); len(o.sighted) == 0 && (followed < minTracks || o.inertial && followed < 2*minTracks && o.measuredTracks() == 0) {
		// So few features cannot check each other. They may be specks on the lens, and would mislead the IMU.
		o.disregardTracks()
	}
	o.commitTracks()
	reference, last := w.newest(), sampleOf(o.last.Node)
	before, keyframe := reference.Pose.Pose, o.fresh || o.wantsKeyframe(reference)
	if !o.fresh {
		w.links = append(w.links, &graph.Link{From: reference.Node, To: o.now.Node, IMU: o.inertia.inUse(), Jitter: o.clock.jitter})
		w.keyframes = append(w.keyframes, o.now)
	}
	e, ok := o.adjust(keyframe || o.needsWindow())
	if !ok || !o.trust.update(o.now.Node, len(o.tracks)+len(o.sighted)*minTracks) {
		o.leaveWindow()
		o.Stop()
		w.restoreCalibration()
		return Estimate{}
	}
	e.Located, e.Node, e.Pose, e.Sigma = !o.trust.doubtful, o.now.Node, o.now.Pose.Pose, math.Hypot(vec3(o.trust.sigmas[3:]).Len(), o.trust.unscaled)
	moved := reference.Mul(before.Inverse())
	e.Correction, e.Noise = moved, o.frameFit.noise
	if o.trust.recovered && o.inertial || o.fresh && o.predicted != (motion.Pose{}) {
		e.Correction = e.Mul(o.predicted.Inverse())
	}
	o.inertia.note(o.now.Node, e.Correction, !o.fresh && (len(o.tracks) >= 2*minTracks || len(o.sighted) > 0))
	if keyframe {
		e.Keyframe, o.before = o.now.Node, reference
		o.now.sound, o.now.unscaled = o.trust.sound(), o.trust.unscaled
		for _, sheet := range o.sighted {
			sheet.keyframes, sheet.view.sound = sheet.keyframes+1, sheet.view.sound || o.now.sound
			w.sigmas(&sheet.view)
		}
		w.history.add(w, o.now)
	} else {
		o.leaveWindow()
	}
	if !o.fresh {
		o.beforeLast = motion.Sample{Time: last.Time, Pose: moved.Mul(last.Pose)}
	}
	o.last, o.posed = o.now, true
	return e
}

// leaveWindow takes the present frame out of the window again, with its sights.
func (o *Odometry) leaveWindow() {
	if !o.fresh {
		w := &o.window
		w.keyframes, w.links = slices.Delete(w.keyframes, len(w.links), len(w.keyframes)), w.links[:len(w.links)-1]
		o.withdraw()
	}
}

// withdraw drops all sights from the present frame.
func (o *Odometry) withdraw() {
	for v := range o.window.residents {
		for _, m := range v.marks {
			m.forget(o.now.Node)
		}
	}
}

// median returns the middle one of some values, which it sorts.
func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

func vec3(x []float64) motion.Vec3 { return motion.Vec3{X: x[0], Y: x[1], Z: x[2]} }
