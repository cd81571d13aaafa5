package lua

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/parse"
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
	return e.Place.String() + ": " + e.Err.Error()
}

func (e *Error) Unwrap() error { return e.Err }

// maxErrorText is the length in bytes at which the message of a script's error is cut off.
const maxErrorText = 16 << 10

const overflow = "stack overflow: does a function call itself without end?"

var (
	located   = regexp.MustCompile(`(?s)^(.+?:\d+): (.*)`)
	traceLine = regexp.MustCompile(`(?m)^\t(.+:\d+): in `)

	// plainWords rewords those of gopher-lua's messages that speak of its insides.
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

// Interruption is the error of a script that was running when its context ended.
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

// syntaxError rewords the failure to compile a file.
func syntaxError(file, text string, err error) *Error {
	at := func(line int, format string, args ...any) *Error {
		return &Error{Place{file, line}, fmt.Errorf(format, args...)}
	}
	if failure, ok := errors.AsType[*lua.ApiError](err); ok && failure.Cause != nil {
		err = failure.Cause
	}
	if e, ok := errors.AsType[*lua.CompileError](err); ok {
		return at(e.Line, "%s", e.Message)
	}
	e, ok := errors.AsType[*parse.Error](err)
	if !ok {
		return at(0, "%w", err)
	}
	if e.Pos.Line == parse.EOF {
		last := strings.Count(strings.TrimRight(text, "\n"), "\n") + 1
		return at(last, "%s at the end of the file: is an 'end', a bracket or a quote missing?", e.Message)
	}
	rest := ""
	if lines := strings.Split(text, "\n"); e.Pos.Line >= 1 && e.Pos.Line <= len(lines) {
		line := lines[e.Pos.Line-1]
		rest = line[min(max(e.Pos.Column-1, 0), len(line)):]
	}
	if r, _ := utf8.DecodeRuneInString(rest); e.Message == "Invalid token" && r >= utf8.RuneSelf {
		return at(e.Pos.Line, "%#U can stand only in a string or a comment: use plain letters, quotes and spaces", r)
	}
	for _, habit := range foreignSyntax {
		if strings.HasPrefix(rest, habit[0]) {
			return at(e.Pos.Line, "Lua has no %s: %s", habit[0], habit[1])
		}
	}
	return at(e.Pos.Line, "%s near '%s'", strings.ToLower(e.Message), Printable(e.Token, 40))
}

// foreignSyntax pairs what people bring from other languages with the way to say it in Lua 5.1.
var foreignSyntax = [][2]string{
	{"!=", "write ~="}, {"!", "write not"}, {"&&", "write and"}, {"||", "write or"},
	{"+=", "write x = x + y"}, {"-=", "write x = x - y"}, {"*=", "write x = x * y"}, {"/=", "write x = x / y"}, {"++", "write x = x + 1"},
	{"//", "a comment starts with --, and math.floor(x / y) divides whole"},
}
