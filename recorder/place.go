package recorder

import (
	"cmp"
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder/internal/fit"
)

// placement transforms samples from the take's time and space into the clip's.
type placement struct {
	// start is the first position in the take's space, and origin is the same point in the clip's.
	start, origin motion.Vec3
	// axes converts from Z up to Y up, if that was asked for. turn then rotates the whole path.
	axes, turn   motion.Quat
	scale, speed float64
}

func newPlacement(s Settings, start motion.Vec3, duration float64) placement {
	p := placement{start: fit.Vector(start, 7), axes: motion.Identity(), turn: motion.Exp(s.Turn), scale: s.Scale, speed: cmp.Or(s.Speed, 1)}
	if s.ZUp {
		p.axes = motion.Exp(motion.Vec3{X: -math.Pi / 2})
	}
	if s.Duration > 0 {
		p.speed = duration / s.Duration
	}
	p.origin = fit.Vector(p.axes.Rotate(p.start).Add(s.Move), 7)
	return p
}

func (p placement) apply(samples []motion.Sample) {
	both := p.turn.Mul(p.axes)
	for i := range samples {
		s := &samples[i]
		s.Time /= p.speed
		s.Position = both.Rotate(s.Position.Sub(p.start)).Scale(p.scale)
		s.Rotation = both.Mul(s.Rotation).Mul(p.axes.Inverse())
	}
}

// closeLoop bends the path so that its end meets its start, and returns the velocity there. The
// difference in pose is removed over the second half of the path, and the difference in velocity over a
// tenth at each end. Both corrections are cubic Hermite functions, so they add no corner.
func closeLoop(strokes []fit.Stroke) *motion.Velocity {
	head, tail := strokes[0].Samples, strokes[len(strokes)-1].Samples
	first, last := head[0], tail[len(tail)-1]
	duration := last.Time - first.Time
	if duration == 0 {
		return nil
	}
	leaving := fit.Chord(first, head[min(2, len(head)-1)])
	arriving := fit.Chord(tail[max(len(tail)-3, 0)], last)
	move, turn := first.Position.Sub(last.Position), last.Rotation.To(first.Rotation)
	arriving.Angular = motion.Exp(turn).Rotate(arriving.Angular)
	half := motion.Velocity{Linear: arriving.Linear.Sub(leaving.Linear).Scale(0.5), Angular: arriving.Angular.Sub(leaving.Angular).Scale(0.5)}

	ramp := func(t float64) float64 { return t * math.Pow(max(1-10*t/duration, 0), 2) }
	for _, stroke := range strokes {
		for i := range stroke.Samples {
			s := &stroke.Samples[i]
			u := max(2*(s.Time-first.Time)/duration-1, 0)
			share, push := u*u*(3-2*u), ramp(s.Time-first.Time)+ramp(last.Time-s.Time)
			s.Position = s.Position.Add(move.Scale(share)).Add(half.Linear.Scale(push))
			s.Rotation = motion.Exp(half.Angular.Scale(push)).Mul(motion.Exp(turn.Scale(share))).Mul(s.Rotation)
		}
	}
	tail[len(tail)-1].Pose = head[0].Pose
	return &motion.Velocity{Linear: leaving.Linear.Add(half.Linear), Angular: leaving.Angular.Add(half.Angular)}
}
