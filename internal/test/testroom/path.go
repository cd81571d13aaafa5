package testroom

import (
	"math"

	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
)

// Path is the way of a hand-held camera. Its methods each add a leg of so many seconds, and return the path.
// Legs blend into each other, so that the acceleration has no jumps.
type Path struct {
	// Events has the legs, in order.
	Events []Event

	seed       uint64
	start, end stance
	changes    []change
	duration   float64
	hand       [3]func(time float64) motion.Pose
}

// Event is a named stretch of a path, in seconds.
type Event struct {
	Name        string
	From, Until float64
}

// stance is a camera's pose without the hand's shake, and how it is held.
type stance [8]float64

// These are the places in a stance, after the position's three. Shake and bounce run from 0 to 1.
const (
	yaw = 3 + iota
	pitch
	roll
	shake
	bounce
)

func (s stance) position() motion.Vec3 { return motion.Vec3{X: s[0], Y: s[1], Z: s[2]} }

// looking returns the stance at eye that looks at a point, by the shorter turn.
func (s stance) looking(eye, at motion.Vec3) stance {
	to := at.Sub(eye)
	s[0], s[1], s[2], s[pitch] = eye.X, eye.Y, eye.Z, math.Atan2(to.Y, math.Hypot(to.X, to.Z))
	s[yaw] += math.Remainder(math.Atan2(-to.X, -to.Z)-s[yaw], 2*math.Pi)
	return s
}

// change moves a stance at a steady rate. It takes the time ease to reach that rate, and to stop.
type change struct {
	from, until, ease float64
	by                stance
}

// Ease is the longest that two legs take to blend, in seconds. Half of that lies in each.
const Ease = 0.8

// done returns the share of the change that has been made by a time.
func (c *change) done(time float64) float64 {
	// This is the integral of the quintic smoothstep.
	ramp := func(t float64) float64 {
		x := clamp(t/c.ease + 0.5)
		return c.ease*x*x*x*x*(2.5+x*(x-3)) + max(t-c.ease/2, 0)
	}
	return (ramp(time-c.from) - ramp(time-c.until)) / (c.until - c.from)
}

// NewPath starts a path at eye, looking at a point. The seed chooses the hand.
func NewPath(eye, at motion.Vec3, seed uint64) *Path {
	p := &Path{seed: seed, start: stance{}.looking(eye, at)}
	p.end = p.start
	for i := range p.hand {
		p.hand[i] = testvideo.Hand(3*seed + uint64(i))
	}
	return p
}

// Duration returns the time at which the last leg ends.
func (p *Path) Duration() float64 { return p.duration }

// leg adds a movement to a stance. The grip, which is its shake and its bounce, changes at the leg's start.
func (p *Path) leg(name string, to stance, seconds, shaking, bouncing float64) *Path {
	if p.duration == 0 {
		p.start[shake], p.start[bounce] = shaking, bouncing
	} else if shaking != p.end[shake] || bouncing != p.end[bounce] {
		grip := stance{shake: shaking - p.end[shake], bounce: bouncing - p.end[bounce]}
		p.changes = append(p.changes, change{p.duration - 0.05, p.duration + 0.05, Ease - 0.1, grip})
	}
	move := change{from: p.duration, until: p.duration + seconds, ease: Ease}
	if name == "fast turn" {
		move.ease = Ease / 3
	}
	for i := range shake {
		move.by[i] = to[i] - p.end[i]
	}
	to[shake], to[bounce] = shaking, bouncing
	p.changes, p.end, p.duration = append(p.changes, move), to, move.until
	p.Events = append(p.Events, Event{name, move.from, move.until})
	return p
}

// Stand holds the camera still in the hands.
func (p *Path) Stand(seconds float64) *Path { return p.leg("stand", p.end, seconds, 1, 0) }

// Rest puts the camera on a stand, where it does not move at all.
func (p *Path) Rest(seconds float64) *Path { return p.leg("rest", p.end, seconds, 0, 0) }

// Walk carries the camera to eye, and turns it on the way so that it ends looking at a point.
func (p *Path) Walk(eye, at motion.Vec3, seconds float64) *Path {
	const fullBounce = 0.7 // metres a second
	return p.leg("walk", p.end.looking(eye, at), seconds, 1, min(eye.Dist(p.end.position())/seconds/fullBounce, 1))
}

// Look turns the camera towards a point.
func (p *Path) Look(at motion.Vec3, seconds float64) *Path {
	return p.leg("look", p.end.looking(p.end.position(), at), seconds, 1, 0)
}

// Turn turns the camera to the left about its own upright axis, which gives no parallax at all. A turn of
// more than two radians a second also starts and stops abruptly.
func (p *Path) Turn(angle, seconds float64) *Path {
	to, name := p.end, "turn"
	to[yaw] += angle
	if math.Abs(angle) > 2*seconds {
		name = "fast turn"
	}
	return p.leg(name, to, seconds, 1, 0)
}

// Roll turns the camera anticlockwise about its line of sight, as its holder sees it.
func (p *Path) Roll(angle, seconds float64) *Path {
	to := p.end
	to[roll] += angle
	return p.leg("roll", to, seconds, 1, 0)
}

// As gives the last leg another name among the events.
func (p *Path) As(name string) *Path {
	p.Events[len(p.Events)-1].Name = name
	return p
}

// Covered puts a hand over the lens for the whole of the last leg.
func (p *Path) Covered() *Path { return p.As("covered") }

// Event returns the first leg of a name. There must be one.
func (p *Path) Event(name string) Event {
	for _, event := range p.Events {
		if event.Name == name {
			return event
		}
	}
	panic("the path has no leg named " + name)
}

// covered returns the share of the picture that the hand has come over.
func (p *Path) covered(time float64) (share float64) {
	const coming = 0.15 // seconds
	for _, event := range p.Events {
		if event.Name == "covered" {
			share = max(share, clamp(1+min(time-event.From, event.Until-time)/coming))
		}
	}
	return share
}

// At returns the camera's pose at a time.
func (p *Path) At(time float64) motion.Pose {
	s := p.start
	for i := range p.changes {
		c, done := &p.changes[i], 1.0
		if time < c.from-Ease {
			break
		} else if time < c.until+Ease {
			done = c.done(time)
		}
		for j, by := range c.by {
			s[j] += done * by
		}
	}
	// A hand drifts by a centimetre and a degree in seconds, wavers by less, and has a tremor of up to 10 Hz.
	var shift, tilt motion.Vec3
	for i, part := range [3]struct{ pace, shift, tilt float64 }{{0.3, 0.08, 0.05}, {1, 0.025, 0.025}, {2.5, 0.003, 0.008}} {
		pose := p.hand[i](part.pace * time)
		shift, tilt = shift.Add(pose.Position.Scale(s[shake]*part.shift)), tilt.Add(pose.Rotation.Log().Scale(s[shake]*part.tilt))
	}
	// A walker rises with each step, and sways with every other one.
	step := 2*math.Pi*1.75*time + 0.6*math.Sin(0.7*time)
	shift = shift.Add(motion.Vec3{X: 0.012 * math.Sin(step/2), Y: 0.011*math.Sin(step) + 0.001*math.Sin(2*step+1), Z: 0.004 * math.Cos(step)}.Scale(s[bounce]))
	tilt = tilt.Add(motion.Vec3{X: 0.006 * math.Sin(step+0.8), Y: 0.008 * math.Sin(step/2+0.5), Z: 0.008 * math.Cos(step/2)}.Scale(s[bounce]))
	heading := motion.Exp(motion.Vec3{Y: s[yaw]})
	return motion.Pose{
		Position: s.position().Add(heading.Rotate(shift)),
		Rotation: heading.Mul(motion.Exp(motion.Vec3{X: s[pitch]})).Mul(motion.Exp(motion.Vec3{Z: s[roll]})).Mul(motion.Exp(tilt)),
	}
}
