package script

import (
	"encoding/base64"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	lua51 "github.com/kiseki-mr/kiseki/internal/lua"
	"github.com/kiseki-mr/kiseki/motion"
	lua "github.com/yuin/gopher-lua"
)

// A value that JSON cannot express is stored as an object with one of these tags as its only key.
const (
	tagVector = "$vec3"
	tagQuat   = "$quat"
	tagBytes  = "$bytes" // a string that is not UTF-8, in base64
	tagPairs  = "$pairs" // a table with keys of any kind, as key, value, key, value...
)

// encoder writes Lua values as JSON.
type encoder struct {
	// tagged turns the tags on. The store uses them, because it must give back exactly what it was given.
	// Messages are plain JSON.
	tagged bool
	limit  int

	out []byte
	// keys is the path to the value being written, for errors. tables holds the tables on that path, to
	// detect cycles.
	keys   []lua.LValue
	tables []*lua.LTable
}

// encodeError says which part of a value cannot be encoded, and why. It is comparable, so errors.Is
// recognises the same failure when it happens again.
type encodeError struct {
	// path names the part, such as scores["ann"].
	path  string
	fault error
}

func (e encodeError) Error() string { return e.path + " " + e.fault.Error() }

// valueFault is what is wrong with a value, worded to follow the value's name.
type valueFault string

func (f valueFault) Error() string { return string(f) }

// errTooLarge stops the encoder early, once its output has passed the limit.
var errTooLarge = errors.New("too large")

// encode returns the JSON of v, which is valid until the next call. Errors refer to v as name.
func (e *encoder) encode(v lua.LValue, name string) ([]byte, error) {
	e.out, e.keys, e.tables = e.out[:0], e.keys[:0], e.tables[:0]
	err := e.value(v)
	if errors.Is(err, errTooLarge) || len(e.out) > e.limit {
		return nil, encodeError{name, valueFault(fmt.Sprintf("is larger than the limit of %d KiB", e.limit>>10))}
	}
	if err == nil {
		return e.out, nil
	}
	for _, key := range e.keys {
		name += "[" + lua51.Describe(key) + "]"
	}
	return nil, encodeError{name, err}
}

func (e *encoder) value(v lua.LValue) error {
	switch v := v.(type) {
	case *lua.LNilType:
		e.out = append(e.out, "null"...)
		return nil
	case lua.LBool:
		e.out = strconv.AppendBool(e.out, bool(v))
		return nil
	case lua.LNumber:
		if !finite(float64(v)) {
			return valueFault(fmt.Sprintf("must be a finite number, not %s", lua51.Describe(v)))
		}
		e.number(float64(v))
		return nil
	case lua.LString:
		return e.text(string(v))
	case *lua.LTable:
		return e.table(v)
	case *lua.LUserData:
		switch v := v.Value.(type) {
		case motion.Vec3:
			return e.numbers(tagVector, v.X, v.Y, v.Z)
		case motion.Quat:
			return e.numbers(tagQuat, v.X, v.Y, v.Z, v.W)
		case *store:
			return e.table(v.values)
		case *node, *client:
			return valueFault("is an object or a client: use its name or its id")
		}
	}
	return valueFault(fmt.Sprintf("must be a number, string, boolean, vector, quaternion or table of those, not %s", lua51.Describe(v)))
}

func (e *encoder) number(x float64) {
	if x == math.Trunc(x) && math.Abs(x) < 1<<53 {
		e.out = strconv.AppendInt(e.out, int64(x), 10)
	} else {
		e.out = strconv.AppendFloat(e.out, x, 'g', -1, 64)
	}
}

func (e *encoder) numbers(tag string, values ...float64) error {
	if e.tagged {
		e.out = append(e.out, `{"`+tag+`":`...)
	}
	e.out = append(e.out, '[')
	for _, x := range values {
		e.number(x)
		e.out = append(e.out, ',')
	}
	e.close(']')
	if e.tagged {
		e.close('}')
	}
	return nil
}

// close writes a closing bracket, and drops the comma before it if there is one.
func (e *encoder) close(bracket byte) {
	if last := len(e.out) - 1; e.out[last] == ',' {
		e.out = e.out[:last]
	}
	e.out = append(e.out, bracket)
}

func (e *encoder) text(s string) error {
	if len(e.out)+len(s) > e.limit {
		return errTooLarge
	}
	if !utf8.ValidString(s) {
		if !e.tagged {
			return valueFault("is not valid UTF-8")
		}
		e.out = append(e.out, `{"`+tagBytes+`":"`+base64.StdEncoding.EncodeToString([]byte(s))+`"}`...)
		return nil
	}
	e.out = append(e.out, '"')
	for _, b := range []byte(s) {
		switch {
		case b == '"' || b == '\\':
			e.out = append(e.out, '\\', b)
		case b < ' ':
			e.out = fmt.Appendf(e.out, `\u%04x`, b)
		default:
			e.out = append(e.out, b)
		}
	}
	e.out = append(e.out, '"')
	return nil
}

// layout reports whether a table can be written as a JSON array, with the keys 1 to n, or as a JSON object.
// An empty table is an object.
func (e *encoder) layout(t *lua.LTable) (isList, isNames bool) {
	count := 0
	isList, isNames = true, true
	for key := range lua51.Entries(t) {
		count++
		name, isString := key.(lua.LString)
		isList = isList && key == lua.LNumber(count)
		isNames = isNames && isString && utf8.ValidString(string(name)) && (!e.tagged || !strings.HasPrefix(string(name), "$"))
	}
	return isList && count > 0, isNames
}

func (e *encoder) table(t *lua.LTable) error {
	if slices.Contains(e.tables, t) {
		return valueFault("is a table that contains itself")
	}
	if len(e.tables) >= maxValueDepth {
		return valueFault(fmt.Sprintf("is nested more than %d tables deep", maxValueDepth))
	}
	isList, isNames := e.layout(t)
	opening, separator := "{", byte(':')
	switch {
	case isList:
		opening = "["
	case !isNames && !e.tagged:
		return valueFault("must have either the keys 1 to n, or strings alone, to be JSON")
	case !isNames:
		opening, separator = `{"`+tagPairs+`":[`, ','
	}
	e.out, e.tables = append(e.out, opening...), append(e.tables, t)
	for key, value := range lua51.Entries(t) {
		e.keys = append(e.keys, key)
		if !isList {
			if kind := key.Type(); kind != lua.LTString && kind != lua.LTNumber && kind != lua.LTBool {
				return valueFault("has a key that is not a string, number or boolean: use a name or an id")
			}
			if err := e.value(key); err != nil {
				return err
			}
			e.out = append(e.out, separator)
		}
		if err := e.value(value); err != nil {
			return err
		}
		e.out, e.keys = append(e.out, ','), e.keys[:len(e.keys)-1]
		if len(e.out) > e.limit {
			return errTooLarge
		}
	}
	e.tables = e.tables[:len(e.tables)-1]
	if !isNames {
		e.close(']')
	}
	if !isList {
		e.close('}')
	}
	return nil
}
