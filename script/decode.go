package script

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"errors"

	"github.com/kiseki-mr/kiseki/motion"
	lua "github.com/yuin/gopher-lua"
)

var errMalformed = errors.New("it is malformed")

// decoder reads the JSON that encoder writes. It reads token by token, so that a table's keys keep their
// order.
type decoder struct {
	*json.Decoder
	s      *Scene
	tagged bool
}

// decode returns the Lua value of some JSON, or nil if data is empty. tagged is as for encoder.
func (s *Scene) decode(data []byte, tagged bool) (lua.LValue, error) {
	if len(data) == 0 {
		return lua.LNil, nil
	}
	return decoder{json.NewDecoder(bytes.NewReader(data)), s, tagged}.value(0)
}

func (d decoder) value(depth int) (lua.LValue, error) {
	token, err := d.Token()
	switch token := token.(type) {
	case bool:
		return lua.LBool(token), nil
	case float64:
		return lua.LNumber(token), nil
	case string:
		return lua.LString(token), nil
	case json.Delim:
		if depth > 2*maxValueDepth+2 { // a tag can add a level of JSON to each level of tables
			return nil, errMalformed
		}
		return d.table(token == '{', depth+1)
	}
	return lua.LNil, err
}

func (d decoder) table(named bool, depth int) (lua.LValue, error) {
	t := d.s.lua.CreateTable(0, 0)
	if named && d.More() {
		t = d.s.lua.CreateTable(0, 4) // otherwise gopher-lua reserves room for 32 names
	}
	for i := 1; d.More(); i++ {
		var key lua.LValue = lua.LNumber(i)
		if named {
			token, err := d.Token()
			name, ok := token.(string)
			if !ok {
				return nil, errors.Join(errMalformed, err)
			}
			key = lua.LString(name)
		}
		value, err := d.value(depth)
		if err != nil {
			return nil, err
		}
		t.RawSet(key, value)
	}
	_, err := d.Token() // the closing bracket
	if err != nil || !named || !d.tagged {
		return t, err
	}
	return d.untag(t)
}

// untag returns the value that a tagged object stands for, or the table itself if it has no tag.
func (d decoder) untag(t *lua.LTable) (lua.LValue, error) {
	tag, body := t.Next(lua.LNil)
	items, _ := body.(*lua.LTable)
	at := func(i int) float64 { return float64(lua.LVAsNumber(items.RawGetInt(i))) }
	switch name := lua.LVAsString(tag); {
	case name == "" || name[0] != '$':
		return t, nil
	case name == tagBytes:
		text, err := base64.StdEncoding.DecodeString(lua.LVAsString(body))
		return lua.LString(text), err
	case items == nil:
	case name == tagVector:
		return d.s.vector(motion.Vec3{X: at(1), Y: at(2), Z: at(3)}), nil
	case name == tagQuat:
		return d.s.quat(motion.Quat{X: at(1), Y: at(2), Z: at(3), W: at(4)}), nil
	case name == tagPairs:
		t = d.s.lua.CreateTable(0, 0)
		for i, count := 1, items.Len(); i < count; i += 2 {
			t.RawSet(items.RawGetInt(i), items.RawGetInt(i+1))
		}
		return t, nil
	}
	return nil, errMalformed
}
