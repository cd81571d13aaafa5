package odometry

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/feature"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

// track is a feature that is being followed.
type track struct {
	// mark is nil once the track has ended.
	mark    *mark
	aligner feature.Aligner
	// last is the feature in the last frame with a pose, and next is it in the present frame, if found is set.
	last, next placement
	found      bool
	// age counts its frames, and unaligned the latest of them in which its patch did not match.
	age, unaligned int
}

// placement is where a feature is in one frame.
type placement struct {
	at plane.Point
	// warp is the patch's as the poses suggest it, and bend is what the slant of its surface adds to that.
	warp, bend plane.Matrix
	sight      graph.Sight
	aligned    bool
}

const (
	// minLikeness is the least correlation with which a patch matches.
	minLikeness = 0.8
	// maxUnaligned is for how many frames a feature is followed without its patch, as through blur.
	maxUnaligned = 8
)

// expect returns where a feature should be in a frame, and its patch's warp there. near is about that place.
func (o *Odometry) expect(m *mark, node *graph.Node, near plane.Point) (at plane.Point, warp plane.Matrix, ok bool) {
	p, ok := m.Predict(node, o.optics.place(near))
	if !ok {
		return at, warp, false
	}
	at, slope, ok := o.optics.Pixel(p.At)
	return at, slope.Mul(p.Warp).Mul(m.unproject), ok
}

// usable reports whether a patch can still be matched after a warp.
func usable(warp plane.Matrix) bool {
	least, greatest := warp.Stretches()
	return least > 0.5 && greatest < 2 && greatest < 1.8*least && warp.Determinant() > 0
}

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
		for _, t := range o.tracks {
			t.found = false
		}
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
	if likeness < 0.85 || t.unaligned >= maxUnaligned || !o.optics.inside(at, 5*pixel) || !usable(warp) {
		return false
	}
	sigma := 0.4 * pixel * math.Sqrt(float64(t.unaligned+1)) / min(o.noise, 2)
	t.next = placement{at, warp, t.last.bend, o.sight(at, plane.Scaling(sigma*sigma)), false}
	return true
}

// align matches a track's patch near a place. If it matches, it sets the track's next placement.
func (o *Odometry) align(t *track, at plane.Point, warp, bend plane.Matrix) bool {
	match, ok := t.aligner.Align(o.picture, at, warp.Mul(bend))
	if !ok || match.Likeness < minLikeness || !usable(match.Warp) {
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

// followed counts the features that are found in the present frame.
func (o *Odometry) followed() (count int) {
	for _, t := range o.tracks {
		if t.found {
			count++
		}
	}
	return count
}

// vetted is like followed, but counts only features that have agreed with a pose before.
func (o *Odometry) vetted() (count int) {
	for _, t := range o.tracks {
		if t.found && t.mark.found > 0 {
			count++
		}
	}
	return count
}

// measuredTracks counts the features that are being followed and whose depth is well known.
func (o *Odometry) measuredTracks() (count int) {
	for _, t := range o.tracks {
		if t.mark.measured() {
			count++
		}
	}
	return count
}

// commitTracks accepts the present frame. Each feature that was found gets its sight, and the others' tracks end.
func (o *Odometry) commitTracks() {
	for _, t := range o.tracks {
		if !t.found {
			o.end(t)
			continue
		}
		t.last, t.age, t.unaligned = t.next, t.age+1, t.unaligned+1
		if t.next.aligned {
			t.unaligned = 0
		}
		t.mark.Sights = append(t.mark.Sights, t.next.sight)
	}
	o.sweepTracks()
}

// newTrack returns a track for a mark, which is not yet among those that are followed. It returns nil if the mark's
// patch is of no use.
func (o *Odometry) newTrack(m *mark) *track {
	if len(o.spare) == 0 {
		o.spare = append(o.spare, new(track))
	}
	t := o.spare[len(o.spare)-1]
	if !t.aligner.Prepare(&m.patch) {
		return nil
	}
	o.spare = o.spare[:len(o.spare)-1]
	t.mark, t.found, t.age, t.unaligned = m, false, 0, 0
	return t
}

// begin follows a new track from now on, and discard gives one up instead.
func (o *Odometry) begin(t *track) {
	t.mark.track, t.found, t.last = t, true, t.next
	t.mark.view.tracked++
	o.tracks = append(o.tracks, t)
}

func (o *Odometry) discard(t *track) {
	t.mark, t.last, t.next = nil, placement{}, placement{}
	o.spare = append(o.spare, t)
}

// end ends a track, and reject does so for one that did not fit. sweepTracks must follow.
func (o *Odometry) end(t *track) {
	t.mark.view.tracked--
	t.mark.track, t.mark, t.found = nil, nil, false
}

func (o *Odometry) reject(t *track) {
	t.mark.faults++
	t.mark.retry = o.now.Time + 0.3
	o.end(t)
}

// sweepTracks removes the tracks that have ended.
func (o *Odometry) sweepTracks() {
	o.tracks = slices.DeleteFunc(o.tracks, func(t *track) bool {
		if t.mark == nil {
			o.discard(t)
		}
		return t.mark == nil
	})
}
