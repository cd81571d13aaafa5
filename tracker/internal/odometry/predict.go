package odometry

import (
	"cmp"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
)

// predict sets the present frame's pose from the last one's, by the IMU or at a constant velocity.
func (o *Odometry) predict() {
	now, last := o.now, o.last
	o.inertial = o.inertia.inUse() != nil && o.inertia.Predict(last.Node, now.Node)
	if o.inertial {
		o.inertia.SetRates(now.Node)
	} else {
		// A hand does not keep up its rate of turning for long.
		const turnsFor = 0.1
		dt, velocity := now.Time-last.Time, last.Velocity.Vec3(0)
		now.Rotation = last.Rotation.Mul(motion.Exp(last.Turning.Scale(min(dt, turnsFor)))).Unit()
		now.Position, now.Turning, now.Moving = last.Position.Add(velocity.Scale(dt)), last.Turning, last.Moving
		now.Velocity.SetVec3(0, velocity)
	}
	o.predicted = now.Pose.Pose
}

// setRates sets the velocities with which the rolling shutter is undone. Without an IMU they are differences of
// poses: backwards for the present frame, and central for the one before.
func (o *Odometry) setRates() {
	now, last := o.now.Node, o.last.Node
	if o.inertial {
		for _, k := range o.window.keyframes {
			o.inertia.SetRates(k.Node)
		}
		o.inertia.SetRates(now)
		return
	}
	rates := func(n *graph.Node, from, to motion.Sample) {
		perSecond := 1 / (to.Time - from.Time)
		n.Turning = from.Rotation.Inverse().Mul(to.Rotation).Log().Scale(perSecond)
		// The two are found alike, so that a pose which mistakes turning for moving still gives the right flow in the picture.
		n.Moving = from.Rotation.Slerp(to.Rotation, 0.5).Inverse().Rotate(to.Position.Sub(from.Position)).Scale(perSecond)
	}
	rates(now, sampleOf(last), sampleOf(now))
	rates(last, cmp.Or(o.beforeLast, sampleOf(last)), sampleOf(now))
}

func sampleOf(n *graph.Node) motion.Sample { return motion.Sample{Time: n.Time, Pose: n.Pose.Pose} }
