package script

import (
	"errors"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

func init() {
	// Otherwise t[10000000] = 1 allocates the whole array. gopher-lua has this only as a global.
	lua.MaxArrayIndex = maxArrayIndex
}

// vm is a scene's Lua state.
//
// Every protected call gets a Lua thread to itself, because an error in gopher-lua closes all the
// upvalues of its thread, even those of the functions that go on running.
type vm struct {
	lua   *lua.LState
	guard guard
	idle  []*lua.LState
	// updater is the thread of on_update. Its call stack is allocated whole, which makes calls faster.
	updater *lua.LState
	// nesting counts the threads that are waiting for one another.
	nesting int
	// current is the sequence that a wait would suspend.
	current *sequence
	// interrupted is set once the context has cut a call short.
	interrupted error
	metatables  map[string]*lua.LTable
}

const maxIdleThreads = 64

func (s *Scene) openLua() {
	s.lua = lua.NewState(lua.Options{
		SkipOpenLibs:     true,
		CallStackSize:    maxCallDepth,
		RegistrySize:     128,
		RegistryGrowStep: 512,
		RegistryMaxSize:  1 << 18,
	})
	s.updater = s.takeThread()
	s.lua.Options.MinimizeStackMemory = true
	s.metatables = map[string]*lua.LTable{}
	s.openStandard()
	for _, l := range libraries {
		l.open(s)
	}
}

func (v *vm) takeThread() *lua.LState {
	if last := len(v.idle) - 1; last >= 0 {
		thread := v.idle[last]
		v.idle = v.idle[:last]
		return thread
	}
	thread, _ := v.lua.NewThread()
	thread.SetContext(&v.guard)
	return thread
}

func (v *vm) returnThread(thread *lua.LState) {
	if len(v.idle) < maxIdleThreads {
		thread.SetTop(0)
		v.idle = append(v.idle, thread)
	}
}

// protect calls the function at the bottom of a thread's stack with the values above it, and leaves
// the results in their place. After an error the thread is of no further use.
func (v *vm) protect(thread *lua.LState) *lua.ApiError {
	nesting, current := v.nesting, v.lua.G.CurrentThread
	if nesting >= maxNesting {
		return &lua.ApiError{Object: lua.LString(overflow)}
	}
	v.nesting++
	err := thread.PCall(thread.GetTop()-1, lua.MultRet, nil)
	v.nesting, v.lua.G.CurrentThread = nesting, current
	if err == nil {
		return nil
	}
	failure, _ := errors.AsType[*lua.ApiError](err)
	return failure
}

// run calls fn and returns its first result.
func (s *Scene) run(fn *lua.LFunction, args ...lua.LValue) (lua.LValue, error) {
	thread := s.takeThread()
	result, err := s.runOn(thread, fn, args...)
	if err == nil {
		s.returnThread(thread)
	}
	return result, err
}

func (s *Scene) runOn(thread *lua.LState, fn *lua.LFunction, args ...lua.LValue) (lua.LValue, error) {
	if s.interrupted != nil {
		return lua.LNil, s.interrupted
	}
	thread.Push(fn)
	for _, a := range args {
		thread.Push(a)
	}
	outer := s.current
	s.current = nil
	failure := s.protect(thread)
	s.current = outer
	if failure != nil {
		return lua.LNil, s.explain(failure, fn)
	}
	result := thread.Get(1)
	thread.SetTop(0)
	return result, nil
}

// try is run for a call whose failure does not stop the scene.
func (s *Scene) try(fn *lua.LFunction, args ...lua.LValue) (result lua.LValue, ok bool) {
	result, err := s.run(fn, args...)
	if err != nil {
		s.report(err)
	}
	return result, err == nil
}

func (s *Scene) report(err error) {
	if s.interrupted == nil {
		s.options.Report(err)
	}
}

// native makes a Lua function of Go code that may raise errors in the given name.
func (s *Scene) native(name string, fn func(call) int) *lua.LFunction {
	return s.lua.NewFunction(func(L *lua.LState) int { return fn(call{s, L, name}) })
}

// nativeAt makes a Lua function of work that a call leaves for later. Errors that have no line of
// their own get that of the call.
func (s *Scene) nativeAt(origin call, fn func(call)) *lua.LFunction {
	return s.nativeIn(origin.place(), origin.name, fn)
}

func (s *Scene) nativeIn(place, name string, fn func(call)) *lua.LFunction {
	later := s.native(name, func(c call) int {
		fn(c)
		return 0
	})
	later.Env = s.lua.CreateTable(1, 0)
	later.Env.Append(lua.LString(place))
	return later
}

// place returns the file and line that the call was made from.
func (c call) place() string {
	for level := 1; ; level++ {
		where := strings.TrimSuffix(c.L.Where(level), ":")
		if where == "" {
			return c.s.path(c.s.source.Main)
		}
		if where != "[G]" {
			return where
		}
	}
}
