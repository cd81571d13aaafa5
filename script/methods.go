package script

import (
	lua51 "github.com/kiseki-mr/kiseki/internal/lua"
	"github.com/kiseki-mr/kiseki/motion"
	lua "github.com/yuin/gopher-lua"
)

// commonMethods are the methods that every object has.
var commonMethods = map[string]method[*node]{
	"set_position": {3, setPosition},
	"set_rotation": {4, func(c call, n *node) int {
		c.movable(n).turn(c.rotationFrom(2))
		n.stopTweening(rotationField)
		return 0
	}},
	"teleport": {3, func(c call, n *node) int {
		setPosition(c, n)
		n.jump()
		return 0
	}},
	"set": {1, func(c call, n *node) int {
		values := c.arg(2, "the argument")
		values.table()
		c.alive(n).assignAll(values.options(n.shape.settable...))
		return 0
	}},
	"remove": {0, func(c call, n *node) int {
		if !n.removed {
			c.s.remove(c.movable(n))
		}
		return 0
	}},
	"look_at": {3, lookAt},
	"play":    {2, playClip},
	"tween":   {3, startTween},
	"stop": action(func(_ call, n *node) {
		n.stopClip()
		n.stopPlayback()
		for len(n.tweens) > 0 {
			n.tweens[0].end()
		}
	}),
	"release": action(func(c call, n *node) {
		if n.hold != nil {
			c.s.releaseInPlace(n.hold)
		}
	}),
	"on_tap":     onTouch(tapped),
	"on_grab":    onTouch(grabbed),
	"on_release": onTouch(released),
	"on_near":    {1, onNear},
}

func setPosition(c call, n *node) int {
	c.movable(n).place(c.inRange(c.vectorFrom(2)))
	n.stopTweening(positionField)
	return 0
}

func lookAt(c call, n *node) int {
	var target motion.Vec3
	top := up
	if other, ok := payload[*node](c.L.Get(2)); ok {
		pose, _ := other.world()
		target, top = pose.Position, c.arg(3, "up").upward()
	} else if c.L.GetTop() == 4 {
		target = c.inRange(c.vectorFrom(2))
	} else {
		target, top = c.arg(2, "the target").position(), c.arg(3, "up").upward()
	}
	pose, _ := c.movable(n).world()
	pose.Rotation = facing(target.Sub(pose.Position), top, pose.Rotation)
	n.turn(n.parent.toLocal(pose).Rotation)
	n.stopTweening(rotationField)
	return 0
}

// action makes a method that has no arguments and no results.
func action(do func(call, *node)) method[*node] {
	return method[*node]{0, func(c call, n *node) int {
		do(c, c.alive(n))
		return 0
	}}
}

// openDirectMethods lets the methods that scripts call thousands of times a step skip the look-up on
// the object.
func (s *Scene) openDirectMethods() {
	for _, name := range []string{"set_position", "set_rotation"} {
		run := commonMethods[name].run
		s.vm.DefineDirect(name, func(L *lua.LState) int {
			if n, ok := payload[*node](L.Get(1)); ok {
				return run(call{s, L, name}, n)
			}
			lua51.CallMethod(L, name)
			return 0
		})
	}
}
