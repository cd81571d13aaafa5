package lua

import (
	"fmt"
	"math"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// Entries iterates over a table in the order of pairs.
func Entries(t *lua.LTable) func(func(key, value lua.LValue) bool) {
	return func(yield func(key, value lua.LValue) bool) {
		for key, value := t.Next(lua.LNil); key != lua.LNil && yield(key, value); {
			key, value = t.Next(key)
		}
	}
}

// Describe names a value for an error message: a string in quotes, a number as itself, a userdata by the
// __metatable field of its metatable, and others by their type, as in "a table".
func Describe(v lua.LValue) string {
	switch v := v.(type) {
	case lua.LString:
		return fmt.Sprintf("%q", Printable(string(v), 60))
	case lua.LNumber:
		if math.IsInf(float64(v), 0) {
			return "infinity"
		}
		return fmt.Sprintf("%.14g", float64(v))
	case *lua.LUserData:
		if meta, ok := v.Metatable.(*lua.LTable); ok {
			return meta.RawGetString("__metatable").String()
		}
	case *lua.LNilType, lua.LBool:
		return v.String()
	}
	return "a " + v.Type().String()
}

// Printable returns s as valid UTF-8. If s is longer than limit bytes, it is cut there and ends in an
// ellipsis.
func Printable(s string, limit int) string {
	if len(s) > limit {
		return strings.ToValidUTF8(s[:limit], "") + "…"
	}
	return strings.ToValidUTF8(s, "\uFFFD")
}
