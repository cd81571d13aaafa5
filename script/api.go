package script

import (
	"slices"

	lua "github.com/yuin/gopher-lua"
)

func init() {
	// on makes an API function that adds a handler to one of the scene's lists.
	on := func(list func(*Scene) *handlers) function {
		return function{1, func(c call) int { return c.listen(list(c.s), 1, nil) }}
	}
	libraries = append(libraries, &library{
		name:   "scene",
		values: map[string]func(*Scene) lua.LValue{"store": openStore},
		functions: map[string]function{
			"spawn":      {1, spawn},
			"find":       {1, func(c call) int { return c.result(c.s.byName[c.arg(1, "the name").text(maxText)].lua()) }},
			"objects":    {0, listObjects},
			"clients":    {0, func(c call) int { return c.result(list(c.s, c.s.clients, (*client).lua)) }},
			"time":       {0, func(c call) int { return c.numbers(c.s.now()) }},
			"configure":  {1, configure},
			"anchor":     {1, anchor},
			"after":      {2, after},
			"every":      {2, every},
			"sequence":   {-1, startSequence},
			"send":       {2, func(c call) int { return c.send(nil, 1) }},
			"on_message": {2, onMessage},
			"on_update":  on(func(s *Scene) *handlers { return &s.updates }),
			"on_join":    on(func(s *Scene) *handlers { return &s.joins }),
			"on_leave":   on(func(s *Scene) *handlers { return &s.leaves }),
			"on_avatar":  on(func(s *Scene) *handlers { return &s.avatarsAdded }),
			"on_tap":     on(func(s *Scene) *handlers { return &s.touches[tapped] }),
			"on_grab":    on(func(s *Scene) *handlers { return &s.touches[grabbed] }),
			"on_release": on(func(s *Scene) *handlers { return &s.touches[released] }),
		},
	})
}

// listObjects is scene.objects. It leaves out avatars and helpers, which are not in byName.
func listObjects(c call) int {
	spawned := slices.DeleteFunc(slices.Clone(c.s.nodes), func(n *node) bool { return c.s.byName[n.out.Name] != n })
	return c.result(list(c.s, spawned, (*node).lua))
}
