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

// minTracks is the fewest features that give a pose with no IMU and no sheet.
const minTracks = 6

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
		for _, t := range o.tracks {
			t.found = false
		}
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
		return Estimate{}
	}
	e.Located, e.Node, e.Pose, e.Sigma = !o.trust.doubtful, o.now.Node, o.now.Pose.Pose, vec3(o.trust.sigmas[3:]).Len()
	e.Correction, e.Noise = reference.Pose.Mul(before.Inverse()), o.frameFit.noise
	if o.trust.recovered && o.inertial || o.fresh && o.predicted != (motion.Pose{}) {
		e.Correction = e.Pose.Mul(o.predicted.Inverse())
	}
	o.inertia.note(o.now.Node, e.Correction, !o.fresh && (len(o.tracks) >= 2*minTracks || len(o.sighted) > 0))
	if keyframe {
		e.Keyframe, o.before, o.now.sound = o.now.Node, reference, o.trust.sound()
		for _, sheet := range o.sighted {
			sheet.keyframes++
			w.sigmas(&sheet.view)
		}
		w.history.add(w, o.now)
	} else {
		o.leaveWindow()
	}
	if !o.fresh {
		o.beforeLast = motion.Sample{Time: last.Time, Pose: reference.Pose.Mul(before.Inverse()).Mul(last.Pose)}
	}
	o.last, o.posed = o.now, true
	return e
}

// needsWindow reports whether the whole window must be adjusted for a frame that is no keyframe. That is so while the
// features' depths are too little known to give its pose, and while new evidence is being taken in.
func (o *Odometry) needsWindow() bool {
	const enough = 40
	if o.unsettled || len(o.tracks) < 2*minTracks {
		return true
	}
	moved := o.now.Position.Dist(o.window.keyframes[len(o.window.links)-1].Position)*o.nearness > 0.003
	return !o.inertial && moved && o.measuredTracks() < enough
}

// adjust fits the present frame, alone or with the whole window, and rejects the features that do not fit. It reports
// false if that cannot be solved.
func (o *Odometry) adjust(whole bool) (e Estimate, ok bool) {
	w := &o.window
	if !whole {
		ok = o.adjustFrame()
		o.rejectOutliers(&e, false)
		return e, ok
	}
	w.problem.FeatureNoise = o.noise
	// One step is enough while little changes. What is left of a larger change is for the next frame.
	small, most := SMALL, 2
	if !o.inertial && o.measuredTracks() < 40 {
 small, most = 0.002, int(MOST)
}
	for range most {
		before := o.now.Pose.Pose
		if !w.step(o.inertia.inUse()) {
			return e, false
		}
		o.unsettled = o.now.Position.Dist(before.Position)+o.now.Rotation.Angle(before.Rotation) > small
		if !o.unsettled {
			break
		}
	}
	o.trust.sigmas = w.sigmas(o.now)
	o.weighSheets()
	if o.now.Time > w.learntAt+1 {
		w.noteCalibration(o.now.Time)
	}
	o.rejectOutliers(&e, true)
	return e, true
}

// outlier is the residual from which on a feature is rejected, in standard deviations.
const outlier = 4

// rejectOutliers ends the tracks that do not fit the adjusted pose, and learns the noise and the depth of the rest.
// whole says that the whole window was adjusted.
func (o *Odometry) rejectOutliers(e *Estimate, whole bool) {
	var sizes, nearnesses []float64
	focal := o.optics.focal()
	for _, t := range o.tracks {
		m := t.mark
		sight := &m.Sights[len(m.Sights)-1]
		miss := m.Miss(sight)
		size := sight.Weight.Apply(miss).Len()
		if t.age > provenFrames && t.unaligned == 0 {
			sizes = append(sizes, size)
		}
		if size > outlier*o.noise {
			if m.proven() {
				e.Rejected++
			}
			m.forget(o.now.Node)
			o.reject(t)
			continue
		}
		m.found++
		if t.age == 30 {
			m.faults = 0
		}
		if whole {
			m.baseline = max(m.baseline, o.now.Position.Dist(m.Host.Position))
			m.reassess()
		}
		if m.depthSigma < m.InverseDepth/4 {
			nearnesses = append(nearnesses, m.InverseDepth)
		}
		e.Features, e.Residual = e.Features+1, e.Residual+focal*focal*miss.Dot(miss)
	}
	o.sweepTracks()
	for v := range o.window.residents {
		if whole {
			v.reviseGuesses()
		}
	}
	e.Residual = math.Sqrt(e.Residual / float64(max(e.Features, 1)))
	if whole && len(sizes) >= 2*minTracks {
		// The median length of a standard normal vector in the plane is 1.18. A feature's errors repeat from frame
		// to frame, and its depth takes up some of them, so the residuals understate them.
		const understated, least, most, rate = 1.7, 0.8, 6, 0.25
		o.noise += rate * (min(max(understated*median(sizes)/1.18, least), most) - o.noise)
	}
	if len(nearnesses) >= minTracks {
		o.nearness = median(nearnesses)
	}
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

// wantsKeyframe reports whether the present frame adds enough to the last keyframe.
func (o *Odometry) wantsKeyframe(last *view) bool {
	const (
		soonest, latest = 0.1, 0.4
		// parallax is the angle by which the features move against each other, and turn is the camera's.
		turn = 0.15
	)
	parallax:=PAR
	now := o.now
	since := now.Time - last.Time
	left := float64(len(o.tracks)) / float64(max(o.trust.tracksAtKeyframe, 1))
	switch {
	case since > latest || left < 0.5 && o.trust.tracksAtKeyframe > 0:
		return true
	case since < soonest-1e-3:
		return false
	}
	return now.known() || left < 0.75 || len(o.tracks) < 3*minTracks && since > 2*soonest || slices.ContainsFunc(o.sighted, (*Sheet).isNew) ||
		now.Position.Dist(last.Position)*o.nearness > parallax || now.Rotation.Angle(last.Rotation) > turn
}

// tidy finishes the work on the last frame, before the next is taken. A keyframe takes longer than other frames, and
// leaving some of its work until now spreads that over two.
func (o *Odometry) tidy() {
	if !o.posed {
		return
	}
	if o.before != nil {
		o.makeRoom(o.before)
	}
	o.inertia.watch(&o.window, o.now.Node)
	o.posed, o.before, o.picture, o.previous = false, nil, o.previous, o.picture
}

// makeRoom shrinks the window after the present frame has become a keyframe, and starts new features in that.
func (o *Odometry) makeRoom(previous *view) {
	w := &o.window
	left, ok := w.shrink()
	for _, v := range left {
		o.dismiss(v)
	}
	o.sweepTracks()
	if !ok {
		o.Stop()
		return
	}
	// Features have small errors in common that the adjustment does not know of. They add up along the way.
	way := math.Sqrt(o.now.Position.Dist(previous.Position) + o.now.Rotation.Angle(previous.Rotation))
	turn, shift := 0.001*way, 0.002*way
	if !o.inertial {
		turn, shift = turn*max(o.noise*DR, 1), shift*max(o.noise*DR, 1)
	}
	w.drift(o.now.Position, [6]float64{turn, turn, turn, shift, shift, shift})
	if !o.inertial {
		// So does the scale. All of them drift much faster where few features have a known depth to carry them on, since
		// the adjustment may then settle on a wrong mix of turning and moving.
		const steady, weak, enough = 0.002, 0.2, 40
		lacking := math.Pow(max(1-float64(o.measuredTracks())/enough, 0), 3)
		w.stretch(o.now.Position, (steady+weak*lacking)*way)
		slip := weak * lacking * o.now.Position.Dist(previous.Position)
		w.drift(o.now.Position, [6]float64{slip * o.nearness, slip * o.nearness, slip * o.nearness, slip, slip, slip})
	}
	o.inertia.age(w, o.now.Time-previous.Time)
	o.seed()
	o.trust.tracksAtKeyframe = len(o.tracks)
}

// median returns the middle one of some values, which it sorts.
func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

func vec3(x []float64) motion.Vec3 { return motion.Vec3{X: x[0], Y: x[1], Z: x[2]} }
