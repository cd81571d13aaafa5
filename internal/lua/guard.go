package lua

import (
	"context"
	"time"
)

// guard is the context that every Lua thread of a scene has for life. It stands for the context of
// the Load or Step under way, so a coroutine never holds a stale one. gopher-lua calls Done before
// each instruction; the guard looks at the real context only now and then, which is much cheaper.
type guard struct {
	ctx   context.Context
	calls uint
	// done stays nil until the context has ended, and err says why it did.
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
