package script

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/kiseki-mr/kiseki/motion"
	lua "github.com/yuin/gopher-lua"
	"golang.org/x/image/colornames"
)

var colorField = &field{
	name: "color",
	get:  func(_ *Scene, n *node) lua.LValue { return colorValue(n.look.Color) },
	set:  func(n *node, a arg) { n.look.Color = a.color() },
	tween: func(n *node, a arg) func(float64) {
		from, to := channels(n.look.Color), channels(a.color())
		return func(u float64) { n.look.Color = packColor(mixVectors(from, to, u)) }
	},
}

func colorValue(color uint32) lua.LValue { return lua.LString(fmt.Sprintf("#%06x", color)) }

// color reads a colour, and returns it as 0xRRGGBB.
func (a arg) color() uint32 {
	const kind = `"#rrggbb", a CSS colour name, or {r, g, b} from 0 to 1`
	text, ok := a.v.(lua.LString)
	if !ok {
		v := a.components(3, kind)
		if min(v[0], v[1], v[2]) < 0 || max(v[0], v[1], v[2]) > 1 {
			a.fail("%s must be %s, not {%g, %g, %g}", a.what, kind, v[0], v[1], v[2])
		}
		return packColor(motion.Vec3{X: v[0], Y: v[1], Z: v[2]})
	}
	if c, ok := colornames.Map[strings.ToLower(string(text))]; ok {
		return uint32(c.R)<<16 | uint32(c.G)<<8 | uint32(c.B)
	}
	digits, ok := strings.CutPrefix(string(text), "#")
	if len(digits) == 3 {
		digits = string([]byte{digits[0], digits[0], digits[1], digits[1], digits[2], digits[2]})
	}
	color, err := strconv.ParseUint(digits, 16, 24)
	if !ok || len(digits) != 6 || err != nil {
		a.want(kind)
	}
	return uint32(color)
}

// channels splits 0xRRGGBB into red, green and blue from 0 to 1. packColor is its inverse.
func channels(color uint32) motion.Vec3 {
	return motion.Vec3{X: float64(color >> 16), Y: float64(color >> 8 & 0xff), Z: float64(color & 0xff)}.Scale(1.0 / 255)
}

func packColor(v motion.Vec3) uint32 {
	v = clamp(v, 0, 1).Scale(255)
	return uint32(math.Round(v.X))<<16 | uint32(math.Round(v.Y))<<8 | uint32(math.Round(v.Z))
}
