package lua

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/parse"
)

// syntaxError turns gopher-lua's failure to compile text into an Error, with a remedy for common mistakes.
// The parser has no kinds of error, so an invalid token is recognised by its message.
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

// foreignSyntax pairs operators from other languages with advice on what to write in Lua 5.1. An operator
// comes before any that is a prefix of it.
var foreignSyntax = [][2]string{
	{"!=", "write ~="}, {"!", "write not"}, {"&&", "write and"}, {"||", "write or"},
	{"+=", "write x = x + y"}, {"-=", "write x = x - y"}, {"*=", "write x = x * y"}, {"/=", "write x = x / y"}, {"++", "write x = x + 1"},
	{"//", "a comment starts with --, and math.floor(x / y) divides whole"},
}
