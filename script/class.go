package script

import (
	"maps"
	"slices"

	lua51 "github.com/kiseki-mr/kiseki/internal/lua"
	lua "github.com/yuin/gopher-lua"
)

// A function is one function of a library. It takes at most args arguments, or any number if args is -1.
type function struct {
	args int
	run  func(call) int
}

// A method is a function that is called on a value of type T. args does not count that value.
type method[T any] struct {
	args int
	run  func(call, T) int
}

// library is a global table such as scene. Changing it is an error, and so is reading a name that it lacks.
type library struct {
	functions map[string]function
	values    map[string]func(*Scene) lua.LValue
	name      string
	// construct, if set, runs when the table itself is called, as in vec3(1, 2, 3).
	construct func(call) int
}

// libraries lists them all. Each is added by the init function of the file that defines it.
var libraries []*library

func (l *library) names() []string {
	return slices.AppendSeq(slices.Collect(maps.Keys(l.functions)), maps.Keys(l.values))
}

// open sets the library's global. That is an empty proxy table, so that every read and write goes through
// its metatable.
func (l *library) open(s *Scene) {
	proxy, members, meta := s.lua.CreateTable(0, 0), s.lua.NewTable(), s.lua.NewTable()
	for name, f := range l.functions {
		members.RawSetString(name, s.native(l.name+"."+name, func(c call) int {
			if c.L.Get(1) == proxy {
				c.fail("call it with a dot, not a colon")
			}
			c.atMost(f.args, 0)
			return f.run(c)
		}))
	}
	for name, value := range l.values {
		members.RawSetString(name, value(s))
	}
	missing := s.lua.CreateTable(0, 1)
	missing.RawSetString("__index", s.native(l.name, func(c call) int { return c.unknown(l.names()) }))
	members.Metatable = missing
	meta.RawSetString("__index", members)
	meta.RawSetString("__metatable", lua.LString(l.name))
	meta.RawSetString("__newindex", s.native(l.name, func(c call) int {
		key := c.L.Get(2).String()
		if _, ok := l.functions[key]; ok {
			c.fail("%s cannot be replaced: call it, as in %s.%s(...)", key, l.name, key)
		}
		c.fail("%s cannot be set", lua51.Describe(c.L.Get(2)))
		return 0
	}))
	if l.construct != nil {
		meta.RawSetString("__call", s.native(l.name, l.construct))
	}
	proxy.Metatable = meta
	s.lua.SetGlobal(l.name, proxy)
}

// atMost raises an error if there are more than n arguments, not counting the first skip. A negative n
// allows any number.
func (c call) atMost(n, skip int) {
	if got := c.L.GetTop() - skip; n >= 0 && got > n {
		c.fail("too many arguments: it takes at most %d, and got %d", n, got)
	}
}

// unknown raises the error for an __index call with a key that is not among the known ones.
func (c call) unknown(known []string) int {
	c.fail("unknown field %s: %s", lua51.Describe(c.L.Get(2)), suggest(lua.LVAsString(c.L.Get(2)), known))
	return 0
}

// class is a kind of userdata that holds a T. It has methods, operators and read-only fields.
type class[T any] struct {
	// name is what errors call such a value, with its article: "a vector".
	name      string
	fields    map[string]func(*Scene, T) lua.LValue
	methods   map[string]method[T]
	operators map[string]func(call) int
}

func (k *class[T]) names() []string {
	return slices.AppendSeq(slices.Collect(maps.Keys(k.fields)), maps.Keys(k.methods))
}

// wrap returns a new userdata of this class that holds value.
func (k *class[T]) wrap(s *Scene, value T) *lua.LUserData {
	meta := s.metatables[k.name]
	if meta == nil {
		meta = k.metatable(s)
		s.metatables[k.name] = meta
	}
	return &lua.LUserData{Value: value, Metatable: meta}
}

func (k *class[T]) metatable(s *Scene) *lua.LTable {
	methods := bind(s, k.name, k.methods)
	meta := s.lua.NewTable()
	meta.RawSetString("__metatable", lua.LString(k.name))
	meta.RawSetString("__index", s.native(k.name, func(c call) int {
		key := lua.LVAsString(c.L.Get(2))
		if get, ok := k.fields[key]; ok {
			self, _ := payload[T](c.L.Get(1))
			return c.result(get(s, self))
		}
		if fn, ok := methods[key]; ok {
			return c.result(fn)
		}
		return c.unknown(k.names())
	}))
	meta.RawSetString("__newindex", s.native(k.name, func(c call) int {
		c.fail("its fields cannot be set, and you set %s", lua51.Describe(c.L.Get(2)))
		return 0
	}))
	for name, operator := range k.operators {
		meta.RawSetString(name, s.native(k.name, operator))
	}
	return meta
}

// bind makes a Lua function of each method. kind is what errors call the receiver.
func bind[T any](s *Scene, kind string, methods map[string]method[T]) map[string]*lua.LFunction {
	bound := make(map[string]*lua.LFunction, len(methods))
	for name, m := range methods {
		bound[name] = s.lua.NewFunction(func(L *lua.LState) int {
			c := call{s, L, name}
			self, ok := payload[T](L.Get(1))
			if !ok {
				c.fail("call it on %s with a colon, as in x:%s(...)", kind, name)
			}
			c.atMost(m.args, 1)
			return m.run(c, self)
		})
	}
	return bound
}

func luaString(text string) lua.LValue { return lua.LString(text) }

// list makes a Lua array of items, converting each with value.
func list[T any](s *Scene, items []T, value func(T) lua.LValue) *lua.LTable {
	t := s.lua.CreateTable(len(items), 0)
	for _, item := range items {
		t.Append(value(item))
	}
	return t
}
