package script

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	lua "github.com/yuin/gopher-lua"
)

// player moves one object along a clip.
type player struct {
	task
	node *node
	clip *clip
	// steps counts those played since the step began, and last is the pose that they led to.
	began, steps int64
	last         motion.Pose

	from, speed, scale           float64
	loop, pingpong, face, rotate bool
	// base is where the clip's zero lies, in the parent's space.
	base motion.Vec3
	// open says that the clip does not end where it begins.
	open bool

	// For the first blend seconds the pose is mixed with the previous player's, or else with rest.
	blend    float64
	previous *player
	rest     motion.Pose

	onEnd *lua.LFunction
	// protected, where set, does a step's work in Lua, because some player's sample can fail.
	protected *lua.LFunction
}

// maxBlended is how many earlier clips can still be fading out.
const maxBlended = 4

func playClip(c call, n *node) int {
	p := newPlayer(c.arg(2, "the clip").clip(), c.movable(n), c.arg(3, "the options"))
	if old := n.player; old != nil && !old.done && p.blend > 0 {
		p.follow(old)
	}
	if p.clip.sample != nil || p.previous != nil && p.previous.protected != nil {
		p.protected = c.deferred(func(c call) { p.move(c) })
	}
	before := n.local
	p.catchUp(c.s)
	p.move(c)
	c.s.animations.add(c, p)
	n.stopClip()
	n.takeOver(positionField)
	if p.rotate || p.face {
		n.takeOver(rotationField)
	}
	n.player = p
	n.own(&p.task)
	if c.s.apart(before, n.local) {
		n.jump()
	}
	return c.taskResult(&p.task)
}

func (n *node) stopClip() {
	if n.player != nil {
		n.player.end()
	}
}

func newPlayer(k *clip, n *node, o arg) *player {
	o.options("loop", "pingpong", "speed", "scale", "from", "place", "face", "rotate", "blend", "on_end")
	p := &player{
		node: n, clip: k, last: n.local, rest: n.local, base: n.local.Position,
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
		p.open = o.s.apart(first, last)
	}
	return p
}

// apart says whether two poses differ by more than clients may be off anyway.
func (s *Scene) apart(a, b motion.Pose) bool {
	return a.Position.Dist(b.Position) > s.state.Settings.Tolerance || a.Rotation.Angle(b.Rotation) > s.state.Settings.Angle
}

// follow makes p take over from a player that goes on while it fades out.
func (p *player) follow(old *player) {
	p.previous = old
	for depth, q := 0, old; q != nil; depth, q = depth+1, q.previous {
		if depth == maxBlended && q.previous != nil {
			q.rest, q.previous = q.previous.last, nil
		}
	}
}

func (p *player) catchUp(s *Scene) {
	for ; p != nil; p = p.previous {
		p.steps = s.state.Step - p.began
	}
}

func (p *player) advance(s *Scene) {
	p.catchUp(s)
	if p.protected == nil {
		p.move(call{s: s})
	} else if _, ok := s.try(p.protected); !ok {
		p.end()
	}
	if _, _, over := p.time(p.steps); over && !p.done && p.elapsed() >= p.blend {
		p.finish(s, p.onEnd, p.node)
	}
}

func (p *player) elapsed() float64 { return float64(p.steps) / StepRate }

// time returns the place in the clip after some steps, the number of the pass through it, and
// whether playing is over.
func (p *player) time(steps int64) (t, pass float64, over bool) {
	duration := p.clip.duration
	if duration == 0 {
		return 0, 0, !p.loop
	}
	// Reverse play is forward play of the mirrored clip.
	run, mirrored := p.from, p.speed < 0
	if mirrored {
		run = duration - p.from
	}
	run += float64(steps) * math.Abs(p.speed) / StepRate
	const slack = 1e-9 // so that rounding never costs a step
	pass = math.Floor((run + slack) / duration)
	t = max(run-pass*duration, 0)
	lastPass := 0.0
	if p.pingpong {
		lastPass = 1
	}
	if !p.loop && pass > lastPass {
		t, pass, over = duration, lastPass, true
	}
	if mirrored != (p.pingpong && math.Mod(pass, 2) == 1) {
		t = duration - t
	}
	return t, pass, over
}

func (p *player) move(c call) {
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
func (p *player) pose(c call) (pose motion.Pose, jumped bool) {
	t, pass, _ := p.time(p.steps)
	pose = p.clip.at(c, t)
	if p.face {
		pose.Rotation = facing(p.heading(c, t, pass), up, p.last.Rotation)
	} else if !p.rotate {
		pose.Rotation = p.node.local.Rotation
	}
	pose.Position = p.base.Add(pose.Position.Scale(p.scale))
	if p.steps > 0 && (p.open || len(p.clip.jumps) > 0) {
		before, passBefore, _ := p.time(p.steps - 1)
		if pass == passBefore || p.pingpong {
			jumped = p.clip.jumpsBetween(before, t)
		} else {
			jumped = p.open || p.clip.jumpsBetween(0, min(before, t)) || p.clip.jumpsBetween(max(before, t), p.clip.duration)
		}
	}
	if p.elapsed() >= p.blend {
		p.previous = nil
	} else {
		from, fromJumped := p.rest, false
		if p.previous != nil {
			from, fromJumped = p.previous.pose(c)
		}
		pose, jumped = from.Lerp(pose, smoothstep(p.elapsed()/p.blend)), jumped || fromJumped
	}
	p.last = pose
	return pose, jumped
}

// heading returns the direction of travel, by a central difference that does not span a jump.
func (p *player) heading(c call, t, pass float64) motion.Vec3 {
	const half = 1.0 / StepRate
	before, after := max(t-half, 0), min(t+half, p.clip.duration)
	if p.clip.jumpsBetween(before, t) {
		before = t
	}
	if p.clip.jumpsBetween(t, after) {
		after = t
	}
	if (p.speed < 0) != (p.pingpong && math.Mod(pass, 2) == 1) {
		before, after = after, before
	}
	return p.clip.at(c, after).Position.Sub(p.clip.at(c, before).Position)
}
