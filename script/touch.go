package script

import lua "github.com/yuin/gopher-lua"

// A touch is something that a client does to an object.
type touch int

const (
	tapped touch = iota
	grabbed
	released
	touchKinds
)

type touchHandlers [touchKinds]handlers

// onTouch makes the method that adds a handler for touches of an object and its descendants.
func onTouch(kind touch) method[*node] {
	return method[*node]{1, func(c call, n *node) int {
		if n.touches == nil {
			n.touches = &touchHandlers{}
		}
		return c.listen(&n.touches[kind], 2, n)
	}}
}

// bubble calls the handlers of an object, then those of its ancestors, then the scene's. It stops and
// returns false if a handler returns false. It does the same if a grab handler fails, because that handler
// may have been meant to refuse the grab.
func (s *Scene) bubble(n *node, kind touch, args ...lua.LValue) bool {
	if n != nil && n.reservedFor != nil {
		return true
	}
	var lists []*handlers
	for ; n != nil; n = n.parent {
		if n.touches != nil {
			lists = append(lists, &n.touches[kind])
		}
	}
	for _, list := range append(lists, &s.touches[kind]) {
		for h := range list.all {
			if result, ok := s.try(h.fn, args...); result == lua.LFalse || !ok && kind == grabbed {
				return false
			}
		}
	}
	return true
}
