package script

import (
	"fmt"
	"math"

	lua51 "github.com/kiseki-mr/kiseki/internal/lua"
	"github.com/kiseki-mr/kiseki/motion"
	lua "github.com/yuin/gopher-lua"
)

var (
	axisNames = [4]string{"x", "y", "z", "w"}
	up        = motion.Vec3{Y: 1}
	ones      = motion.Vec3{X: 1, Y: 1, Z: 1}
)

var vectorClass class[motion.Vec3]

func init() {
	type vec = motion.Vec3
	other := func(c call) vec { return c.arg(2, "the other vector").vector() }
	operand := func(c call, i int) vec { return c.arg(i, "each side").vector() }
	vectorClass = class[vec]{
		name: "a vector",
		fields: map[string]func(*Scene, vec) lua.LValue{
			"x": func(_ *Scene, v vec) lua.LValue { return lua.LNumber(v.X) },
			"y": func(_ *Scene, v vec) lua.LValue { return lua.LNumber(v.Y) },
			"z": func(_ *Scene, v vec) lua.LValue { return lua.LNumber(v.Z) },
		},
		methods: map[string]method[vec]{
			"length":   {0, func(c call, v vec) int { return c.numbers(v.Len()) }},
			"unit":     {0, func(c call, v vec) int { return c.vectorResult(v.Unit()) }},
			"unpack":   {0, func(c call, v vec) int { return c.numbers(v.X, v.Y, v.Z) }},
			"dot":      {1, func(c call, v vec) int { return c.numbers(v.Dot(other(c))) }},
			"cross":    {1, func(c call, v vec) int { return c.vectorResult(v.Cross(other(c))) }},
			"distance": {1, func(c call, v vec) int { return c.numbers(v.Dist(other(c))) }},
			"lerp": {2, func(c call, v vec) int {
				return c.vectorResult(v.Lerp(other(c), c.arg(3, "the fraction").number()))
			}},
		},
		operators: map[string]func(call) int{
			"__add": func(c call) int { return c.vectorResult(operand(c, 1).Add(operand(c, 2))) },
			"__sub": func(c call) int { return c.vectorResult(operand(c, 1).Sub(operand(c, 2))) },
			"__unm": func(c call) int { return c.vectorResult(vec{}.Sub(operand(c, 1))) },
			"__eq":  func(c call) int { return c.result(lua.LBool(operand(c, 1) == operand(c, 2))) },
			"__div": func(c call) int { return c.vectorResult(operand(c, 1).Scale(1 / c.arg(2, "the divisor").number())) },
			"__mul": func(c call) int {
				if factor, ok := c.L.Get(1).(lua.LNumber); ok {
					return c.vectorResult(operand(c, 2).Scale(float64(factor)))
				}
				return c.vectorResult(operand(c, 1).Scale(c.arg(2, "the factor").number()))
			},
			"__tostring": func(c call) int {
				v := operand(c, 1)
				return c.result(lua.LString(fmt.Sprintf("vec3(%.6g, %.6g, %.6g)", v.X, v.Y, v.Z)))
			},
		},
	}
	libraries = append(libraries, &library{name: "vec3", construct: func(c call) int {
		if c.L.GetTop() == 1 {
			return c.vectorResult(vec{})
		}
		return c.vectorResult(c.vectorFrom(2))
	}})
}

func (s *Scene) vector(v motion.Vec3) lua.LValue { return vectorClass.wrap(s, v) }

func (c call) vectorResult(v motion.Vec3) int {
	if !finite(v.X) || !finite(v.Y) || !finite(v.Z) {
		c.fail("the result is not finite: was it divided by zero?")
	}
	return c.result(c.s.vector(v))
}

func (c call) numbers(values ...float64) int {
	for _, v := range values {
		c.L.Push(lua.LNumber(v))
	}
	return len(values)
}

// components reads a table of n numbers, given in order or by the names x, y, z and w. kind describes the
// table in errors.
func (a arg) components(n int, kind string) (values [4]float64) {
	if a.v.Type() != lua.LTTable {
		a.want(kind)
	}
	t, count := a.table(), 0
	for range lua51.Entries(t) {
		count++
	}
	if count != n {
		a.fail("%s must be %s, but has %d values", a.what, kind, count)
	}
	for i := range n {
		v := t.RawGetInt(i + 1)
		if v == lua.LNil {
			v = t.RawGetString(axisNames[i])
		}
		number, ok := v.(lua.LNumber)
		if !ok || !finite(float64(number)) {
			a.fail("%s must be %s, but its %s is %s", a.what, kind, axisNames[i], lua51.Describe(v))
		}
		values[i] = float64(number)
	}
	return values
}

func (a arg) vector() motion.Vec3 {
	if v, ok := payload[motion.Vec3](a.v); ok {
		return v
	}
	v := a.components(3, "a vector or {x, y, z}")
	return motion.Vec3{X: v[0], Y: v[1], Z: v[2]}
}

func (a arg) position() motion.Vec3 { return a.inRange(a.vector()) }

// extent reads one number for all three axes, or one for each.
func (a arg) extent(limit float64) motion.Vec3 {
	if a.v.Type() == lua.LTNumber {
		return ones.Scale(a.between(0, limit))
	}
	if t := a.v.Type(); t != lua.LTTable && t != lua.LTUserData {
		a.want("a number or {x, y, z}")
	}
	v := a.vector()
	if min(v.X, v.Y, v.Z) < 0 || max(v.X, v.Y, v.Z) > limit {
		a.fail("%s must be from 0 to %g along each axis", a.what, limit)
	}
	return v
}

// numberAt is a faster arg(i, what).number(), for functions that are called thousands of times a step.
func (c call) numberAt(i int, what string) float64 {
	if n, ok := c.L.Get(i).(lua.LNumber); ok && finite(float64(n)) {
		return float64(n)
	}
	return c.arg(i, what).number()
}

// vectorFrom reads the arguments from the i-th on: three numbers or one vector.
func (c call) vectorFrom(i int) motion.Vec3 {
	if c.L.GetTop() == i && c.L.Get(i).Type() != lua.LTNumber {
		return c.arg(i, "the argument").vector()
	}
	c.atMost(3, i-1)
	return motion.Vec3{X: c.numberAt(i, "x"), Y: c.numberAt(i+1, "y"), Z: c.numberAt(i+2, "z")}
}

func (c call) inRange(p motion.Vec3) motion.Vec3 {
	if !within(p, maxCoordinate) {
		c.fail("(%g, %g, %g) is out of range: the limit is %g m along each axis", p.X, p.Y, p.Z, maxCoordinate)
	}
	return p
}

func within(v motion.Vec3, limit float64) bool {
	return math.Abs(v.X) <= limit && math.Abs(v.Y) <= limit && math.Abs(v.Z) <= limit
}

func clamp(v motion.Vec3, low, high float64) motion.Vec3 {
	return motion.Vec3{X: min(max(v.X, low), high), Y: min(max(v.Y, low), high), Z: min(max(v.Z, low), high)}
}

// mulAxes multiplies axis by axis.
func mulAxes(v, w motion.Vec3) motion.Vec3 {
	return motion.Vec3{X: v.X * w.X, Y: v.Y * w.Y, Z: v.Z * w.Z}
}

// divAxes divides axis by axis. An axis on which w is zero keeps the value of v.
func divAxes(v, w motion.Vec3) motion.Vec3 {
	divide := func(a, b float64) float64 {
		if b == 0 {
			return a
		}
		return a / b
	}
	return motion.Vec3{X: divide(v.X, w.X), Y: divide(v.Y, w.Y), Z: divide(v.Z, w.Z)}
}
