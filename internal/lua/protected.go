package lua

import (
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// openProtected replaces the functions that raise and catch errors, and those that run coroutines. The
// replacements keep the caller's upvalues intact (see VM), limit nesting, and do not let a script catch the
// end of its context.
func (vm *VM) openProtected() {
	vm.define("error", raise)
	vm.define("pcall", pcall)
	vm.define("xpcall", func(c libraryCall) int {
		handler, ok := c.L.Get(2).(*lua.LFunction)
		if !ok {
			c.fail("the handler must be a function, not %s", Describe(c.L.Get(2)))
		}
		c.L.SetTop(1)
		n := pcall(c)
		if c.L.Get(1) == lua.LTrue {
			return n
		}
		c.L.Insert(handler, 2)
		c.L.Call(1, 1)
		return 2
	})
	vm.override("coroutine.create", func(c libraryCall, standard lua.LGFunction) int {
		standard(c.L)
		c.L.CheckThread(c.L.GetTop()).SetContext(&vm.guard)
		return 1
	})
	vm.override("coroutine.resume", resume)
	coroutine, _ := vm.lookUp("coroutine.wrap")
	create, resume := coroutine.RawGetString("create").(*lua.LFunction), coroutine.RawGetString("resume").(*lua.LFunction)
	vm.define("coroutine.wrap", func(c libraryCall) int {
		create.GFunction(c.L)
		thread := c.L.Get(-1)
		return c.result(vm.native("coroutine", func(c libraryCall) int {
			c.L.Insert(thread, 1)
			n := resume.GFunction(c.L)
			if c.L.Get(-n) == lua.LFalse {
				c.L.Error(c.L.Get(-1), 0)
			}
			return n - 1
		}))
	})
}

// raise is Lua's error function. In gopher-lua's version, level 2 names the same line as level 1.
func raise(c libraryCall) int {
	value, level := c.L.Get(1), c.L.OptInt(2, 1)
	if text, ok := value.(lua.LString); ok && level > 0 {
		if place := c.L.Where(level); place != "" && !strings.HasPrefix(place, "[G]") {
			value = lua.LString(place+" ") + text
		}
	}
	c.L.Error(value, 0)
	return 0
}

// pcall runs the function on a thread of its own. See VM for the reason.
func pcall(c libraryCall) int {
	c.L.CheckAny(1)
	thread := c.vm.takeThread()
	c.L.XMoveTo(thread, c.L.GetTop())
	if failure := c.vm.protect(thread); failure != nil {
		c.rethrowFatal(failure.Object)
		c.L.Push(lua.LFalse)
		c.L.Push(failure.Object)
		return 2
	}
	c.L.Push(lua.LTrue)
	thread.XMoveTo(c.L, thread.GetTop())
	c.vm.returnThread(thread)
	return c.L.GetTop()
}

// resume is coroutine.resume. It adds the limit on nesting, and refuses a coroutine that is waiting for
// another.
func resume(c libraryCall, standard lua.LGFunction) int {
	nesting := c.vm.nesting
	if nesting >= maxNesting {
		c.fail(overflow)
	}
	if c.L.CheckThread(1).Parent != nil {
		c.L.Push(lua.LFalse)
		c.L.Push(lua.LString("cannot resume a coroutine that is running"))
		return 2
	}
	c.vm.nesting++
	n := standard(c.L)
	c.vm.nesting = nesting
	c.rethrowFatal(c.L.Get(-1))
	return n
}

// rethrowFatal raises a caught error again if scripts may not catch it: either the context has ended, or
// the running fiber is being unwound.
func (c libraryCall) rethrowFatal(value lua.LValue) {
	if c.vm.guard.err != nil || c.vm.fiber != nil && c.vm.fiber.unwinding {
		c.L.Error(value, 0)
	}
}
