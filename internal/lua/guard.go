package lua

import (
	"context"
	"time"
)

// guard is the context that every Lua thread of a VM has for life. It forwards to the context that was last
// given to VM.Watch, so a long-lived coroutine never holds a stale one.
//
// gopher-lua calls Done before each instruction. The guard checks the real context only once in guardPeriod
// calls, which is much cheaper.
type guard struct {
	ctx context.Context
	// calls counts the calls of Done, and so the instructions that have run.
	calls uint
	// done stays nil until the context has ended, and err is then the cause. Neither is ever reset.
	done chan struct{}
	err  error
}

const guardPeriod = 256

func (g *guard) watch(ctx context.Context) error {
	g.ctx = ctx
	return context.Cause(ctx)
}

func (g *guard) Done() <-chan struct{} {
	g.calls++
	if g.calls%guardPeriod == 0 {
		g.poll()
	}
	return g.done
}

func (g *guard) poll() {
	if g.err == nil && g.ctx.Err() != nil {
		g.err = context.Cause(g.ctx)
		g.done = make(chan struct{})
		close(g.done)
	}
}

func (g *guard) Err() error {
	if g.err == nil {
		return nil
	}
	return context.Canceled
}

func (*guard) Deadline() (time.Time, bool) { return time.Time{}, false }
func (*guard) Value(any) any               { return nil }
