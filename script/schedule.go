package script

import (
	"cmp"
	"container/heap"
	"math"
)

// An animation is a task that has something to do at every step.
type animation interface {
	ended() bool
	advance(*Scene)
}

// schedule holds everything that a scene does as time passes.
type schedule struct {
	animations taskList[animation]
	alarms     alarms
	// alarmsSet counts the alarms ever set. It orders those that are due at the same step.
	alarmsSet uint64
	// sequences holds the sequences that have not ended. awaiting lists those that wait for another task.
	sequences map[*sequence]bool
	awaiting  []*sequence
}

// animate advances the animations, fires the alarms that are due, and resumes the sequences whose task has
// ended.
func (s *Scene) animate() {
	for a := range s.animations.all {
		a.advance(s)
	}
	for len(s.alarms) > 0 && s.alarms[0].due <= s.state.Step {
		heap.Pop(&s.alarms).(*alarm).fire()
	}
	s.wakeAwaiting()
}

// stepsIn converts seconds to steps, rounding up, and returns at least 1. The 1e-6 keeps a rounding error
// from adding a step.
func stepsIn(seconds float64) int64 { return max(int64(math.Ceil(seconds*StepRate-1e-6)), 1) }

// alarm is a function to call at a later step. Timers and waiting sequences use alarms.
type alarm struct {
	fire  func()
	due   int64
	order uint64
	// index is its place in the heap, while it is there.
	index int
}

func (s *Scene) setAlarm(a *alarm, due int64) {
	s.alarmsSet++
	a.due, a.order = max(due, s.state.Step+1), s.alarmsSet
	heap.Push(&s.alarms, a)
}

func (s *Scene) clearAlarm(a *alarm) {
	if a.index < len(s.alarms) && s.alarms[a.index] == a {
		heap.Remove(&s.alarms, a.index)
	}
}

// alarms is a heap with the earliest on top.
type alarms []*alarm

func (h alarms) Len() int { return len(h) }

func (h alarms) Less(i, j int) bool {
	return cmp.Or(cmp.Compare(h[i].due, h[j].due), cmp.Compare(h[i].order, h[j].order)) < 0
}

func (h alarms) Swap(i, j int) {
	h[i], h[j] = h[j], h[i]
	h[i].index, h[j].index = i, j
}

func (h *alarms) Push(a any) {
	a.(*alarm).index = len(*h)
	*h = append(*h, a.(*alarm))
}

func (h *alarms) Pop() any {
	last := len(*h) - 1
	a := (*h)[last]
	(*h)[last], *h = nil, (*h)[:last]
	return a
}

func after(c call) int { return startTimer(c, c.arg(1, "the delay").seconds(), false) }

func every(c call) int {
	return startTimer(c, max(c.arg(1, "the period").seconds(), 1.0/StepRate), true)
}

// startTimer is scene.after and scene.every. Each firing is timed from the start and not from the previous
// firing, so rounding to whole steps does not accumulate.
func startTimer(c call, period float64, repeat bool) int {
	s, fn := c.s, c.arg(2, "the handler").function()
	if len(s.alarms) >= maxTasks {
		c.fail("the limit of %d timers at once has been reached", maxTasks)
	}
	timer, next := &task{}, &alarm{}
	began, count := s.state.Step, 1.0
	timer.cleanup = func() { s.clearAlarm(next) }
	next.fire = func() {
		if _, ok := s.try(fn); !ok || !repeat {
			timer.end()
		}
		count++
		if !timer.done {
			s.setAlarm(next, began+stepsIn(count*period))
		}
	}
	s.setAlarm(next, began+stepsIn(period))
	return c.taskResult(timer)
}
