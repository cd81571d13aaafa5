package script

import (
	"fmt"

	"github.com/kiseki-mr/kiseki/motion"
	lua "github.com/yuin/gopher-lua"
)

var quatClass class[motion.Quat]

func init() {
	type quat = motion.Quat
	other := func(c call) quat { return c.arg(2, "the other rotation").rotation() }
	left := func(c call) quat { return c.arg(1, "the left side").rotation() }
	quatClass = class[quat]{
		name: "a quaternion",
		fields: map[string]func(*Scene, quat) lua.LValue{
			"x": func(_ *Scene, q quat) lua.LValue { return lua.LNumber(q.X) },
			"y": func(_ *Scene, q quat) lua.LValue { return lua.LNumber(q.Y) },
			"z": func(_ *Scene, q quat) lua.LValue { return lua.LNumber(q.Z) },
			"w": func(_ *Scene, q quat) lua.LValue { return lua.LNumber(q.W) },
		},
		methods: map[string]method[quat]{
			"inverse": {0, func(c call, q quat) int { return c.quatResult(q.Inverse()) }},
			"unpack":  {0, func(c call, q quat) int { return c.numbers(q.X, q.Y, q.Z, q.W) }},
			"forward": {0, func(c call, q quat) int { return c.vectorResult(q.Rotate(motion.Vec3{Z: -1})) }},
			"angle":   {1, func(c call, q quat) int { return c.numbers(q.Angle(other(c))) }},
			"slerp": {2, func(c call, q quat) int {
				return c.quatResult(q.Slerp(other(c), c.arg(3, "the fraction").number()))
			}},
		},
		operators: map[string]func(call) int{
			"__eq": func(c call) int { return c.result(lua.LBool(left(c) == other(c))) },
			"__mul": func(c call) int {
				if q, ok := payload[quat](c.L.Get(2)); ok {
					return c.quatResult(left(c).Mul(q).Unit())
				}
				return c.vectorResult(left(c).Rotate(c.arg(2, "the right side").vector()))
			},
			"__tostring": func(c call) int {
				q := left(c)
				return c.result(lua.LString(fmt.Sprintf("quat(%.6g, %.6g, %.6g, %.6g)", q.X, q.Y, q.Z, q.W)))
			},
		},
	}
	libraries = append(libraries, &library{
		name:      "quat",
		functions: map[string]function{"axis_angle": {2, axisAngle}, "euler": {3, euler}, "look": {2, look}},
		construct: func(c call) int {
			if c.L.GetTop() == 1 {
				return c.quatResult(motion.Identity())
			}
			return c.quatResult(c.rotationFrom(2))
		},
	})
}

func axisAngle(c call) int {
	axis := c.arg(1, "the axis").direction()
	return c.quatResult(motion.Exp(axis.Scale(c.arg(2, "the angle").number())))
}

// euler rolls about Z, then pitches about X, then yaws about Y.
func euler(c call) int {
	pitch := motion.Exp(motion.Vec3{X: c.numberAt(1, "x")})
	yaw := motion.Exp(motion.Vec3{Y: c.numberAt(2, "y")})
	roll := motion.Exp(motion.Vec3{Z: c.numberAt(3, "z")})
	return c.quatResult(yaw.Mul(pitch).Mul(roll))
}

// look is quat.look. A direction of zero is not an error, because a visitor can stand exactly where an
// object is.
func look(c call) int {
	return c.quatResult(facing(c.arg(1, "the direction").vector().Unit(), c.arg(2, "up").upward(), motion.Identity()))
}

func (a arg) direction() motion.Vec3 {
	v := a.vector().Unit()
	if v == (motion.Vec3{}) {
		a.fail("%s must not be zero", a.what)
	}
	return v
}

// upward reads an optional up direction. The default is +Y.
func (a arg) upward() motion.Vec3 {
	if !a.given() {
		return up
	}
	return a.direction()
}

// facing returns the rotation that points -Z along direction, with Y as near to top as possible. If
// direction is zero it returns previous. If direction is parallel to top, the roll comes from previous.
func facing(direction, top motion.Vec3, previous motion.Quat) motion.Quat {
	const tiny = 1e-9
	if direction.Len() < tiny {
		return previous
	}
	z := direction.Unit().Scale(-1)
	x := top.Cross(z)
	if x.Len() < tiny {
		x = z.Cross(previous.Rotate(motion.Vec3{X: 1})).Cross(z)
	}
	if x.Len() < tiny {
		x = previous.Rotate(up).Cross(z)
	}
	x = x.Unit()
	return motion.FromAxes(x, z.Cross(x), z)
}

func (s *Scene) quat(q motion.Quat) lua.LValue { return quatClass.wrap(s, q) }

func (c call) quatResult(q motion.Quat) int {
	if !finite(q.Dot(q)) {
		c.fail("the result is not finite")
	}
	return c.result(c.s.quat(q))
}

func (a arg) rotation() motion.Quat {
	if q, ok := payload[motion.Quat](a.v); ok {
		return q
	}
	v := a.components(4, "a quaternion or {x, y, z, w}")
	return a.normalised(motion.Quat{X: v[0], Y: v[1], Z: v[2], W: v[3]})
}

// rotationFrom reads the arguments from the i-th on: four numbers or one quaternion.
func (c call) rotationFrom(i int) motion.Quat {
	switch count := c.L.GetTop() - i + 1; {
	case count == 1:
		return c.arg(i, "the argument").rotation()
	case count != 4:
		c.fail("it takes a quaternion or its x, y, z and w; quat.euler(x, y, z) makes one from three angles")
	}
	return c.normalised(motion.Quat{X: c.numberAt(i, "x"), Y: c.numberAt(i+1, "y"), Z: c.numberAt(i+2, "z"), W: c.numberAt(i+3, "w")})
}

func (c call) normalised(q motion.Quat) motion.Quat {
	if square := q.Dot(q); square < 1e-24 || !finite(square) {
		c.fail("(%g, %g, %g, %g) is not a rotation; the one that turns nothing is (0, 0, 0, 1)", q.X, q.Y, q.Z, q.W)
	}
	return q.Unit()
}
