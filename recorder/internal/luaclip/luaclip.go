// Package luaclip writes keys as a Lua clip. A clip has a keyframe part, which people may edit, and an
// interpolation part, which is a copy of sample.lua. docs/clips.md describes the format.
//
// It may import motion. Start with [Write].
package luaclip

import (
	"bytes"
	"cmp"
	_ "embed" // for the interpolation part
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/kiseki-mr/kiseki/motion"
)

// Format is the version of the clip's layout.
const Format = 1

// Lua 5.1 limits the constants in one function, so a long clip is written as several functions of
// keysPerBlock keys each.
const keysPerBlock = 5000

//go:embed sample.lua
var interpolation string

const preamble = `-- A Kiseki clip. In a scene: object:play(require(%s))
--
-- Keyframe part, in seconds, metres and radians. Keep the keys in order of time.
--   t           time
--   p, q        position counted from the origin; rotation as x, y, z, w (absent: none)
--   v, w        linear and angular velocity on leaving (absent: zero)
--   v_in, w_in  the same on arriving, at a corner (absent: as v and w)
--   jump        the previous key's pose holds until t
`

// Write returns the clip's source. There must be at least one key, and every number must be finite.
func Write(name, settings string, origin motion.Vec3, keys motion.Curve) []byte {
	var out bytes.Buffer
	fmt.Fprintf(&out, preamble+"\nlocal clip = {\n  format = %d,\n", quote(cmp.Or(name, "clip")), Format)
	fmt.Fprintf(&out, "  name = %s,\n  settings = %s,\n", quote(name), quote(settings))
	fmt.Fprintf(&out, "  origin = %s,\n  keys = {\n", vector(origin))
	for i, key := range keys {
		if i > 0 && i%keysPerBlock == 0 {
			out.WriteString(endOfBlock(i) + "for _, key in ipairs((function() return {\n")
		}
		fmt.Fprintf(&out, "    { %s },\n", strings.Join(fields(key), ", "))
	}
	out.WriteString(endOfBlock(len(keys)))
	out.WriteString("clip.duration = clip.keys[#clip.keys].t\n\n" + interpolation)
	return out.Bytes()
}

func endOfBlock(written int) string {
	if written <= keysPerBlock {
		return "  },\n}\n"
	}
	return "} end)()) do clip.keys[#clip.keys + 1] = key end\n"
}

// fields returns a key's Lua fields, without those that have their default value.
func fields(key motion.Key) []string {
	list := []string{"t = " + number(key.Time), "p = " + vector(key.Position)}
	if q := key.Rotation; q != motion.Identity() {
		list = append(list, "q = "+table(q.X, q.Y, q.Z, q.W))
	}
	add := func(name string, value, absent motion.Vec3) {
		if value != absent {
			list = append(list, name+" = "+vector(value))
		}
	}
	add("v", key.Out.Linear, motion.Vec3{})
	add("w", key.Out.Angular, motion.Vec3{})
	add("v_in", key.In.Linear, key.Out.Linear)
	add("w_in", key.In.Angular, key.Out.Angular)
	if key.Jump {
		list = append(list, "jump = true")
	}
	return list
}

func vector(v motion.Vec3) string { return table(v.X, v.Y, v.Z) }

func table(values ...float64) string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = number(value)
	}
	return "{" + strings.Join(texts, ", ") + "}"
}

func number(value float64) string {
	if value == 0 {
		return "0" // and not -0
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}

// quote returns text as a Lua string. Go's %q will not do: Lua 5.1 has only decimal escapes.
func quote(text string) string {
	var out strings.Builder
	out.WriteByte('"')
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		switch {
		case r == '"' || r == '\\':
			out.WriteString(`\` + text[:size])
		case r != utf8.RuneError && unicode.IsPrint(r):
			out.WriteString(text[:size])
		default:
			for _, b := range []byte(text[:size]) {
				fmt.Fprintf(&out, `\%03d`, b)
			}
		}
		text = text[size:]
	}
	return out.String() + `"`
}
