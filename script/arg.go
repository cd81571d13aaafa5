package script

import (
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	lua51 "github.com/kiseki-mr/kiseki/internal/lua"
	lua "github.com/yuin/gopher-lua"
)

// call is a call from Lua into Go. The errors that it raises start with its name.
type call struct {
	s    *Scene
	L    *lua.LState
	name string
}

// fail raises an error at the script's line. It does not return.
func (c call) fail(format string, args ...any) {
	c.L.RaiseError("%s: %s", c.name, fmt.Sprintf(format, args...))
}

// result pushes v, and returns the number of results for the function to return.
func (c call) result(v lua.LValue) int {
	c.L.Push(v)
	return 1
}

// arg returns the i-th argument, counted from 1. Errors refer to it as what.
func (c call) arg(i int, what string) arg { return arg{c, what, c.L.Get(i)} }

// arg is a value from a script: an argument, or a field of one. Each of its methods returns the value as
// one type, or raises an error. The field what is the value's name in that error.
type arg struct {
	call
	what string
	v    lua.LValue
}

func (a arg) given() bool { return a.v != lua.LNil }

// want raises the error that the value is not of the given kind.
func (a arg) want(kind string) { a.fail("%s must be %s, not %s", a.what, kind, lua51.Describe(a.v)) }

func (a arg) number() float64 {
	n, ok := a.v.(lua.LNumber)
	if !ok {
		a.want("a number")
	}
	if !finite(float64(n)) {
		a.want("a finite number")
	}
	return float64(n)
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func (a arg) between(low, high float64) float64 {
	n := a.number()
	if n < low || n > high {
		a.want(fmt.Sprintf("from %g to %g", low, high))
	}
	return n
}

// numberOr is between for an optional value. It returns absent for nil.
func (a arg) numberOr(absent, low, high float64) float64 {
	if !a.given() {
		return absent
	}
	return a.between(low, high)
}

func (a arg) seconds() float64 { return a.between(0, maxSeconds) }

func (a arg) boolean() bool {
	b, ok := a.v.(lua.LBool)
	if !ok {
		a.want("true or false")
	}
	return bool(b)
}

func (a arg) booleanOr(absent bool) bool {
	if !a.given() {
		return absent
	}
	return a.boolean()
}

// text returns a string of valid UTF-8 and at most limit bytes.
func (a arg) text(limit int) string {
	s, ok := a.v.(lua.LString)
	switch {
	case !ok:
		a.want("a string")
	case len(s) > limit:
		a.fail("%s has %d bytes, and the limit is %d", a.what, len(s), limit)
	case !utf8.ValidString(string(s)):
		a.fail("%s is not valid UTF-8: save the script as UTF-8, and do not cut a string inside a character", a.what)
	}
	return string(s)
}

// label returns a name or a key: a short string that is not empty.
func (a arg) label() string {
	s := a.text(maxName)
	if s == "" {
		a.fail("%s must not be empty", a.what)
	}
	return s
}

func (a arg) oneOf(choices ...string) string {
	s := a.text(maxName)
	if !slices.Contains(choices, s) {
		a.fail("%s cannot be %q: %s", a.what, s, suggest(s, choices))
	}
	return s
}

func (a arg) function() *lua.LFunction {
	fn, ok := a.v.(*lua.LFunction)
	if !ok {
		a.want("a function")
	}
	return fn
}

func (a arg) optionalFunction() *lua.LFunction {
	if !a.given() {
		return nil
	}
	return a.function()
}

func (a arg) table() *lua.LTable {
	t, ok := a.v.(*lua.LTable)
	if !ok {
		a.want("a table")
	}
	return t
}

// options checks that the argument is absent, or a table with none but the given keys.
func (a arg) options(known ...string) arg {
	if a.given() {
		for key := range lua51.Entries(a.table()) {
			name, ok := key.(lua.LString)
			if !ok {
				a.fail("%s must have named fields only, but has the key %s", a.what, lua51.Describe(key))
			}
			if !slices.Contains(known, string(name)) {
				a.fail("unknown field %s: %s", lua51.Describe(key), suggest(string(name), known))
			}
		}
	}
	return a
}

// field returns a field of a table. If the table is absent, so is the field.
func (a arg) field(name string) arg {
	if !a.given() {
		return arg{a.call, name, lua.LNil}
	}
	return arg{a.call, name, a.table().RawGetString(name)}
}

// payload returns the Go value inside a userdata, and whether v is a userdata that holds a T.
func payload[T any](v lua.LValue) (value T, ok bool) {
	if data, isData := v.(*lua.LUserData); isData {
		value, ok = data.Value.(T)
	}
	return value, ok
}
