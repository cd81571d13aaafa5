package mrclient

import (
	"github.com/kiseki-mr/kiseki/internal/wire"
	"github.com/kiseki-mr/kiseki/motion"
)

// epsilon, in steps, absorbs rounding, so that a time computed as step/rate counts as that step.
const epsilon = 1e-5

// curve holds the segments of one channel of one object that have not been shown to their end. Times are
// in steps.
type curve struct {
	segments []wire.Segment
	// value, velocity and end describe the end of the last segment that was dropped.
	value    wire.Value
	velocity motion.Vec3
	end      int64
	// correction is how far an extrapolation was from the real curve. It is added to the curve and faded
	// out, so that the object does not jump back.
	correction motion.Vec3
}

// drop forgets the segments that are over at the given step.
func (c *curve) drop(step float64) {
	n := 0
	for ; n < len(c.segments) && float64(c.segments[n].To) <= step+epsilon; n++ {
		s := &c.segments[n]
		c.value, c.velocity, c.end = s.End, s.In, s.To
		if s.Jump {
			c.correction = motion.Vec3{}
		}
	}
	if n > 0 {
		c.segments = append(c.segments[:0], c.segments[n:]...)
	}
}

// at returns the value at a step. Call drop with that step first. Past the step latest, where the last
// push ends, a channel that was moving is extrapolated linearly for at most reach steps.
func (c *curve) at(channel wire.Channel, step float64, latest int64, reach float64) wire.Value {
	switch {
	case len(c.segments) > 0 && float64(c.segments[0].From) < step:
		return c.segments[0].At(channel, step)
	case len(c.segments) == 0 && c.end == latest && step > float64(latest):
		return channel.Move(c.value, c.velocity.Scale(min(step-float64(latest), reach)))
	default:
		return c.value
	}
}
