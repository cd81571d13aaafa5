package script

import lua "github.com/yuin/gopher-lua"

type handler struct {
	task
	fn *lua.LFunction
}

// handlers are the functions that a script has given for one kind of event.
type handlers = taskList[*handler]

// listen adds the i-th argument to a list of handlers, and returns its task to the script. If owner is set,
// the handler ends when that object is removed.
func (c call) listen(to *handlers, i int, owner *node) int {
	h := &handler{fn: c.arg(i, "the handler").function()}
	if owner != nil {
		c.alive(owner).own(&h.task)
	}
	to.add(c, h)
	return c.taskResult(&h.task)
}

// notify calls each handler.
func (s *Scene) notify(to *handlers, args ...lua.LValue) {
	for h := range to.all {
		s.try(h.fn, args...)
	}
}
