package script

import (
	"maps"
	"slices"

	"github.com/kiseki-mr/kiseki/content"
	lua51 "github.com/kiseki-mr/kiseki/internal/lua"
	lua "github.com/yuin/gopher-lua"
)

// shape is a kind of object. A file adds one by calling defineShape from its init function.
type shape struct {
	// look is the look of a new object. Its Shape is the name that scripts use.
	look content.Look
	// fields and methods are the shape's own. defineShape adds those that every object has. Fields are set
	// in the order of the list.
	fields  []*field
	methods map[string]method[*node]
	// required names the fields that spawn must be given. An entry "a or b" is satisfied by either.
	required []string
	// duration, if set, returns the length in seconds of the object's own sound or animation. The shape
	// then also gets the fields and methods of playback.go. choose, if set, selects what to play when play
	// is given a name.
	duration func(*node) float64
	choose   func(n *node, name arg)
	// step, if set, is called for each object of the shape at the end of every step, before its pose and
	// look are published. That includes the step in which the object is spawned.
	step func(*Scene, *node)

	// defineShape fills these in from fields.
	byName              map[string]*field
	settable, tweenable []string
}

// field is a property that scripts read and set by name, and give to spawn.
type field struct {
	name string
	get  func(*Scene, *node) lua.LValue
	// set is nil if the field is read-only.
	set func(*node, arg)
	// tween is nil if the field cannot be tweened. It returns a function that sets the field to a fraction
	// of the way from its current value to the target.
	tween func(n *node, to arg) func(fraction float64)
}

var shapes = map[content.Shape]*shape{}

func defineShape(kind shape) {
	kind.look.Color, kind.look.Opacity, kind.look.Intensity = 0xffffff, 1, 1
	kind.fields = slices.Concat(commonFields, kind.fields)
	own := kind.methods
	kind.methods = maps.Clone(commonMethods)
	if kind.duration != nil {
		kind.fields = append(kind.fields, playbackFields...)
		maps.Copy(kind.methods, playbackMethods)
	}
	maps.Copy(kind.methods, own)
	kind.byName = map[string]*field{}
	for _, f := range kind.fields {
		kind.byName[f.name] = f
		if f.set != nil {
			kind.settable = append(kind.settable, f.name)
		}
		if f.tween != nil {
			kind.tweenable = append(kind.tweenable, f.name)
		}
	}
	shapes[kind.look.Shape] = &kind
}

func (kind *shape) names() []string {
	return slices.AppendSeq(slices.Collect(maps.Keys(kind.byName)), maps.Keys(kind.methods))
}

func (s *Scene) objectMetatable(kind *shape) *lua.LTable {
	name := string(kind.look.Shape)
	if meta := s.metatables[name]; meta != nil {
		return meta
	}
	methods := bind(s, "an object", kind.methods)
	meta := s.lua.NewTable()
	meta.RawSetString("__metatable", lua.LString("an object"))
	meta.RawSetString("__index", s.native(name, func(c call) int {
		key := lua.LVAsString(c.L.Get(2))
		if fn, ok := methods[key]; ok {
			return c.result(fn)
		}
		n, _ := payload[*node](c.L.Get(1))
		if f, ok := kind.byName[key]; ok {
			return c.result(f.get(s, n))
		}
		return c.unknown(kind.names())
	}))
	meta.RawSetString("__newindex", s.native(name, assignField))
	meta.RawSetString("__tostring", s.native(name, func(c call) int {
		n, _ := payload[*node](c.L.Get(1))
		return c.result(lua.LString(name + " " + n.out.Name))
	}))
	s.metatables[name] = meta
	return meta
}

// assignField is the __newindex of objects.
func assignField(c call) int {
	n, _ := payload[*node](c.L.Get(1))
	key := lua.LVAsString(c.L.Get(2))
	f := n.shape.byName[key]
	if _, isMethod := n.shape.methods[key]; isMethod {
		c.fail("%s cannot be replaced: call it, as in object:%s(...)", key, key)
	}
	if f == nil {
		c.fail("unknown field %s: %s (values of your own go in object.data)", lua51.Describe(c.L.Get(2)), suggest(key, n.shape.settable))
	}
	if f.set == nil {
		c.fail("%s can only be read", key)
	}
	c.alive(n).assign(f, c.arg(3, f.name))
	return 0
}

// assign sets a field for the script. That ends any tween of the field.
func (n *node) assign(f *field, value arg) {
	f.set(n, value)
	n.stopTweening(f)
	n.lookChanged = true
	if n.saver != nil {
		n.saver.stale = true
	}
}

// assignAll sets the fields that a table gives.
func (n *node) assignAll(values arg) {
	for _, f := range n.shape.fields {
		if value := values.field(f.name); f.set != nil && value.given() {
			n.assign(f, value)
		}
	}
}

// alive returns n, or raises an error if it has been removed.
func (c call) alive(n *node) *node {
	if n.removed {
		c.fail("%q has been removed", n.out.Name)
	}
	return n
}

func (a arg) object() *node {
	n, ok := payload[*node](a.v)
	if !ok {
		a.want("an object")
	}
	return a.alive(n)
}
