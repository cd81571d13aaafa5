package tracker

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/odometry"
	"github.com/kiseki-mr/kiseki/tracker/internal/six"
	"github.com/kiseki-mr/kiseki/tracker/internal/steady"
)

// easing keeps content from jumping. It spreads over time the odometry's corrections, and the step between the odometry's
// pose and the anchor's when one takes over from the other. The camera's own motion passes at once.
type easing struct {
	// ofOdometry and ofAnchor are the transforms of the room that take each source's pose to the reported one. Each is
	// zero if that source gave no pose in the last frame.
	ofOdometry, ofAnchor motion.Pose
	// time, pose and pinhole are as last reported.
	pose    motion.Pose
	time    float64
	pinhole Camera
	// filter takes the tremble out of the odometry's poses. The anchor's have had that done.
	filter steady.Filter
}

const (
	// easeTime is the time constant with which an offset fades, in seconds.
	easeTime = 0.2
	// A correction is made at once if it is larger than these radians and metres, or if the scene has been hidden for
	// that many seconds. To slide so far would show a wrong pose for long.
	maxEasedTurn, maxEasedShift, maxEasedGap = 0.15, 0.3, 0.7
)

// byOdometry returns the location to report for one from the odometry.
func (e *easing) byOdometry(time float64, l Location, estimate odometry.Estimate) Location {
	var ok bool
	l.Pose, ok = e.fade(time, estimate.Pose, e.continued(estimate))
	if ok {
		l.Pinhole = easedPinhole(l.Pinhole, e.pinhole, e.left(time))
	} else {
		e.filter = steady.Filter{}
	}
	e.time, e.pose, e.pinhole, e.ofOdometry, e.ofAnchor = time, l.Pose, l.Pinhole, l.Mul(estimate.Inverse()), motion.Pose{}
	l.Pose = e.filter.Update(motion.Sample{Time: time, Pose: l.Pose}, inOwnAxes(estimate.Noise, l.Rotation))
	return l
}

// byAnchor returns the location to report for one from the anchor alone. The estimate may be zero.
func (e *easing) byAnchor(time float64, l Location, estimate odometry.Estimate) Location {
	exact, continued := l.Pose, e.continued(estimate)
	if e.ofAnchor != (motion.Pose{}) {
		continued = e.ofAnchor.Mul(exact)
	}
	l.Pose, _ = e.fade(time, exact, continued)
	*e = easing{time: time, pose: l.Pose, pinhole: l.Pinhole, ofAnchor: l.Mul(exact.Inverse())}
	if estimate.Node != nil {
		e.ofOdometry = l.Mul(estimate.Inverse())
	}
	return l
}

// continued returns the last reported pose, moved on by the motion that the odometry has found since. It is zero if that
// is not known.
func (e *easing) continued(estimate odometry.Estimate) motion.Pose {
	if e.ofOdometry == (motion.Pose{}) || estimate.Node == nil {
		return motion.Pose{}
	}
	return e.ofOdometry.Mul(estimate.Correction.Inverse()).Mul(estimate.Pose)
}

// fade returns a pose on the way from a continued one to an exact one, and reports whether it is eased at all.
func (e *easing) fade(time float64, exact, continued motion.Pose) (motion.Pose, bool) {
	if continued == (motion.Pose{}) || time <= e.time || time > e.time+maxEasedGap ||
		continued.Rotation.Angle(exact.Rotation) > maxEasedTurn || continued.Position.Dist(exact.Position) > maxEasedShift {
		return exact, false
	}
	continued.Rotation = continued.Rotation.Unit()
	// A scene that creeps is most noticed on a tablet at rest, so a small offset then waits for the next movement.
	const brisk, large = 0.05, 0.01
	apart := func(a, b motion.Pose) float64 { return a.Position.Dist(b.Position) + a.Rotation.Angle(b.Rotation) }
	speed, offset := apart(continued, e.pose)/(time-e.time)/brisk, apart(continued, exact)/large
	return exact.Lerp(continued, math.Pow(e.left(time), min(math.Pow(speed, 4)+math.Pow(offset, 4), 1))), true
}

// left returns the share of an offset that is left at a time.
func (e *easing) left(time float64) float64 { return math.Exp((e.time - time) / easeTime) }

// easedPinhole returns a camera that keeps some share of its difference from an earlier one.
func easedPinhole(c, earlier Camera, share float64) Camera {
	if c.Width == earlier.Width && c.Height == earlier.Height {
		c.Fx, c.Fy = c.Fx+share*(earlier.Fx-c.Fx), c.Fy+share*(earlier.Fy-c.Fy)
		c.Cx, c.Cy = c.Cx+share*(earlier.Cx-c.Cx), c.Cy+share*(earlier.Cy-c.Cy)
	}
	return c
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
