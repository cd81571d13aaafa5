package odometry

import (
	"math"
)

// needsWindow reports whether the whole window must be adjusted for a frame that is no keyframe. That is so while the
// features' depths are too little known to give its pose, and while new evidence is being taken in.
func (o *Odometry) needsWindow() bool {
	if o.unsettled || len(o.tracks) < 2*minTracks {
		return true
	}
	moved := o.now.Position.Dist(o.window.keyframes[len(o.window.links)-1].Position)*o.nearness > 0.003
	return !o.inertial && moved && o.measuredTracks() < enoughMeasured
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
	// One step is enough while little changes, and what is left of a larger change is for the next frame. But with no IMU
	// and few known depths, a half-finished adjustment may set off towards a wrong solution.
	small, most := 0.012, 2
	if !o.inertial && o.measuredTracks() < enoughMeasured {
		small, most = 0.002, 4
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
	if o.last.known() && !o.now.known() {
		w.solveFromKnown()
	}
	o.trust.sigmas = w.sigmas(o.now)
	o.weighSheets()
	if math.Abs(o.now.Time-w.learntAt) > 1 && o.trust.sound() && !o.unsettled {
		w.noteCalibration(o.now.Time)
	}
	o.rejectOutliers(&e, true)
	o.watchScale()
	return e, true
}

// outlier is the residual from which on a feature is rejected, in standard deviations.
const outlier = 4

// rejectOutliers ends the tracks that do not fit the adjusted pose, and learns the noise and the depth of the rest.
// whole says that the whole window was adjusted.
func (o *Odometry) rejectOutliers(e *Estimate, whole bool) {
	var sizes, nearnesses []float64
	focal, doubt := o.optics.focal(), 0.0
	if !o.inertial {
		// Pictures alone may take this many radians of turning for moving.
		const mistaken = 0.006
		doubt = mistaken / o.nearness
	}
	for _, t := range o.tracks {
		m := t.mark
		sight := &t.last.sight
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
			m.baseline = max(m.baseline, o.now.Position.Dist(m.Host.Position)-doubt)
			m.reassess()
		}
		if m.scaled {
			nearnesses = append(nearnesses, m.nearness())
		}
		e.Features, e.Residual = e.Features+1, e.Residual+focal*focal*miss.Dot(miss)
	}
	o.sweepTracks()
	if whole {
		for v := range o.window.residents {
			v.reviseGuesses()
		}
	}
	e.Residual = math.Sqrt(e.Residual / float64(max(e.Features, 1)))
	if whole && len(sizes) >= 2*minTracks {
		// The median length of a standard normal vector in the plane is 1.18. A feature's errors repeat from frame
		// to frame, and its depth takes up some of them, so the residuals understate them.
		const understated, least, most, rate = 1.7, 0.8, 6, 0.25
		o.noise += rate * (min(max(understated*median(sizes)/1.18, least), most) - o.noise)
		o.settledNoise += rate / 20 * (o.noise - o.settledNoise)
	}
	if len(nearnesses) >= minTracks {
		o.nearness, o.nearnessMeasured = median(nearnesses), true
	}
}
