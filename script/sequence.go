package script

import (
	lua51 "github.com/kiseki-mr/kiseki/internal/lua"
	lua "github.com/yuin/gopher-lua"
)

// sequence is a Lua function that can wait, as scene.sequence starts it.
type sequence struct {
	task
	fiber *lua51.Fiber
	// alarm wakes it from a wait for time. awaited is the task that it last waited for.
	alarm   alarm
	awaited *task
	// active is true from when it is entered until it waits.
	active bool
}

func startSequence(c call) int {
	s, fn := c.s, c.arg(1, "the first argument").function()
	if len(s.sequences) >= maxSequences {
		c.fail("the limit of %d sequences at once has been reached", maxSequences)
	}
	q := &sequence{}
	fiber, err := s.vm.NewFiber(c.L, func(err error) {
		if err != nil {
			s.report(s.scriptError(err, fn))
		}
		q.end()
	})
	if err != nil {
		c.fail("%v", err)
	}
	q.fiber = fiber
	q.alarm.fire = func() { s.enterSequence(q) }
	q.cleanup = func() {
		delete(s.sequences, q)
		s.clearAlarm(&q.alarm)
		if !q.active {
			s.enterSequence(q)
		}
	}
	s.sequences[q] = true
	s.enterSequence(q)
	return c.taskResult(&q.task)
}

// enterSequence runs a sequence up to its next wait, or unwinds one that has been cancelled.
func (s *Scene) enterSequence(q *sequence) {
	outer := s.current
	s.current, q.active = q, true
	if !q.done && s.interrupted == nil {
		q.fiber.Resume()
	}
	if q.done {
		q.fiber.Stop()
	}
	s.current, q.active = outer, false
}

// wakeAwaiting resumes the sequences whose awaited task has ended. It repeats if one of them ends, because
// another may be waiting for that one.
func (s *Scene) wakeAwaiting() {
	for again := true; again && s.interrupted == nil; {
		waiting := s.awaiting
		s.awaiting, again = nil, false
		for _, q := range waiting {
			switch {
			case q.done:
			case q.awaited.done:
				s.enterSequence(q)
				again = again || q.done
			default:
				s.awaiting = append(s.awaiting, q)
			}
		}
	}
}

func wait(c call) int {
	s, q, what := c.s, c.s.current, c.arg(1, "the argument")
	c.atMost(1, 0)
	if q == nil {
		c.fail("only a sequence can wait: put the code in scene.sequence(function() ... end)")
	}
	other, isTask := payload[*task](what.v)
	condition, isCondition := what.v.(*lua.LFunction)
	switch {
	case other == &q.task:
		c.fail("a sequence cannot wait for itself")
	case isTask:
		if !other.done {
			q.awaited, s.awaiting = other, append(s.awaiting, q)
			q.pause(c)
		}
	case isCondition:
		for {
			c.L.Push(condition)
			c.L.Call(0, 1)
			if lua.LVAsBool(c.L.Get(-1)) {
				return 1
			}
			c.L.Pop(1)
			q.sleep(c, 0)
		}
	case c.L.GetTop() == 0:
		q.sleep(c, 0)
	case what.v.Type() == lua.LTNumber:
		q.sleep(c, what.seconds())
	default:
		what.want("seconds, a task or a function")
	}
	return 0
}

func (q *sequence) sleep(c call, seconds float64) {
	if !q.done {
		c.s.setAlarm(&q.alarm, c.s.state.Step+stepsIn(seconds))
	}
	q.pause(c)
}

// pause suspends the sequence until it is entered again. If the sequence is cancelled, pause does not
// return.
func (q *sequence) pause(c call) {
	if q.done || !q.fiber.Suspend() {
		q.fiber.Unwind(c.L, c.name+": the sequence was cancelled")
	}
}
