package script

import (
	"github.com/kiseki-mr/kiseki/content"
	lua "github.com/yuin/gopher-lua"
)

// playhead controls an object's own sound or animation. Clients work out the position from the node's
// look.Playback, which changes only when playback starts, stops, seeks or changes speed.
type playhead struct {
	// speed is the speed to play at. Unlike look.Playback.Speed, it keeps its value during a pause.
	speed  float64
	paused bool
	run    *playRun
}

// playRun is the task of playing the content once, from play to its end.
type playRun struct {
	task
	node  *node
	onEnd *lua.LFunction
}

// playbackFields and playbackMethods are added to every shape that has a duration.
var playbackFields = []*field{
	{
		name: "loop",
		get:  func(_ *Scene, n *node) lua.LValue { return lua.LBool(n.look.Playback.Loop) },
		set: func(n *node, a arg) {
			at := a.s.playTime(n)
			n.look.Playback.Loop = a.boolean()
			a.s.playFrom(n, at)
		},
	},
	{
		name: "speed",
		get:  func(_ *Scene, n *node) lua.LValue { return lua.LNumber(n.playhead.speed) },
		set: func(n *node, a arg) {
			n.playhead.speed = a.between(-maxSpeed, maxSpeed)
			a.s.playFrom(n, a.s.playTime(n))
		},
	},
	{
		name: "playing",
		get:  func(_ *Scene, n *node) lua.LValue { return lua.LBool(n.playhead.playing()) },
		set: func(n *node, a arg) {
			if a.boolean() {
				a.resume(n)
			} else {
				a.s.pause(n)
			}
		},
	},
	{name: "time", get: func(s *Scene, n *node) lua.LValue { return lua.LNumber(s.playTime(n)) }},
	{name: "duration", get: func(_ *Scene, n *node) lua.LValue { return lua.LNumber(n.shape.duration(n)) }},
}

var playbackMethods = map[string]method[*node]{
	"play":   {2, playContent},
	"pause":  action(func(c call, n *node) { c.s.pause(n) }),
	"resume": action(call.resume),
	"reverse": action(func(c call, n *node) {
		n.playhead.speed = -n.playhead.speed
		c.resume(n)
	}),
	"seek": {1, func(c call, n *node) int {
		at := c.arg(2, "the time").between(0, c.alive(n).shape.duration(n))
		n.look.Playback.Active = true
		c.s.playFrom(n, at)
		return 0
	}},
}

func (p *playhead) running() bool { return p.run != nil && !p.run.done }
func (p *playhead) playing() bool { return p.running() && !p.paused }

// playTime returns how many seconds into its own content an object is.
func (s *Scene) playTime(n *node) float64 {
	return n.look.Playback.Position(s.now(), n.shape.duration(n))
}

// playFrom updates look.Playback so that playback continues from the time at, with the playhead's current
// speed and pause.
func (s *Scene) playFrom(n *node, at float64) {
	n.lookChanged = true
	if p := &n.look.Playback; p.Active {
		p.Since, p.Offset, p.Speed = s.now(), at, 0
		if n.playhead.playing() {
			p.Speed = n.playhead.speed
		}
	}
}

// ends returns the times in the content at which playback begins and ends, for the sign of speed.
func (n *node) ends(speed float64) (first, last float64) {
	if speed < 0 {
		return n.shape.duration(n), 0
	}
	return 0, n.shape.duration(n)
}

// playContent is play([name,] [options]). Given a clip, it moves the object instead.
func playContent(c call, n *node) int {
	name, o := c.arg(2, "the name"), c.arg(3, "the options")
	if name.v.Type() == lua.LTTable {
		if name.field("keys").given() || name.field("sample").given() {
			return playClip(c, n)
		}
		c.atMost(1, 1)
		name.v, o.v = lua.LNil, name.v
	}
	loop, speed, onEnd := o.playOptions(n)
	if name.given() {
		if n.shape.choose == nil {
			name.fail("a %s has no parts to choose by name: call play() or play{ ... }", n.look.Shape)
		}
		n.shape.choose(n, name)
	}
	first, _ := n.ends(speed)
	from := o.field("from").numberOr(first, 0, n.shape.duration(n))
	n.look.Playback.Loop, n.playhead.speed = loop, speed
	return c.taskResult(&c.startPlayback(n, from, onEnd).task)
}

// playOptions reads the options that play and crossfade share. The default loop and speed are the object's.
// The caller reads "from", whose range depends on the content.
func (a arg) playOptions(n *node) (loop bool, speed float64, onEnd *lua.LFunction) {
	a.options("loop", "speed", "from", "on_end")
	loop = a.field("loop").booleanOr(a.alive(n).look.Playback.Loop)
	speed = a.field("speed").numberOr(n.playhead.speed, -maxSpeed, maxSpeed)
	return loop, speed, a.field("on_end").optionalFunction()
}

func (c call) startPlayback(n *node, from float64, onEnd *lua.LFunction) *playRun {
	if n.shape.duration(n) <= 0 {
		c.fail("%q has nothing to play", n.out.Name)
	}
	s, run := c.s, &playRun{node: n, onEnd: onEnd}
	s.animations.add(c, run)
	if n.playhead.run != nil {
		n.playhead.run.end()
	}
	run.cleanup = func() { s.playFrom(n, s.playTime(n)) }
	n.own(&run.task)
	n.playhead.run, n.playhead.paused, n.look.Playback.Active = run, false, true
	s.playFrom(n, from)
	return run
}

func (s *Scene) pause(n *node) {
	n.playhead.paused = true
	s.playFrom(n, s.playTime(n))
}

// resume continues playback from its current position, or from the beginning if it has reached the end.
func (c call) resume(n *node) {
	at := c.s.playTime(n)
	if n.playhead.running() {
		n.playhead.paused = false
		c.s.playFrom(n, at)
		return
	}
	if first, last := n.ends(n.playhead.speed); at == last {
		at = first
	}
	c.startPlayback(n, at, nil)
}

func (n *node) stopPlayback() {
	if n.playhead.run != nil {
		n.playhead.run.end()
	}
	p := &n.look.Playback
	*p, n.lookChanged = content.Playback{Name: p.Name, Loop: p.Loop}, true
}

// advance ends the task when playback has reached the end of the content.
func (r *playRun) advance(s *Scene) {
	n, p := r.node, r.node.look.Playback
	if !s.exists(n) { // its spawn failed, or returned a restored object instead
		r.end()
	}
	if r.done || p.Loop || p.Speed == 0 {
		return
	}
	// Look a microsecond ahead, so that a rounding error cannot delay the end by a step.
	if _, last := n.ends(p.Speed); p.Position(s.now()+1e-6, n.shape.duration(n)) == last {
		r.cleanup = func() { s.playFrom(n, last) }
		r.finish(s, r.onEnd, n)
	}
}
