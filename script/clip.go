package script

import (
	"fmt"
	"sort"

	lua51 "github.com/kiseki-mr/kiseki/internal/lua"
	"github.com/kiseki-mr/kiseki/motion"
	lua "github.com/yuin/gopher-lua"
)

// clipFormat is the newest version of the clip format that this package reads.
const clipFormat = 1

// maxCachedClips bounds the memory of a script that makes clips as it goes.
const maxCachedClips = 256

// clip is a pose as a function of time. It has either a curve, which is evaluated in Go, or a Lua function
// sample.
type clip struct {
	curve    motion.Curve
	sample   *lua.LFunction
	duration float64
	origin   motion.Vec3
	// jumps lists the times of the keys that are jumps.
	jumps []float64
}

// clip reads a clip's table. The result is cached, so later changes to the table may have no effect.
func (a arg) clip() *clip {
	if a.v.Type() != lua.LTTable {
		a.want("a table, as from require(\"name\")")
	}
	t := a.table()
	if known := a.s.clips[t]; known != nil {
		return known
	}
	k := &clip{}
	if origin := a.field("origin"); origin.given() {
		k.origin = origin.position()
	}
	switch format := a.field("format"); {
	case format.given():
		if format.number() > clipFormat {
			a.fail("the clip has format %s, and this version reads only %d: use a newer Kiseki", lua51.Describe(format.v), clipFormat)
		}
		format.between(clipFormat, clipFormat)
		k.readKeys(a.field("keys"))
		k.duration = a.field("duration").numberOr(k.curve[len(k.curve)-1].Time, 0, maxSeconds)
	case a.field("sample").given():
		k.sample, k.duration = a.field("sample").function(), a.field("duration").seconds()
	default:
		a.fail("a clip needs either format = 1 and keys, or duration and sample")
	}
	if len(a.s.clips) >= maxCachedClips {
		clear(a.s.clips)
	}
	a.s.clips[t] = k
	return k
}

func (k *clip) readKeys(keys arg) {
	t := keys.table()
	if t.Len() == 0 {
		keys.fail("the clip has no keys")
	}
	for i := range t.Len() {
		entry := arg{keys.call, "it", t.RawGetInt(i + 1)}
		entry.name = fmt.Sprintf("%s: key %d of the clip", keys.name, i+1)
		key := entry.key()
		if i > 0 && key.Time <= k.curve[i-1].Time {
			entry.fail("t must be later than that of the key before")
		}
		if key.Jump && i > 0 {
			k.jumps = append(k.jumps, key.Time)
		}
		k.curve = append(k.curve, key)
	}
}

func (a arg) key() motion.Key {
	a.table()
	a.options("t", "p", "q", "v", "w", "v_in", "w_in", "jump")
	velocity := func(name string, absent motion.Vec3) motion.Vec3 {
		if v := a.field(name); v.given() {
			return v.position()
		}
		return absent
	}
	key := motion.Key{Time: a.field("t").seconds(), Jump: a.field("jump").booleanOr(false)}
	key.Position, key.Rotation = a.field("p").position(), motion.Identity()
	if q := a.field("q"); q.given() {
		key.Rotation = q.rotation()
	}
	key.Out = motion.Velocity{Linear: velocity("v", motion.Vec3{}), Angular: velocity("w", motion.Vec3{})}
	key.In = motion.Velocity{Linear: velocity("v_in", key.Out.Linear), Angular: velocity("w_in", key.Out.Angular)}
	return key
}

// jumpsBetween reports whether the clip jumps between two times, which may be given in either order.
func (k *clip) jumpsBetween(a, b float64) bool {
	i := sort.Search(len(k.jumps), func(i int) bool { return k.jumps[i] > min(a, b) })
	return i < len(k.jumps) && k.jumps[i] <= max(a, b)
}

// at returns the pose at time t. Only a clip with a sample function uses c, to call it and to raise errors.
func (k *clip) at(c call, t float64) motion.Pose {
	if k.sample == nil {
		return k.curve.At(t)
	}
	top := c.L.GetTop()
	c.L.Push(k.sample)
	c.L.Push(lua.LNumber(t))
	c.L.Call(1, lua.MultRet)
	c.name = "what the clip's sample returns"
	pose := motion.Pose{Rotation: motion.Identity()}
	pose.Position = c.inRange(motion.Vec3{X: c.numberAt(top+1, "x"), Y: c.numberAt(top+2, "y"), Z: c.numberAt(top+3, "z")})
	if c.L.GetTop() > top+3 {
		pose.Rotation = c.rotationFrom(top + 4)
	}
	c.L.SetTop(top)
	return pose
}
