package tracker

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
)

// referee chooses between the two poses of a flat anchor for an [anchorFinder], which cannot wait for later frames
// as [Settle] does. It keeps its choice until several frames speak against it.
type referee struct {
	// lead is the evidence for the present choice. It is a cumulative sum, as in Page's test.
	lead float64
	// rotation is the anchor's in the camera's frame at the last choice, and then is that frame's moment.
	// rotation is zero before the first.
	rotation motion.Quat
	then     Moment
}

const (
	// decisive is the evidence that overturns a choice, as a negative log likelihood.
	decisive = 6
	// rotationMemory is for how many seconds a rotation tells the next one, where no gyroscope carries it on.
	rotationMemory = 1.5
)

// choose returns the two fits with the likelier first. b is nil if the frame fits only one pose.
func (r *referee) choose(a, b *fit, now Moment) (chosen, other *fit) {
	if b == nil {
		r.lead = 2 * decisive
	} else {
		a, b = r.weigh(a, b, now)
	}
	r.rotation, r.then = a.Rotation, now
	return a, b
}

func (r *referee) weigh(near, far *fit, now Moment) (chosen, other *fit) {
	if r.surprise(far, now) < r.surprise(near, now) {
		near, far = far, near
	}
	evidence := near.penalty(far)
	if r.surprise(near, now) > 0.6 {
		r.lead = 0
		if evidence+leanCost(far, now)-leanCost(near, now) < 0 {
			return far, near
		}
		return near, far
	}
	// Errors repeat from frame to frame, so a slight preference for the other pose must not add up.
	r.lead = min(r.lead+evidence+1, 2*decisive)
	if r.lead > -decisive {
		return near, far
	}
	r.lead = 0
	return far, near
}

// surprise returns the angle between a fit's rotation and the one that the last choice leads to. It is a half
// turn if that choice tells nothing.
func (r *referee) surprise(f *fit, now Moment) float64 {
	switch none := (motion.Quat{}); {
	case r.rotation == none:
		return math.Pi
	case now.Attitude != none && r.then.Attitude != none:
		return f.Rotation.Angle(now.Attitude.Inverse().Mul(r.then.Attitude).Mul(r.rotation).Unit())
	case math.Abs(now.Time-r.then.Time) < rotationMemory:
		return f.Rotation.Angle(r.rotation)
	}
	return math.Pi
}

// leanCost is the negative log likelihood of the anchor's tilt, for when there is no past to go by. An anchor
// most likely stands as it was meant to, with Y up. One that does not may stand in any way.
func leanCost(f *fit, now Moment) float64 {
	up := motion.Vec3{Y: 1}
	if now.Attitude == (motion.Quat{}) {
		// A device without sensors is more likely upright than not.
		return 2 * (1 - f.Rotation.Rotate(up).Y)
	}
	const sigma, anyWay = 0.15, 5
	lean := math.Acos(max(min(now.Attitude.Unit().Mul(f.Rotation).Rotate(up).Y, 1), -1))
	return min(lean*lean/(2*sigma*sigma), anyWay)
}
