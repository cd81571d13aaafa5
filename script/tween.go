package script

import (
	"slices"

	lua51 "github.com/kiseki-mr/kiseki/internal/lua"
	lua "github.com/yuin/gopher-lua"
)

// tween is the task that moves some of an object's fields to new values over time.
type tween struct {
	task
	node  *node
	parts []tweenPart
	// began is the step at which it started. length is the number of steps in one direction.
	began, length  int64
	loop, pingpong bool
	ease           func(float64) float64
	onEnd          *lua.LFunction
}

type tweenPart struct {
	field *field
	apply func(fraction float64)
}

func startTween(c call, n *node) int {
	values, o := c.arg(2, "the first argument"), c.arg(4, "the options").options("ease", "loop", "pingpong", "on_end")
	for key := range lua51.Entries(values.table()) {
		if f := n.shape.byName[lua.LVAsString(key)]; f != nil && f.tween == nil {
			c.fail("%s cannot be tweened: %s", f.name, suggest("", n.shape.tweenable))
		}
	}
	values.options(n.shape.tweenable...)
	t := &tween{
		node: c.alive(n), began: c.s.state.Step, length: stepsIn(c.arg(3, "the duration").seconds()),
		loop: o.field("loop").booleanOr(false), pingpong: o.field("pingpong").booleanOr(false),
		onEnd: o.field("on_end").optionalFunction(),
	}
	t.ease = t.easing(o.field("ease"))
	for _, name := range n.shape.tweenable {
		if f, to := n.shape.byName[name], values.field(name); to.given() {
			t.parts = append(t.parts, tweenPart{f, f.tween(n, to)})
		}
	}
	if len(t.parts) == 0 {
		c.fail("there is nothing to tween: %s", suggest("", n.shape.tweenable))
	}
	c.s.animations.add(c, t)
	for _, part := range t.parts {
		n.stopTweening(part.field)
		if part.field == positionField {
			n.stopClip()
		}
	}
	n.tweens = append(n.tweens, t)
	t.cleanup = func() { n.tweens = slices.DeleteFunc(n.tweens, func(other *tween) bool { return other == t }) }
	n.own(&t.task)
	return c.taskResult(&t.task)
}

// easing reads the option ease: a name, or a Lua function. If that function fails, the tween ends.
func (t *tween) easing(a arg) func(float64) float64 {
	fn, isFunction := a.v.(*lua.LFunction)
	switch {
	case !a.given():
		return smoothstep
	case !isFunction:
		return easings[a.oneOf(easingNames()...)]
	}
	var fraction float64
	protected := a.deferred(func(c call) {
		c.L.Push(fn)
		c.L.Push(lua.LNumber(fraction))
		c.L.Call(1, 1)
		fraction = c.arg(-1, "what ease returns").between(-maxScale, maxScale)
	})
	return func(u float64) float64 {
		fraction = u
		if _, ok := a.s.try(protected); !ok {
			t.end()
		}
		return fraction
	}
}

// stopTweening takes a field away from the tween that is changing it. The tween continues with its other
// fields, if it has any.
func (n *node) stopTweening(f *field) {
	for _, t := range n.tweens {
		if i := slices.IndexFunc(t.parts, func(part tweenPart) bool { return part.field == f }); i >= 0 {
			t.parts = slices.Delete(t.parts, i, i+1)
			if len(t.parts) == 0 {
				t.end()
			}
			return
		}
	}
}

func (t *tween) advance(s *Scene) {
	steps, round := s.state.Step-t.began, t.length
	if steps == 0 {
		return
	}
	if t.pingpong {
		round *= 2
	}
	at := (steps-1)%round + 1
	restarted := at == 1 && steps > 1 && !t.pingpong
	fraction := float64(min(at, 2*t.length-at)) / float64(t.length)
	if fraction > 0 && fraction < 1 {
		fraction = t.ease(fraction)
		if t.done {
			return
		}
	}
	for _, part := range t.parts {
		part.apply(fraction)
		if part.field != positionField && part.field != rotationField && part.field != scaleField {
			t.node.lookChanged = true
		} else if restarted {
			t.node.jump()
		}
	}
	if at == round && !t.loop {
		t.finish(s, t.onEnd, t.node)
	}
}
