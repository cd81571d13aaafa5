package odometry

import (
	"math"
	"slices"
)

// wantsKeyframe reports whether the present frame adds enough to the last keyframe.
func (o *Odometry) wantsKeyframe(last *view) bool {
	const (
		soonest, latest = 0.1, 0.4
		// parallax is the angle by which the features move against each other, and turn is the camera's.
		parallax, turn = 0.06, 0.15
	)
	now := o.now
	since := now.Time - last.Time
	left := float64(len(o.tracks)) / float64(max(o.trust.tracksAtKeyframe, 1))
	switch {
	case last.known() && !now.known() || since > latest || left < 0.5 && o.trust.tracksAtKeyframe > 0:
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
	for again := true; again; again = w.full() {
		left, ok := w.shrink()
		for _, v := range left {
			o.dismiss(v)
		}
		o.sweepTracks()
		if !ok {
			o.Stop()
			return
		}
	}
	// Features have small errors in common that the adjustment does not know of. They add up along the way.
	way := math.Sqrt(o.now.Position.Dist(previous.Position) + o.now.Rotation.Angle(previous.Rotation))
	turn, shift := 0.001*way, 0.002*way
	if !o.inertial {
		worse := max(o.noise/usualNoise, 1)
		turn, shift = worse*turn, worse*shift
	}
	w.drift(o.now.Position, [6]float64{turn, turn, turn, shift, shift, shift})
	if !o.inertial {
		// So does the scale. All of them drift much faster where few features have a known depth to carry them on, since
		// the adjustment may then settle on a wrong mix of turning and moving.
		const steady, weak = 0.002, 0.2
		lacking := math.Pow(max(1-float64(o.measuredTracks())/enoughMeasured, 0), 3)
		// Features that suddenly fit much worse are another sign of that.
		lacking = max(lacking, min(o.noise/o.settledNoise-1.4, 1)/2)
		w.stretch(o.now.Position, (steady+weak*lacking)*way)
		slip := weak * lacking * o.now.Position.Dist(previous.Position)
		w.drift(o.now.Position, [6]float64{slip * o.nearness, slip * o.nearness, slip * o.nearness, slip, slip, slip})
	}
	o.inertia.age(w, o.now.Time-previous.Time)
	o.seed()
	o.trust.tracksAtKeyframe = len(o.tracks)
}
