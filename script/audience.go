package script

import (
	"slices"

	lua51 "github.com/kiseki-mr/kiseki/internal/lua"
	lua "github.com/yuin/gopher-lua"
)

// audienceField stores client ids and not clients, so an audience still means the same people after they
// reconnect.
var audienceField = &field{
	name: "audience",
	get: func(s *Scene, n *node) lua.LValue {
		if n.audience == nil {
			return lua.LNil
		}
		return list(s, n.audience, luaString)
	},
	set: func(n *node, a arg) {
		if !a.given() || a.v == lua.LFalse {
			n.audience = nil
			return
		}
		ids := []string{}
		if t, isList := a.v.(*lua.LTable); !isList {
			ids = append(ids, a.clientID())
		} else {
			for _, value := range lua51.Entries(t) {
				ids = append(ids, arg{a.call, "each one in audience", value}.clientID())
			}
		}
		slices.Sort(ids)
		n.audience = slices.Compact(ids)
	},
}

func (a arg) clientID() string {
	if c, ok := payload[*client](a.v); ok {
		return c.id
	}
	if a.v.Type() != lua.LTString {
		a.want("a client or a client's id")
	}
	id := a.label()
	if a.s.clientsByID[id] == nil && a.s.clientsByName[id] != nil {
		a.fail("%q is a client's name: give the client itself, or its id", id)
	}
	return id
}
