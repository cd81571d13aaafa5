package tracker

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/odometry"
	"github.com/kiseki-mr/kiseki/tracker/internal/six"
	"github.com/kiseki-mr/kiseki/tracker/internal/steady"
)

// easing spreads the odometry's corrections over time, so that content does not jump. The camera's own motion passes
// at once. It also takes out the tremble at rest.
type easing struct {
	// offset is the transform of the room that takes the estimate to the reported pose. It fades to the identity.
	offset motion.Pose
	// time is that of the last reported pose.
	time   float64
	filter steady.Filter
}

const (
	// easeTime is the time constant of the fading, in seconds.
	easeTime = 0.2
	// A correction is made at once if it is larger than these radians and metres, or if the scene has been hidden for
	// that many seconds. To slide so far would show a wrong pose for long.
	maxEasedTurn, maxEasedShift, maxEasedGap = 0.15, 0.3, 0.7
)

// ease returns the pose to report for an estimate.
func (e *easing) ease(time float64, estimate odometry.Estimate) motion.Pose {
	pose := e.offset.Mul(estimate.Correction.Inverse()).Mul(estimate.Pose)
	near := pose.Rotation.Angle(estimate.Rotation) < maxEasedTurn && pose.Position.Dist(estimate.Position) < maxEasedShift
	if dt := time - e.time; near && e.offset != (motion.Pose{}) && dt > 0 && dt < maxEasedGap {
		pose = estimate.Pose.Lerp(pose, math.Exp(-dt/easeTime))
		e.time, e.offset = time, pose.Mul(estimate.Pose.Inverse())
		return e.filter.Update(motion.Sample{Time: time, Pose: pose}, inOwnAxes(estimate.Noise, pose.Rotation))
	}
	return e.jump(time, estimate.Pose, estimate)
}

// jump reports a given pose, from which later estimates are eased. It returns that pose.
func (e *easing) jump(time float64, pose motion.Pose, estimate odometry.Estimate) motion.Pose {
	pose.Rotation = pose.Rotation.Unit()
	e.time, e.offset, e.filter = time, motion.Pose{}, steady.Filter{}
	if estimate.Located {
		e.offset = pose.Mul(estimate.Pose.Inverse())
	}
	return pose
}

// inOwnAxes converts a pose's covariance from the room's axes to the pose's own.
func inOwnAxes(covariance six.Matrix, rotation motion.Quat) six.Matrix {
	var change six.Matrix
	p := matrixOf(motion.Pose{Rotation: rotation})
	for i, axis := range [3]motion.Vec3{p.x, p.y, p.z} {
		change[i], change[3+i] = six.Motion(axis, motion.Vec3{}), six.Motion(motion.Vec3{}, axis)
	}
	return change.Mul(covariance).Mul(change.Transposed())
}
