package script

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	lua "github.com/yuin/gopher-lua"
)

// clipPlayer is the task that moves one object along a clip.
type clipPlayer struct {
	task
	node *node
	clip *clip
	// began is the step at which play started, and steps counts the steps since. last is the latest pose.
	began, steps int64
	last         motion.Pose

	from, speed, scale           float64
	loop, pingpong, face, rotate bool
	// base is the position of the clip's origin in the parent's space.
	base motion.Vec3
	// jumpsOnRepeat is true if the clip loops and does not end where it begins, so that each repeat is a jump.
	jumpsOnRepeat bool

	// For the first blend seconds, the pose is mixed with that of the previous player. If there is none, it
	// is mixed with restPose.
	blend    float64
	previous *clipPlayer
	restPose motion.Pose

	onEnd *lua.LFunction
	// protectedMove is move wrapped as a Lua function, so that an error in a clip's sample function is
	// caught. It is nil if no clip in the blend has such a function.
	protectedMove *lua.LFunction
}

// maxBlended is how many earlier clips can still be fading out.
const maxBlended = 4

func playClip(c call, n *node) int {
	p := newClipPlayer(c.arg(2, "the clip").clip(), c.movable(n), c.arg(3, "the options"))
	if old := n.player; old != nil && !old.done && p.blend > 0 {
		p.blendFrom(old)
	}
	if p.clip.sample != nil || p.previous != nil && p.previous.protectedMove != nil {
		p.protectedMove = c.deferred(func(c call) { p.move(c) })
	}
	before := n.local
	p.catchUp(c.s)
	p.move(c)
	c.s.animations.add(c, p)
	n.stopClip()
	n.stopTweening(positionField)
	if p.rotate || p.face {
		n.stopTweening(rotationField)
	}
	n.player = p
	n.own(&p.task)
	if c.s.visiblyApart(before, n.local) {
		n.jump()
	}
	return c.taskResult(&p.task)
}

func (n *node) stopClip() {
	if n.player != nil {
		n.player.end()
	}
}

func newClipPlayer(k *clip, n *node, o arg) *clipPlayer {
	o.options("loop", "pingpong", "speed", "scale", "from", "place", "face", "rotate", "blend", "on_end")
	p := &clipPlayer{
		node: n, clip: k, last: n.local, restPose: n.local, base: n.local.Position,
		loop:     o.field("loop").booleanOr(false),
		pingpong: o.field("pingpong").booleanOr(false),
		face:     o.field("face").booleanOr(false),
		rotate:   o.field("rotate").booleanOr(true),
		speed:    o.field("speed").numberOr(1, -maxSpeed, maxSpeed),
		scale:    o.field("scale").numberOr(1, 0, maxScale),
		blend:    o.field("blend").numberOr(0, 0, maxSeconds),
		onEnd:    o.field("on_end").optionalFunction(),
		began:    o.s.state.Step,
	}
	if p.speed < 0 {
		p.from = k.duration
	}
	p.from = o.field("from").numberOr(p.from, 0, k.duration)
	if place := o.field("place"); place.given() && place.oneOf("here", "recorded") == "recorded" {
		p.base = k.origin
	} else if p.from > 0 {
		p.base = p.base.Sub(k.at(o.call, p.from).Position.Scale(p.scale))
	}
	if p.loop && !p.pingpong {
		first, last := k.at(o.call, 0), k.at(o.call, k.duration)
		first.Position, last.Position = first.Position.Scale(p.scale), last.Position.Scale(p.scale)
		if p.face || !p.rotate {
			last.Rotation = first.Rotation
		}
		p.jumpsOnRepeat = o.s.visiblyApart(first, last)
	}
	return p
}

// visiblyApart reports whether two poses differ by more than the scene's error bound.
func (s *Scene) visiblyApart(a, b motion.Pose) bool {
	return a.Position.Dist(b.Position) > s.state.Settings.Tolerance || a.Rotation.Angle(b.Rotation) > s.state.Settings.Angle
}

// blendFrom makes p fade in from old, which plays on meanwhile. A player beyond maxBlended in the chain is
// replaced by its last pose.
func (p *clipPlayer) blendFrom(old *clipPlayer) {
	p.previous = old
	for depth, q := 0, old; q != nil; depth, q = depth+1, q.previous {
		if depth == maxBlended && q.previous != nil {
			q.restPose, q.previous = q.previous.last, nil
		}
	}
}

// catchUp brings the step counts of p and the players that it blends from up to the scene's time.
func (p *clipPlayer) catchUp(s *Scene) {
	for ; p != nil; p = p.previous {
		p.steps = s.state.Step - p.began
	}
}

func (p *clipPlayer) advance(s *Scene) {
	p.catchUp(s)
	if p.protectedMove == nil {
		p.move(call{s: s})
	} else if _, ok := s.try(p.protectedMove); !ok {
		p.end()
	}
	if _, _, over := p.time(p.steps); over && !p.done && p.elapsed() >= p.blend {
		p.finish(s, p.onEnd, p.node)
	}
}

func (p *clipPlayer) elapsed() float64 { return float64(p.steps) / StepRate }

// time returns the time in the clip after some steps, the number of the pass through the clip, counted from
// 0, and whether play has ended.
func (p *clipPlayer) time(steps int64) (t, pass float64, over bool) {
	duration := p.clip.duration
	if duration == 0 {
		return 0, 0, !p.loop
	}
	// Reverse play is forward play of the mirrored clip.
	run := p.from
	if p.speed < 0 {
		run = duration - p.from
	}
	run += float64(steps) * math.Abs(p.speed) / StepRate
	const slack = 1e-9 // so that a rounding error cannot delay the end of a pass by a step
	pass = math.Floor((run + slack) / duration)
	t = max(run-pass*duration, 0)
	lastPass := 0.0
	if p.pingpong {
		lastPass = 1
	}
	if !p.loop && pass > lastPass {
		t, pass, over = duration, lastPass, true
	}
	if p.backwards(pass) {
		t = duration - t
	}
	return t, pass, over
}

// backwards reports whether a pass runs from the clip's end to its start.
func (p *clipPlayer) backwards(pass float64) bool {
	return (p.speed < 0) != (p.pingpong && math.Mod(pass, 2) == 1)
}

func (p *clipPlayer) move(c call) {
	pose, jumped := p.pose(c)
	p.node.place(clamp(pose.Position, -maxCoordinate, maxCoordinate))
	if p.rotate || p.face {
		p.node.turn(pose.Rotation)
	}
	if jumped {
		p.node.jump()
	}
}

// pose returns where the object belongs now, and whether it got there by a jump.
func (p *clipPlayer) pose(c call) (pose motion.Pose, jumped bool) {
	t, pass, _ := p.time(p.steps)
	pose = p.clip.at(c, t)
	if p.face {
		pose.Rotation = facing(p.heading(c, t, pass), up, p.last.Rotation)
	} else if !p.rotate {
		pose.Rotation = p.node.local.Rotation
	}
	pose.Position = p.base.Add(pose.Position.Scale(p.scale))
	if p.steps > 0 && (p.jumpsOnRepeat || len(p.clip.jumps) > 0) {
		before, passBefore, _ := p.time(p.steps - 1)
		if pass == passBefore || p.pingpong {
			jumped = p.clip.jumpsBetween(before, t)
		} else {
			jumped = p.jumpsOnRepeat || p.clip.jumpsBetween(0, min(before, t)) || p.clip.jumpsBetween(max(before, t), p.clip.duration)
		}
	}
	if p.elapsed() >= p.blend {
		p.previous = nil
	} else {
		from, fromJumped := p.restPose, false
		if p.previous != nil {
			from, fromJumped = p.previous.pose(c)
		}
		pose, jumped = from.Lerp(pose, smoothstep(p.elapsed()/p.blend)), jumped || fromJumped
	}
	p.last = pose
	return pose, jumped
}

// heading returns the direction of travel, by a central difference that does not span a jump.
func (p *clipPlayer) heading(c call, t, pass float64) motion.Vec3 {
	const half = 1.0 / StepRate
	before, after := max(t-half, 0), min(t+half, p.clip.duration)
	if p.clip.jumpsBetween(before, t) {
		before = t
	}
	if p.clip.jumpsBetween(t, after) {
		after = t
	}
	if p.backwards(pass) {
		before, after = after, before
	}
	return p.clip.at(c, after).Position.Sub(p.clip.at(c, before).Position)
}
