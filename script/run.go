package script

import (
	"errors"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	lua51 "github.com/kiseki-mr/kiseki/internal/lua"
	lua "github.com/yuin/gopher-lua"
)

// interpreter is a scene's Lua state.
type interpreter struct {
	vm *lua51.VM
	// lua is vm.State(), which makes tables and functions.
	lua *lua.LState
	// current is the sequence that a call of wait would suspend, or nil.
	current *sequence
	// interrupted is set once the context has cut a call short. No Lua code runs after that.
	interrupted error
	// metatables caches those of the classes and shapes, by name.
	metatables map[string]*lua.LTable
}

func newInterpreter() interpreter {
	vm := lua51.New()
	return interpreter{vm: vm, lua: vm.State(), metatables: map[string]*lua.LTable{}}
}

// run calls fn and returns its first result.
func (s *Scene) run(fn *lua.LFunction, args ...lua.LValue) (lua.LValue, error) {
	if s.interrupted != nil {
		return lua.LNil, s.interrupted
	}
	outer := s.current
	s.current = nil // fn cannot wait, even if a sequence caused the call
	result, err := s.vm.Call(fn, args...)
	s.current = outer
	return result, s.scriptError(err, fn)
}

// runUpdate calls an on_update handler. Scripts spend most of their time in these, and a failure stops
// the scene, so they get the VM's fast thread.
func (s *Scene) runUpdate(fn *lua.LFunction) error {
	if s.interrupted != nil {
		return s.interrupted
	}
	_, err := s.vm.CallHot(fn, lua.LNumber(s.now()), stepLength)
	return s.scriptError(err, fn)
}

// try is run for a call whose failure is reported, and does not stop the scene.
func (s *Scene) try(fn *lua.LFunction, args ...lua.LValue) (result lua.LValue, ok bool) {
	result, err := s.run(fn, args...)
	if err != nil {
		s.report(err)
	}
	return result, err == nil
}

// report passes on an error that does not stop the scene. After an interruption it does nothing, because
// Load or Step returns that error.
func (s *Scene) report(err error) {
	if s.interrupted == nil {
		s.options.Report(err)
	}
}

// scriptError turns the VM's error from a call of fn into a *fileerr.Error, and remembers an
// interruption. It returns nil for nil.
func (s *Scene) scriptError(err error, fn *lua.LFunction) error {
	failure, ok := errors.AsType[*lua51.Error](err)
	if !ok {
		return err
	}
	place := failure.Place
	if place.File == "" {
		place = s.originOf(fn)
	}
	err = errorAt(place, failure.Err)
	if _, ok := errors.AsType[*lua51.Interruption](err); !ok {
		return err
	}
	if s.interrupted == nil {
		s.interrupted = err
	}
	return s.interrupted
}

func errorAt(place lua51.Place, cause error) error {
	return &fileerr.Error{File: place.File, Line: place.Line, Err: cause}
}

// native makes a Lua function of fn, whose errors start with name.
func (s *Scene) native(name string, fn func(call) int) *lua.LFunction {
	return s.lua.NewFunction(func(L *lua.LState) int { return fn(call{s, L, name}) })
}

// deferred makes a Lua function of work that the call leaves for later steps. No line of the script is
// running then, so errors get the line of the call.
func (c call) deferred(fn func(call)) *lua.LFunction { return c.s.nativeAt(c.place(), c.name, fn) }

// nativeAt is native for a function that the scene calls itself. Errors that have no line of their own
// get origin, which is kept in the function's environment.
func (s *Scene) nativeAt(origin lua51.Place, name string, fn func(call)) *lua.LFunction {
	later := s.native(name, func(c call) int {
		fn(c)
		return 0
	})
	later.Env = s.lua.CreateTable(1, 0)
	later.Env.Append(&lua.LUserData{Value: origin})
	return later
}

// originOf returns the place that nativeAt gave a function, or else the main script.
func (s *Scene) originOf(fn *lua.LFunction) lua51.Place {
	if origin, ok := payload[lua51.Place](fn.Env.RawGetInt(1)); ok {
		return origin
	}
	return lua51.Place{File: s.mainPath()}
}

// place returns the line that the call was made from, or the main script if no Lua code made it.
func (c call) place() lua51.Place {
	if place := lua51.Caller(c.L); place.File != "" {
		return place
	}
	return lua51.Place{File: c.s.mainPath()}
}
