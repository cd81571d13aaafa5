package lua

import (
	"context"
	"errors"
	"regexp"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// Error is a syntax error, or an error that a script raised and did not catch.
type Error struct {
	// Place is zero if no Lua code was running.
	Place
	// Err is the message without the place. It is an [*Interruption] if the watched context stopped the script.
	Err error
}

// Error returns the text in Lua's own form, "main.lua:3: message".
func (e *Error) Error() string {
	if e.File == "" {
		return e.Err.Error()
	}
	return e.String() + ": " + e.Err.Error()
}

func (e *Error) Unwrap() error { return e.Err }

// maxErrorText is the length in bytes at which the message of a script's error is cut off.
const maxErrorText = 16 << 10

// overflow is the message for calls that are nested too deeply, whichever limit they reached.
const overflow = "stack overflow: does a function call itself without end?"

var (
	// located splits "main.lua:3: message". traceLine finds the innermost line of Lua in a traceback.
	located   = regexp.MustCompile(`(?s)^(.+?:\d+): (.*)`)
	traceLine = regexp.MustCompile(`(?m)^\t(.+:\d+): in `)

	// plainWords rewords the gopher-lua messages that describe its internals and not the script's mistake.
	plainWords = strings.NewReplacer(
		"lua callstack overflow", overflow,
		"registry overflow", "stack overflow: too many values or calls at once",
		"a non-table object(nil) with key", "a nil value with key",
		"attempt to call a non-function object", "attempt to call a value that is not a function: is its name misspelt?",
		"can not yield from outside of a coroutine", "cannot yield outside a coroutine or across pcall: use wait() in a sequence",
		"runtime error: invalid memory address or nil pointer dereference", "invalid operation",
		"runtime error: ", "",
	)
)

// runtimeError turns the failure of a call of fn into a value. Lua writes an error's place into its
// message, where scripts expect it, and gopher-lua gives the traceback only as text. This is the one
// function that reads them.
func (vm *VM) runtimeError(failure *lua.ApiError, fn *lua.LFunction) *Error {
	place, message := Place{}, errorText(failure.Object)
	if m := located.FindStringSubmatch(message); m != nil && vm.files[ParsePlace(m[1]).File] {
		place, message = ParsePlace(m[1]), m[2]
	} else if m := traceLine.FindStringSubmatch(failure.StackTrace); m != nil {
		place = ParsePlace(m[1])
	} else if !fn.IsG {
		place = Place{fn.Proto.SourceName, fn.Proto.LineDefined}
	}
	if vm.guard.err != nil {
		return &Error{place, &Interruption{vm.guard.err, vm.guard.ctx.Err()}}
	}
	return &Error{place, errors.New(Printable(plainWords.Replace(message), maxErrorText))}
}

// errorText returns the message of the value that a script raised, which can be of any type.
func errorText(value lua.LValue) string {
	if table, ok := value.(*lua.LTable); ok {
		if message, ok := table.RawGetString("message").(lua.LString); ok {
			return string(message)
		}
	}
	if lua.LVCanConvToString(value) {
		return strings.TrimSpace(value.String())
	}
	return "error raised with " + Describe(value)
}

// Interruption is the error of a script that was running when its context ended. It wraps the context's
// cause and its error.
type Interruption struct {
	cause, err error
}

func (e *Interruption) Unwrap() []error { return []error{e.cause, e.err} }

func (e *Interruption) Error() string {
	switch {
	case errors.Is(e.cause, context.DeadlineExceeded):
		return "the script ran for too long: is there a loop without end?"
	case errors.Is(e.cause, context.Canceled):
		return "the script was interrupted"
	}
	return e.cause.Error()
}
