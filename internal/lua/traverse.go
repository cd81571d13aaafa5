package lua

import (
	"reflect"
	"weak"

	lua "github.com/yuin/gopher-lua"
)

// openTraversal replaces next and pairs.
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

// next goes on from an index that a shrunken list no longer has, after which gopher-lua skips a key.
func next(state *lua.LState) int {
	t, key := state.CheckTable(1), state.Get(2)
	if n, ok := key.(lua.LNumber); ok && n >= 1 && n < maxArrayIndex && n == lua.LNumber(int(n)) && t.RawGetInt(int(n)) == lua.LNil {
		t.RawSetInt(int(n), lua.LNil) // gives the list that slot again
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
	// A table is swept once it has had sweepFrom keys, and half of those are gone.
	sweepFrom = 128
	// maxSwept bounds the tables that a sweeper remembers. Forgetting one only puts its sweep off.
	maxSwept = 4096
)

// gopher-lua lists every key that a table has ever had, and walks that list in each traversal. It has
// no call that tells the list's length.
var everyKey, stringKeys, otherKeys = tableField("keys"), tableField("strdict"), tableField("dict")

func tableField(name string) func(*lua.LTable) int {
	field, _ := reflect.TypeFor[lua.LTable]().FieldByName(name)
	index := field.Index[0]
	return func(t *lua.LTable) int { return reflect.ValueOf(t).Elem().Field(index).Len() }
}

// sweeper frees the deleted keys of tables. It holds how many keys each had ever had when it was last
// traversed.
type sweeper map[weak.Pointer[lua.LTable]]int

// sweep is called at the start of a traversal. An earlier one may still stand at a deleted key, so it
// acts only where a key has been added since, after which Lua lets no traversal go on.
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
