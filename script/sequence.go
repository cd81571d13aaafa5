package script

import (
	"iter"

	lua "github.com/yuin/gopher-lua"
)

// sequence is a function that can wait. It runs on a Go coroutine, since Lua's own cannot be
// suspended inside pcall, an iterator or a required file.
type sequence struct {
	task
	alarm   alarm
	awaited *task

	resume  func() (struct{}, bool)
	suspend func(struct{}) bool
	stop    func()
	// active is true from when it is entered until it waits. unwinding is true once a wait has
	// found it cancelled.
	active, unwinding bool
}

func startSequence(c call) int {
	s, fn := c.s, c.arg(1, "the first argument").function()
	if len(s.sequences) >= maxSequences {
		c.fail("the limit of %d sequences at once has been reached", maxSequences)
	}
	if s.nesting >= maxNesting {
		c.fail(overflow)
	}
	thread, q := s.takeThread(), &sequence{}
	c.L.XMoveTo(thread, c.L.GetTop())
	q.resume, q.stop = iter.Pull(func(suspend func(struct{}) bool) {
		q.suspend = suspend
		if failure := s.protect(thread); failure == nil {
			s.returnThread(thread)
		} else if !q.unwinding {
			s.report(s.explain(failure, fn))
		}
		q.end()
	})
	q.alarm.ring = func() { s.enterSequence(q) }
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
	outer, nesting, thread := s.current, s.nesting, s.lua.G.CurrentThread
	s.current, q.active = q, true
	if !q.done && s.interrupted == nil {
		q.resume()
	}
	if q.done {
		q.stop()
	}
	s.current, s.nesting, s.lua.G.CurrentThread, q.active = outer, nesting, thread, false
}

// wakeAwaiting resumes the sequences whose task has ended, also where that was one of them.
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

// pause hands control back until the sequence is entered again. A cancelled one ends here.
func (q *sequence) pause(c call) {
	nesting, thread := c.s.nesting, c.s.lua.G.CurrentThread
	if q.done || !q.suspend(struct{}{}) {
		q.unwinding = true
		c.fail("the sequence was cancelled")
	}
	c.s.nesting, c.s.lua.G.CurrentThread = nesting, thread
}
