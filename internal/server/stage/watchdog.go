package stage

import (
	"context"
	"fmt"
	"sync"
	"time"
)

const (
	// stepLimit and loadLimit are how long a script may take for one step and for loading. No push is sent
	// meanwhile, so both are shorter than the silence after which clients reconnect.
	stepLimit = 2 * time.Second
	loadLimit = 4 * time.Second
	// grace is how long a cancelled script may take to return before it counts as stuck.
	grace = time.Second
	// tick is how often the watchdog checks the running call.
	tick = 250 * time.Millisecond
)

// watchdog interrupts a script that runs for too long. It measures time by counting its own ticks instead
// of reading the clock, so time that the whole process spent suspended does not count.
type watchdog struct {
	stuck func(error)
	quit  chan struct{}

	mu     sync.Mutex
	ctx    context.Context
	cancel context.CancelFunc
	// limit is the time allowed for the running call, or zero between calls. spent is the time used.
	limit, spent time.Duration
}

func newWatchdog(stuck func(error)) *watchdog {
	w := &watchdog{stuck: stuck, quit: make(chan struct{})}
	w.ctx, w.cancel = context.WithCancel(context.Background())
	go w.run()
	return w
}

func (w *watchdog) run() {
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			w.check()
		case <-w.quit:
			return
		}
	}
}

func (w *watchdog) check() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.spent += tick
	if w.limit == 0 || w.spent <= w.limit {
		return
	}
	w.cancel()
	if w.spent > w.limit+grace && w.stuck != nil {
		w.stuck(fmt.Errorf("the script ran for more than %v inside one library call: look for a string pattern that backtracks", w.limit))
		w.stuck = nil
	}
}

// guard makes one call into the script, and cancels the call's context if it runs for longer than
// limit. It returns the call's error, with the reason added if time ran out.
func (w *watchdog) guard(limit time.Duration, call func(context.Context) error) error {
	ctx := w.arm(limit)
	err := call(ctx)
	w.disarm()
	if err != nil && ctx.Err() != nil {
		return fmt.Errorf("%w: the script ran for more than %v without returning: look for an endless loop", err, limit)
	}
	return err
}

// arm starts timing a call. It reuses the context until one is cancelled, to save an allocation a step.
func (w *watchdog) arm(limit time.Duration) context.Context {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.ctx.Err() != nil {
		w.ctx, w.cancel = context.WithCancel(context.Background())
	}
	w.limit, w.spent = limit, 0
	return w.ctx
}

func (w *watchdog) disarm() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.limit = 0
}

func (w *watchdog) stop() {
	close(w.quit)
	w.cancel()
}
