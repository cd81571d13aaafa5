package script

import (
	"slices"

	lua "github.com/yuin/gopher-lua"
)

// task is something under way that a script can cancel or wait for: a timer, a sequence, a tween,
// a clip or a handler.
type task struct {
	done bool
	// cleanup, if set, is called when the task ends.
	cleanup func()
}

var taskClass = class[*task]{
	name:   "a task",
	fields: map[string]func(*Scene, *task) lua.LValue{"done": func(_ *Scene, t *task) lua.LValue { return lua.LBool(t.done) }},
	methods: map[string]method[*task]{"cancel": {0, func(_ call, t *task) int {
		t.end()
		return 0
	}}},
}

func (t *task) end() {
	if !t.done {
		t.done = true
		if t.cleanup != nil {
			t.cleanup()
		}
	}
}

// finish ends a task that has completed, as opposed to being cancelled, and calls onEnd, if set, with the
// object.
func (t *task) finish(s *Scene, onEnd *lua.LFunction, n *node) {
	t.end()
	if onEnd != nil {
		s.try(onEnd, n.value)
	}
}

func (c call) taskResult(t *task) int { return c.result(taskClass.wrap(c.s, t)) }

func (t *task) ended() bool { return t.done }

// own makes a task end when the object is removed.
func (n *node) own(t *task) { n.tasks = append(slices.DeleteFunc(n.tasks, (*task).ended), t) }

// taskList is a list of tasks. Tasks may be added and ended during an iteration over it.
type taskList[T interface{ ended() bool }] struct {
	items []T
	// readers counts the iterations under way. Ended tasks are pruned only when there are none.
	readers int
}

func (r *taskList[T]) add(c call, item T) {
	if len(r.items) == cap(r.items) || len(r.items) >= maxTasks {
		r.prune()
	}
	if len(r.items) >= maxTasks {
		c.fail("the limit of %d at once has been reached", maxTasks)
	}
	r.items = append(r.items, item)
}

func (r *taskList[T]) prune() {
	if r.readers == 0 {
		r.items = slices.DeleteFunc(r.items, T.ended)
	}
}

// all yields, in order, the tasks that were in the list when the iteration began and have not ended.
func (r *taskList[T]) all(yield func(T) bool) {
	r.prune()
	r.readers++
	for _, item := range r.items {
		if !item.ended() && !yield(item) {
			break
		}
	}
	r.readers--
}
