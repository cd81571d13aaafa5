package odometry

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/feature"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

// followTracks finds the features in the present frame, and fits its pose to them.
func (o *Odometry) followTracks() {
	dt := o.now.Time - o.last.Time
	// These are how far the prediction may be off, in radians.
	doubt := min(0.01+1.2*dt, 0.15)
	if o.inertial {
		doubt = 0.004 + 0.15*dt
	}
	o.flow(doubt)
	if fitting := o.followed(); !o.inertial && fitting < max(len(o.tracks)/3, 2*minTracks) && len(o.tracks) >= minTracks {
		o.flowAfterSwing(fitting)
	}
	if o.Blind() && (o.followed() < minTracks || o.beforeLast != motion.Sample{}) {
		o.now.Pose.Pose = o.predicted
		o.disregardTracks()
	}
	o.setRates()
	o.refind()
	o.recall()
}

// flow looks for every feature near where the present pose puts it, and then fits the pose. Without an IMU, it first
// fits the pose to some of them. Most of the others are then so near their places that the patch alone finds them.
func (o *Odometry) flow(doubt float64) {
	const scouts = 36
	reach, stride := doubt*o.optics.focal(), len(o.tracks)/scouts+1
	turn, shift := doubt/3, 0.0015+0.15*(o.now.Time-o.last.Time)
	predicted, near := o.now.Pose.Pose, o.inertial
	for i, t := range o.tracks {
		t.found = !o.inertial && i%stride == 0 && o.flowTrack(t, reach, false)
	}
	if !o.inertial {
		turn, shift = doubt, 2*shift
		o.resect(predicted, turn, shift, reach)
		near = o.followed() >= max(len(o.tracks)/stride/2, 2*minTracks)
	}
	if near {
		reach = min(reach, 8*o.picture.Pixel())
	}
	for i, t := range o.tracks {
		if !t.found && (near || i%stride != 0) {
			t.found = o.flowTrack(t, reach, near)
		}
	}
	o.resect(predicted, turn, shift, reach)
}

// flowTrack sets a track's next placement, and reports whether the feature was found. near says that the pose is
// probably good enough for the patch alone.
func (o *Odometry) flowTrack(t *track, reach float64, near bool) bool {
	guess, warp, ok := o.expect(t.mark, o.now.Node, t.last.at)
	if !ok || !o.optics.inside(guess, -reach/2) {
		return false
	}
	if near && t.unaligned == 0 && t.age > 0 && o.align(t, guess, warp, t.last.bend) {
		return true
	}
	at, likeness := feature.Flow(o.previous, o.picture, t.last.at, guess, warp.Mul(t.last.warp.Inverse()), reach)
	if likeness < 0.5 {
		at = guess
	}
	if o.align(t, at, warp, t.last.bend) {
		return true
	}
	// Blur spoils the match with the patch, but two frames in a row are blurred alike.
	pixel := o.picture.Pixel()
	if likeness < 0.85 || t.unaligned >= maxUnaligned || !o.optics.inside(at, 5*pixel) || !o.usable(t.mark, warp) {
		return false
	}
	sigma := 0.4 * pixel * math.Sqrt(float64(t.unaligned+1)) / min(o.noise, 2)
	t.next = placement{at, warp, t.last.bend, o.sight(at, plane.Scaling(sigma*sigma)), false}
	return true
}

// align matches a track's patch near a place. If it matches, it sets the track's next placement.
func (o *Odometry) align(t *track, at plane.Point, warp, bend plane.Matrix) bool {
	match, ok := t.aligner.Align(o.picture, at, warp.Mul(bend))
	if !ok || match.Likeness < minLikeness || !o.usable(t.mark, match.Warp) {
		return false
	}
	t.next = placement{match.At, warp, warp.Inverse().Mul(match.Warp), o.sight(match.At, match.Covariance), true}
	return true
}

// sight returns the sight of a feature in the present frame. Without a gyroscope, the rate of turning is only roughly known,
// and so is how far the rolling shutter has moved a feature that is far from the picture's middle row.
func (o *Odometry) sight(at plane.Point, covariance plane.Matrix) graph.Sight {
	if !o.inertial && o.last != nil {
		const jerk = 0.7 // radians a second squared, and more in a fast turn
		place, shutter := o.optics.place(at), o.camera.Shutter.Values
		delay := math.Abs(place.X)*max(math.Abs(shutter[0]), o.optics.ReadoutSigma.X) + math.Abs(place.Y)*max(math.Abs(shutter[1]), o.optics.ReadoutSigma.Y)
		moved := jerk * min(o.now.Time-o.last.Time, 0.1) * (1 + o.now.Turning.Len()) * delay * o.optics.focal()
		covariance = covariance.Add(plane.Scaling(moved * moved))
	}
	return o.optics.Sight(o.now.Node, at, covariance)
}

// match returns a found track in the form that [graph.Resect] takes.
func (o *Odometry) match(t *track) graph.Match {
	weak, _ := t.next.sight.Weight.Stretches()
	// A young feature may be on a person who walks past, so it has little say.
	vote := min(0.1+float64(t.mark.found)/15, 1)
	least := 0.25 * o.picture.Pixel() / o.optics.focal()
	return graph.Match{Landmark: &t.mark.Landmark, Spot: t.next.sight.Spot, Sigma: o.noise/weak + least, DepthSigma: t.mark.depthSigma, Vote: vote}
}

// resect fits the present pose to the features that were found, and leaves out those that disagree. The predicted pose
// may be off by the given radians and metres, and the present one by reach pixels.
func (o *Odometry) resect(predicted motion.Pose, turn, shift, reach float64) {
	o.matches = o.matches[:0]
	for _, t := range o.tracks {
		if t.found {
			o.matches = append(o.matches, o.match(t))
		}
	}
	graph.Resect(o.now.Node, o.matches, predicted, turn, shift, reach/o.picture.Pixel())
	next := o.matches
	for _, t := range o.tracks {
		if t.found {
			t.found, next = next[0].Misfit < outlier, next[1:]
		}
	}
}

// flowAfterSwing tries again from a search for the whole picture, and keeps the result if more features fit than did.
func (o *Odometry) flowAfterSwing(fitting int) {
	angle, shift, ok := feature.Swing(o.previous, o.picture)
	if !ok {
		return
	}
	type outcome struct {
		next  placement
		found bool
	}
	pose, outcomes := o.now.Pose.Pose, make([]outcome, len(o.tracks))
	for i, t := range o.tracks {
		outcomes[i] = outcome{t.next, t.found}
	}
	// The middle of the last picture is now seen in this direction.
	ahead, moved := motion.Vec3{Z: -1}, motion.Vec3{X: shift.X, Y: -shift.Y, Z: -o.optics.focal()}.Unit()
	swing := motion.Exp(ahead.Cross(moved).Unit().Scale(math.Acos(min(ahead.Dot(moved), 1))))
	o.now.Rotation = o.last.Rotation.Mul(swing.Mul(motion.Exp(ahead.Scale(angle))).Inverse()).Unit()
	o.now.Position = o.predicted.Position
	o.flow(0.06)
	if o.followed() > fitting {
		return
	}
	o.now.Pose.Pose = pose
	for i, t := range o.tracks {
		t.next, t.found = outcomes[i].next, outcomes[i].found
	}
}
