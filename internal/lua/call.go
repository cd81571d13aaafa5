package lua

import (
	"fmt"

	lua "github.com/yuin/gopher-lua"
)

// libraryCall is a call from Lua into one of this package's library functions.
type libraryCall struct {
	vm *VM
	L  *lua.LState
	// name starts the errors that the function raises.
	name string
}

// native makes a Lua function of fn, whose errors start with name.
func (vm *VM) native(name string, fn func(libraryCall) int) *lua.LFunction {
	return vm.main.NewFunction(func(L *lua.LState) int { return fn(libraryCall{vm, L, name}) })
}

// fail raises an error at the script's line. It does not return.
func (c libraryCall) fail(format string, args ...any) {
	c.L.RaiseError("%s: %s", c.name, fmt.Sprintf(format, args...))
}

// result pushes v, and returns the number of results for the function to return.
func (c libraryCall) result(v lua.LValue) int {
	c.L.Push(v)
	return 1
}
