// Package steady takes the tremble out of a camera's poses, without making them lag.
//
// It may import motion and tracker/internal/six. Start with [Filter].
package steady

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/six"
)

const (
	// drift is how fast a device at rest may still move, in radians and in metres a second.
	drift = 0.0003
	// agility is how many times its mean speed a hand may have in any one frame.
	agility = 3
	// speedTime is the time constant of the speed's own filter, in seconds.
	speedTime = 0.25
	// surprising is the 99th percentile of chi-squared with six degrees of freedom.
	surprising = 17
)

// Filter is a Kalman filter whose process noise follows the speed, as the cutoff of the 1€ filter does.
// Unlike that filter, it uses each picture's covariance. So the anchor's place on the screen follows at once,
// and only what is hard to see, such as the tilt of a distant sheet, is averaged. The zero value is ready to
// use.
type Filter struct {
	started    bool
	last       motion.Sample
	covariance six.Matrix
	velocity   six.Vector
}

// Update takes a measured pose, and returns the steadied one. noise is the measurement's covariance, for a
// rotation vector and then a translation, both in the camera's own axes.
func (f *Filter) Update(measured motion.Sample, noise six.Matrix) motion.Pose {
	before := *f
	f.started, f.last, f.covariance = true, measured, noise
	if !before.started {
		return measured.Pose
	}
	dt := max(math.Abs(measured.Time-before.last.Time), 1e-3)
	lag := between(measured.Pose, before.last.Pose)
	speeds := [2]float64{drift + agility*f.velocity.Turn().Len(), drift + agility*f.velocity.Shift().Len()}
	// A start or a jolt shows as a surprise. Raise the process noise until it is none.
	for haste := 1.0; haste < 1e4; haste *= 3 {
		innovation := before.covariance.Plus(1, noise)
		for i := range innovation {
			wander := haste * dt * speeds[i/3]
			innovation[i][i] += wander * wander
		}
		if weights, ok := innovation.Inverse(); ok && lag.Dot(weights.Apply(lag)) <= surprising {
			kept := noise.Mul(weights)
			f.last.Pose = moved(measured.Pose, kept.Apply(lag))
			f.covariance = noise.Plus(-1, kept.Mul(noise)).Mirrored() // or rounding errors would build up
			break
		}
	}
	share := 1 - math.Exp(-dt/speedTime)
	f.velocity = f.velocity.Plus(-share, f.velocity).Plus(share/dt, between(before.last.Pose, f.last.Pose))
	return f.last.Pose
}

// moved moves a pose by a step in its own axes. The translation is taken half way through the rotation, as
// in a screw, so that a step round the anchor keeps its distance.
func moved(pose motion.Pose, step six.Vector) motion.Pose {
	half := motion.Exp(step.Turn().Scale(0.5))
	midway := pose.Rotation.Mul(half)
	return motion.Pose{Position: pose.Position.Add(midway.Rotate(step.Shift())), Rotation: midway.Mul(half).Unit()}
}

// between returns the step that moves one pose to another.
func between(from, to motion.Pose) six.Vector {
	turn := from.Rotation.Inverse().Mul(to.Rotation).Log()
	shift := from.Rotation.Mul(motion.Exp(turn.Scale(0.5))).Inverse().Rotate(to.Position.Sub(from.Position))
	return six.Motion(turn, shift)
}
