package script

import (
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	lua "github.com/yuin/gopher-lua"
)

// commonFields are the fields that every object has. The parent is set first, because the pose is relative
// to it.
var commonFields = []*field{
	parentField, positionField, rotationField, scaleField, audienceField, holderField,
	{
		name: "visible",
		get:  func(_ *Scene, n *node) lua.LValue { return lua.LBool(!n.look.Hidden) },
		set:  func(n *node, a arg) { n.look.Hidden = !a.boolean() },
	},
	flagField("grabbable", func(n *node) *bool { return &n.look.Grabbable }),
	flagField("billboard", func(n *node) *bool { return &n.look.Billboard }),
	{
		name: "data",
		get:  func(s *Scene, n *node) lua.LValue { return s.dataTable(&n.data) },
		set:  func(n *node, a arg) { n.data = a.table() },
	},
	{name: "name", get: func(_ *Scene, n *node) lua.LValue { return lua.LString(n.out.Name) }},
	{name: "shape", get: func(_ *Scene, n *node) lua.LValue { return lua.LString(n.look.Shape) }},
	{name: "persistent", get: func(_ *Scene, n *node) lua.LValue { return lua.LBool(n.saver != nil) }},
	{name: "exists", get: func(_ *Scene, n *node) lua.LValue { return lua.LBool(!n.removed) }},
	{name: "children", get: func(s *Scene, n *node) lua.LValue { return list(s, n.children, (*node).lua) }},
	{name: "world_position", get: func(s *Scene, n *node) lua.LValue {
		pose, _ := n.world()
		return s.vector(pose.Position)
	}},
	{name: "world_rotation", get: func(s *Scene, n *node) lua.LValue {
		pose, _ := n.world()
		return s.quat(pose.Rotation)
	}},
}

var parentField = &field{name: "parent", get: func(_ *Scene, n *node) lua.LValue { return n.parent.lua() }, set: setParent}

var positionField = &field{
	name: "position",
	get:  func(s *Scene, n *node) lua.LValue { return s.vector(n.local.Position) },
	set:  func(n *node, a arg) { a.movable(n).place(a.position()) },
	tween: func(n *node, a arg) func(float64) {
		from, to := a.movable(n).local.Position, a.position()
		return func(u float64) { n.place(clamp(mixVectors(from, to, u), -maxCoordinate, maxCoordinate)) }
	},
}

var rotationField = &field{
	name: "rotation",
	get:  func(s *Scene, n *node) lua.LValue { return s.quat(n.local.Rotation) },
	set:  func(n *node, a arg) { a.movable(n).turn(a.rotation()) },
	tween: func(n *node, a arg) func(float64) {
		from, to := a.movable(n).local.Rotation, a.rotation()
		return func(u float64) { n.turn(to.Slerp(from, 1-u)) }
	},
}

var scaleField = extentField("scale", maxScale, func(n *node) *motion.Vec3 { return &n.scale })

func setParent(n *node, a arg) {
	var parent *node
	if a.given() && a.v != lua.LFalse {
		parent = a.object()
	}
	n.missingParent = ""
	if parent == a.movable(n).parent {
		return
	}
	if err := n.fitsUnder(parent); err != nil {
		a.fail("%v", err)
	}
	if a.s.exists(n) {
		a.s.reparent(n, parent)
	} else {
		n.parent = parent
	}
}

// movable returns n, or raises an error if it is an avatar or has been removed.
func (c call) movable(n *node) *node {
	if n.isAvatar {
		c.fail("an avatar is moved by its client alone")
	}
	return c.alive(n)
}

// dataTable returns the data table of an object or a client, and creates it on first use.
func (s *Scene) dataTable(t **lua.LTable) lua.LValue {
	if *t == nil {
		*t = s.lua.CreateTable(0, 4)
	}
	return *t
}

// flagField makes a field that holds a boolean. at returns where a node stores it.
func flagField(name string, at func(*node) *bool) *field {
	return &field{
		name: name,
		get:  func(_ *Scene, n *node) lua.LValue { return lua.LBool(*at(n)) },
		set:  func(n *node, a arg) { *at(n) = a.boolean() },
	}
}

// choiceField makes a field that holds one of a few strings. The choice absent is stored as the empty
// string.
func choiceField(name string, at func(*node) *string, absent string, choices ...string) *field {
	return &field{
		name: name,
		get: func(_ *Scene, n *node) lua.LValue {
			if !slices.Contains(choices, *at(n)) {
				return lua.LString(absent)
			}
			return lua.LString(*at(n))
		},
		set: func(n *node, a arg) {
			*at(n) = a.oneOf(choices...)
			if *at(n) == absent {
				*at(n) = ""
			}
		},
	}
}

// numberField makes a field that holds a number from zero to limit.
func numberField(name string, limit float64, at func(*node) *float64) *field {
	return &field{
		name: name,
		get:  func(_ *Scene, n *node) lua.LValue { return lua.LNumber(*at(n)) },
		set:  func(n *node, a arg) { *at(n) = a.between(0, limit) },
		tween: func(n *node, a arg) func(float64) {
			from, to := *at(n), a.between(0, limit)
			return func(u float64) { *at(n) = min(max(mix(from, to, u), 0), limit) }
		},
	}
}

// extentField makes a field that holds a number from zero to limit for each axis. A script may give one
// number for all three.
func extentField(name string, limit float64, at func(*node) *motion.Vec3) *field {
	return &field{
		name: name,
		get:  func(s *Scene, n *node) lua.LValue { return s.vector(*at(n)) },
		set:  func(n *node, a arg) { *at(n) = a.extent(limit) },
		tween: func(n *node, a arg) func(float64) {
			from, to := *at(n), a.extent(limit)
			return func(u float64) { *at(n) = clamp(mixVectors(from, to, u), 0, limit) }
		},
	}
}

// mix and mixVectors interpolate linearly. They measure from the end value, so that a tween ends on it with
// no rounding error.
func mix(from, to, u float64) float64 { return to + (from-to)*(1-u) }

func mixVectors(from, to motion.Vec3, u float64) motion.Vec3 { return to.Lerp(from, 1-u) }
