package lua

import (
	"math"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// openStandard opens the parts of Lua's standard library that reach nothing outside the VM, and repairs
// them.
func (vm *VM) openStandard() {
	for _, open := range []lua.LGFunction{lua.OpenBase, lua.OpenTable, lua.OpenString, lua.OpenMath, lua.OpenCoroutine} {
		vm.main.Push(vm.main.NewFunction(open))
		vm.main.Call(0, 0)
	}
	for _, name := range []string{"dofile", "load", "loadfile", "module", "newproxy", "print", "require", "_printregs", "_GOPHER_LUA_VERSION"} {
		vm.main.SetGlobal(name, lua.LNil)
	}
	vm.define("loadstring", loadString)
	vm.define("collectgarbage", func(c libraryCall) int { return c.result(lua.LNumber(0)) })
	vm.override("tonumber", toNumber)
	vm.openStrings()
	vm.openTables()
	vm.openProtected()
	vm.main.SetField(vm.main.GetGlobal("math"), "huge", lua.LNumber(math.Inf(1)))
}

// lookUp returns the table that holds a name such as "print" or "string.rep", and the key in that table.
func (vm *VM) lookUp(name string) (*lua.LTable, string) {
	if table, key, ok := strings.Cut(name, "."); ok {
		return vm.main.GetGlobal(table).(*lua.LTable), key
	}
	return vm.main.G.Global, name
}

// Define sets a global function such as "print", or a standard library's such as "math.random".
func (vm *VM) Define(name string, fn *lua.LFunction) {
	table, key := vm.lookUp(name)
	table.RawSetString(key, fn)
}

// Override replaces a standard function by fn, which is given the function that it replaces to fall back on.
func (vm *VM) Override(name string, fn func(thread *lua.LState, standard lua.LGFunction) int) {
	vm.override(name, func(c libraryCall, standard lua.LGFunction) int { return fn(c.L, standard) })
}

func (vm *VM) define(name string, fn func(libraryCall) int) { vm.Define(name, vm.native(name, fn)) }

// override is Override for this package's own functions, whose errors start with the name.
func (vm *VM) override(name string, fn func(c libraryCall, standard lua.LGFunction) int) {
	table, key := vm.lookUp(name)
	standard := table.RawGetString(key).(*lua.LFunction)
	replacement := vm.native(name, func(c libraryCall) int { return fn(c, standard.GFunction) })
	replacement.Upvalues = standard.Upvalues
	table.RawSetString(key, replacement)
}

// toNumber is tonumber. It adds the forms that gopher-lua rejects: an exponent without a decimal point,
// such as 1e3, and very large integers.
func toNumber(c libraryCall, standard lua.LGFunction) int {
	if text, ok := c.L.Get(1).(lua.LString); ok && c.L.Get(2) == lua.LNil && !strings.Contains(string(text), "_") {
		if n, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64); err == nil && math.Abs(n) <= math.MaxFloat64 {
			return c.result(lua.LNumber(n))
		}
	}
	return standard(c.L)
}
