package lua

import (
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// Place is a line of a script. Line counts from 1, and is 0 if only the file is known.
type Place struct {
	File string
	Line int
}

// String returns the place as Lua writes it, such as "main.lua:3".
func (p Place) String() string {
	if p.Line == 0 {
		return p.File
	}
	return p.File + ":" + strconv.Itoa(p.Line)
}

// ParsePlace is the inverse of [Place.String].
func ParsePlace(text string) Place {
	if colon := strings.LastIndexByte(text, ':'); colon >= 0 {
		if line, err := strconv.Atoi(text[colon+1:]); err == nil {
			return Place{text[:colon], line}
		}
	}
	return Place{File: text}
}

// Caller returns the line of Lua code that called the Go function that is running on thread, directly
// or through other Go functions. It returns the zero Place if no Lua code did.
func Caller(thread *lua.LState) Place {
	for level := 1; ; level++ {
		// Where gives "main.lua:3:" for Lua code, "[G]:" for Go code, and "" past the end of the stack.
		if where := strings.TrimSuffix(thread.Where(level), ":"); where != "[G]" {
			return ParsePlace(where)
		}
	}
}
