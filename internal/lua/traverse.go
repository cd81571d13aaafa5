package lua

import (
	"reflect"
	"weak"

	lua "github.com/yuin/gopher-lua"
)

// openTraversal replaces next and pairs by versions that skip no key and that free deleted keys.
func (vm *VM) openTraversal() {
	sweeper := sweeper{}
	step := func(state *lua.LState) int {
		if state.Get(2) == lua.LNil {
			sweeper.sweep(state, state.CheckTable(1))
		}
		return next(state)
	}
	vm.define("next", func(c libraryCall) int { return step(c.L) })
	iterator := vm.main.NewFunction(step)
	vm.define("pairs", func(c libraryCall) int {
		t := c.L.CheckTable(1)
		c.L.Push(iterator)
		c.L.Push(t)
		c.L.Push(lua.LNil)
		return 3
	})
}

// next is Lua's next. If a list has shrunk during a traversal and no longer has the current index,
// gopher-lua skips a key. So that slot is put back first.
func next(state *lua.LState) int {
	t, key := state.CheckTable(1), state.Get(2)
	if n, ok := key.(lua.LNumber); ok && n >= 1 && n < maxArrayIndex && n == lua.LNumber(int(n)) && t.RawGetInt(int(n)) == lua.LNil {
		t.RawSetInt(int(n), lua.LNil) // extends the list up to that slot
	}
	key, value := t.Next(key)
	state.Push(key)
	if key == lua.LNil {
		return 1
	}
	state.Push(value)
	return 2
}

const (
	// A table is swept only if it has had at least sweepFrom keys, and over half of them are deleted.
	sweepFrom = 128
	// maxSwept bounds the tables that a sweeper remembers. Forgetting a table only delays its sweep.
	maxSwept = 4096
)

// gopher-lua lists every key that a table has ever had, and walks that list in each traversal. These
// functions return the length of that list, and the numbers of string keys and other keys that the table
// has now. They read unexported fields, because gopher-lua offers no way to ask.
var everyKey, stringKeys, otherKeys = tableField("keys"), tableField("strdict"), tableField("dict")

// tableField returns a function that gives the length of a slice or map field of a table.
func tableField(name string) func(*lua.LTable) int {
	field, _ := reflect.TypeFor[lua.LTable]().FieldByName(name)
	index := field.Index[0]
	return func(t *lua.LTable) int { return reflect.ValueOf(t).Elem().Field(index).Len() }
}

// sweeper frees the deleted keys of tables. For each large table, it holds the length of the list of keys
// at the start of the last traversal.
type sweeper map[weak.Pointer[lua.LTable]]int

// sweep rebuilds a table without its deleted keys, and is called when a traversal starts. An earlier
// traversal may still be at a deleted key, and would lose its place. So sweep acts only if a key has been
// added since the last traversal began: Lua does not allow a traversal to continue after that.
func (s sweeper) sweep(state *lua.LState, t *lua.LTable) {
	count := everyKey(t)
	if count < sweepFrom {
		return
	}
	id := weak.Make(t)
	if before, known := s[id]; known && count > before && count > 2*(stringKeys(t)+otherKeys(t)) {
		fresh := state.CreateTable(0, 0)
		for key, value := range Entries(t) {
			fresh.RawSet(key, value)
		}
		fresh.Metatable = t.Metatable
		*t = *fresh
		delete(s, id)
		return
	}
	if len(s) >= maxSwept {
		clear(s)
	}
	s[id] = count
}
