package odometry

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
)

// trust decides whether the pose can still be relied on.
//
// Its uncertainty grows slowly on any walk away from the sheets, which is no fault. It grows fast when the pictures
// stop telling the motion, or its scale. So the pose is in doubt when the uncertainty runs ahead of an allowance that
// grows with the way that has been gone. The camera is followed even then, since a sheet may yet remove the doubt.
type trust struct {
	// sigmas are those of the last pose.
	sigmas [6]float64
	// unscaled is a further doubt about the position, from steps that were taken with no known scale.
	unscaled float64
	// allowed is the allowance for the rotation and for the position, and excess is the larger one's share of the
	// most by which the uncertainty may exceed it.
	allowed  [2]float64
	excess   float64
	doubtful bool
	// last is the last frame, and seenAt is the time of the last one with enough features.
	last   motion.Sample
	seenAt float64
	// recovered says that the last frame had enough features, and that the one before had not.
	recovered bool
	// lookouts counts the latest frames in a row in which a familiar view would have helped.
	lookouts         int
	tracksAtKeyframe int
}

const (
	// maxBlindTime is the longest time between two frames with a pose, and maxInertialTime is the longest time on the
	// IMU alone. Both are in seconds.
	maxBlindTime, maxInertialTime = 0.6, 2.5
	// The allowance grows by these radians and metres for each metre gone or radian turned.
	turnAllowance, shiftAllowance = 0.003, 0.01
	// The pose is in doubt at these radians and metres beyond it.
	maxTurnExcess, maxShiftExcess = 0.035, 0.05
	// maxUnscaled is the same for the doubt from an unknown scale, which is a bound rather than a standard deviation.
	maxUnscaled = 0.12
)

// update takes the present frame and its number of features, after sigmas has been set. It reports whether it is worth
// going on.
func (t *trust) update(n *graph.Node, features int) bool {
	now := [2]float64{vec3(t.sigmas[:]).Len(), vec3(t.sigmas[3:]).Len()}
	if t.last == (motion.Sample{}) {
		t.allowed, t.seenAt = now, n.Time
	} else if !t.doubtful && features >= minTracks {
		way := n.Position.Dist(t.last.Position) + n.Rotation.Angle(t.last.Rotation)/2
		t.allowed = [2]float64{t.allowed[0] + turnAllowance*way, t.allowed[1] + shiftAllowance*way}
	}
	t.allowed = [2]float64{min(now[0], t.allowed[0]), min(now[1], t.allowed[1])}
	beyond := func(i int) float64 { return math.Sqrt(now[i]*now[i] - t.allowed[i]*t.allowed[i]) }
	t.excess = max(beyond(0)/maxTurnExcess, beyond(1)/maxShiftExcess, t.unscaled/maxUnscaled)
	// The doubt ends at a lower figure than it begins, so that the scene does not flicker.
	t.doubtful = t.excess > 1 || t.doubtful && t.excess > 0.8
	t.recovered = features >= minTracks && t.seenAt < t.last.Time
	if features >= minTracks {
		t.seenAt = n.Time
	}
	t.last = motion.Sample{Time: n.Time, Pose: n.Pose.Pose}
	return t.excess < 20 && n.Time-t.seenAt < maxInertialTime
}

// sound reports whether the last pose is good enough for a lost camera to start again from.
func (t *trust) sound() bool { return t.excess < 0.7 }

// wantsLookout reports whether to look for a familiar view, given the number of features that were found. That takes
// long, so it is not done in every frame.
func (t *trust) wantsLookout(features int) bool {
	t.lookouts++
	switch {
	case features < minTracks:
		return t.lookouts%3 == 1
	case t.doubtful:
		return t.lookouts%8 == 1
	}
	t.lookouts = 0
	return false
}
