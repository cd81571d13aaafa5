package lua

import (
	"context"
	"errors"

	lua "github.com/yuin/gopher-lua"
)

func init() {
	// Without this limit, t[10000000] = 1 allocates the whole array. gopher-lua has the setting only as a
	// global.
	lua.MaxArrayIndex = maxArrayIndex
}

// Limits that turn a runaway script into an error.
const (
	maxString     = 16 << 20 // bytes in a result of string.rep
	maxArrayIndex = 1 << 20  // larger indices go to a table's hash part
	maxCallDepth  = 1000
	maxNesting    = 150 // protected calls, coroutines and fibers inside one another
)

// VM is one Lua state, with its globals and its threads. It is not safe for concurrent use.
//
// Every protected call gets a Lua thread to itself, because an error in gopher-lua closes all the
// upvalues of its thread, even those of the functions that go on running.
type VM struct {
	main  *lua.LState
	guard guard
	// idle is a pool of threads for protected calls.
	idle []*lua.LState
	// hot is the thread of CallHot. Its call stack is allocated whole, which makes calls faster.
	hot *lua.LState
	// nesting counts the threads that are waiting for one another.
	nesting int
	// fiber is the one that the running code belongs to, or nil.
	fiber *Fiber
	// files holds the names that have been given to Compile.
	files map[string]bool
	// direct holds the functions that have been given to DefineDirect, by method name.
	direct map[string]*lua.LFunction
}

const maxIdleThreads = 64

// New returns a VM with Lua's base functions and the libraries string, table, math and coroutine.
// Whatever would reach outside the VM is left out, print and require included.
func New() *VM {
	vm := &VM{guard: guard{ctx: context.Background()}, files: map[string]bool{}, direct: map[string]*lua.LFunction{}}
	vm.main = lua.NewState(lua.Options{
		SkipOpenLibs:     true,
		CallStackSize:    maxCallDepth,
		RegistrySize:     128,
		RegistryGrowStep: 512,
		RegistryMaxSize:  1 << 18,
	})
	vm.hot = vm.takeThread()
	vm.main.Options.MinimizeStackMemory = true // for the threads that are made from here on
	vm.openStandard()
	return vm
}

// State returns gopher-lua's main state, for making tables and functions and for setting globals.
// Run code with [VM.Call], not on this state.
func (vm *VM) State() *lua.LState { return vm.main }

// Watch makes the code that runs from now on stop with an [Interruption] once ctx has ended. If ctx has
// already ended, Watch returns the cause.
func (vm *VM) Watch(ctx context.Context) error { return vm.guard.watch(ctx) }

// Instructions counts the Lua instructions that have run. If it has not changed, no Lua code has run.
func (vm *VM) Instructions() uint { return vm.guard.calls }

// takeThread returns a thread with an empty stack, from the pool if possible.
func (vm *VM) takeThread() *lua.LState {
	if last := len(vm.idle) - 1; last >= 0 {
		thread := vm.idle[last]
		vm.idle = vm.idle[:last]
		return thread
	}
	thread, _ := vm.main.NewThread()
	thread.SetContext(&vm.guard)
	return thread
}

// returnThread puts a thread back in the pool. A thread on which an error was raised must not be returned.
func (vm *VM) returnThread(thread *lua.LState) {
	if len(vm.idle) < maxIdleThreads {
		thread.SetTop(0)
		vm.idle = append(vm.idle, thread)
	}
}

// protect calls the function at the bottom of a thread's stack with the values above it, and leaves
// the results in their place. After an error the thread is of no further use.
func (vm *VM) protect(thread *lua.LState) *lua.ApiError {
	nesting, current := vm.nesting, vm.main.G.CurrentThread
	if nesting >= maxNesting {
		return &lua.ApiError{Object: lua.LString(overflow)}
	}
	vm.nesting++
	err := thread.PCall(thread.GetTop()-1, lua.MultRet, nil)
	vm.nesting, vm.main.G.CurrentThread = nesting, current
	if err == nil {
		return nil
	}
	failure, _ := errors.AsType[*lua.ApiError](err)
	return failure
}

// Call calls fn and returns its first result. A failure is an [*Error].
func (vm *VM) Call(fn *lua.LFunction, args ...lua.LValue) (lua.LValue, error) {
	thread := vm.takeThread()
	result, err := vm.callOn(thread, fn, args...)
	if err == nil {
		vm.returnThread(thread)
	}
	return result, err
}

// CallHot is [VM.Call] on a thread on which Lua's own calls are faster. There is only one such thread,
// so CallHot must not be called while it is running, nor again after it has failed.
func (vm *VM) CallHot(fn *lua.LFunction, args ...lua.LValue) (lua.LValue, error) {
	return vm.callOn(vm.hot, fn, args...)
}

func (vm *VM) callOn(thread *lua.LState, fn *lua.LFunction, args ...lua.LValue) (lua.LValue, error) {
	thread.Push(fn)
	for _, a := range args {
		thread.Push(a)
	}
	outer := vm.fiber
	vm.fiber = nil
	failure := vm.protect(thread)
	vm.fiber = outer
	if failure != nil {
		return lua.LNil, vm.runtimeError(failure, fn)
	}
	result := thread.Get(1)
	thread.SetTop(0)
	return result, nil
}
