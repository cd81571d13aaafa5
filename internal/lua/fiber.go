package lua

import (
	"errors"
	"iter"

	lua "github.com/yuin/gopher-lua"
)

// Fiber is a call of a Lua function that Go code can suspend at any depth. It runs on a Go coroutine,
// because Lua's own coroutines cannot yield inside pcall, an iterator or a required file.
//
// A fiber holds a goroutine until its function ends or [Fiber.Stop] is called.
type Fiber struct {
	vm *VM
	// resume, suspend and stop are the next, yield and stop functions of iter.Pull.
	resume  func() (struct{}, bool)
	suspend func(struct{}) bool
	stop    func()
	// unwinding is set by Unwind. From then on the script cannot catch errors in this fiber.
	unwinding bool
}

// NewFiber takes a function and its arguments off caller, whose stack must hold nothing else. The
// function starts at the first [Fiber.Resume]. When it has ended, done is called with an [*Error], or with
// nil if it returned or was unwound.
//
// If calls are already nested too deeply, NewFiber returns an error and leaves the stack as it is.
func (vm *VM) NewFiber(caller *lua.LState, done func(error)) (*Fiber, error) {
	if vm.nesting >= maxNesting {
		return nil, errors.New(overflow)
	}
	f, fn, thread := &Fiber{vm: vm}, caller.CheckFunction(1), vm.takeThread()
	caller.XMoveTo(thread, caller.GetTop())
	f.resume, f.stop = iter.Pull(func(suspend func(struct{}) bool) {
		f.suspend = suspend
		var err error
		if failure := vm.protect(thread); failure == nil {
			vm.returnThread(thread)
		} else if !f.unwinding {
			err = vm.runtimeError(failure, fn)
		}
		done(err)
	})
	return f, nil
}

// Resume runs the fiber until it is suspended or ends.
func (f *Fiber) Resume() {
	outer := f.vm.runState()
	f.vm.fiber = f
	f.resume()
	f.vm.restore(outer)
}

// Stop ends a fiber that is not running. If it is suspended, its call of [Fiber.Suspend] returns false.
func (f *Fiber) Stop() {
	outer := f.vm.runState()
	f.vm.fiber = f
	f.stop()
	f.vm.restore(outer)
}

// Suspend is called from inside the fiber, and returns true at the next [Fiber.Resume]. If the fiber is
// stopped instead, it returns false, and the caller must then call [Fiber.Unwind].
func (f *Fiber) Suspend() bool {
	inner := f.vm.runState()
	if !f.suspend(struct{}{}) {
		return false
	}
	f.vm.restore(inner)
	return true
}

// Unwind ends the fiber from inside. It raises an error on thread that the script cannot catch, and so
// does not return.
func (f *Fiber) Unwind(thread *lua.LState, message string) {
	f.unwinding = true
	thread.RaiseError("%s", message)
}

// runState is the part of a VM that says what is running. Each switch between fibers saves and restores it.
type runState struct {
	fiber   *Fiber
	nesting int
	thread  *lua.LState
}

func (vm *VM) runState() runState { return runState{vm.fiber, vm.nesting, vm.main.G.CurrentThread} }

func (vm *VM) restore(p runState) {
	vm.fiber, vm.nesting, vm.main.G.CurrentThread = p.fiber, p.nesting, p.thread
}
