package stage

import (
	"context"
	"fmt"
	"sync"
	"time"
)

const (
	// stepLimit and loadLimit are how long a script may take over one step, and over loading. No push
	// goes out meanwhile, so both are short of the silence that makes clients join again.
	stepLimit = 2 * time.Second
	loadLimit = 4 * time.Second
	// grace is how long after that it may take to notice.
	grace = time.Second
	beat  = 250 * time.Millisecond
)

// watchdog interrupts a script that runs for too long. It counts its own beats instead of reading
// the clock, so that a process that was paused does not blame its script.
type watchdog struct {
	stuck func(error)
	quit  chan struct{}

	mu     sync.Mutex
	ctx    context.Context
	cancel context.CancelFunc
	// limit is zero while the script is not running.
	limit, spent time.Duration
}

func newWatchdog(stuck func(error)) *watchdog {
	w := &watchdog{stuck: stuck, quit: make(chan struct{})}
	w.ctx, w.cancel = context.WithCancel(context.Background())
	go w.run()
	return w
}

func (w *watchdog) run() {
	ticker := time.NewTicker(beat)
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
	w.spent += beat
	if w.limit == 0 || w.spent <= w.limit {
		return
	}
	w.cancel()
	if w.spent > w.limit+grace && w.stuck != nil {
		w.stuck(fmt.Errorf("the script ran for more than %v inside one library call: look for a string pattern that backtracks", w.limit))
		w.stuck = nil
	}
}

// begin returns the context for one call into the script.
func (w *watchdog) begin(limit time.Duration) context.Context {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.ctx.Err() != nil {
		w.ctx, w.cancel = context.WithCancel(context.Background())
	}
	w.limit, w.spent = limit, 0
	return w.ctx
}

// end reports whether the call failed, and adds the cause to its error where time ran out.
func (w *watchdog) end(err *error) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	if *err != nil && w.ctx.Err() != nil {
		*err = fmt.Errorf("%w: the script ran for more than %v without returning: look for an endless loop", *err, w.limit)
	}
	w.limit = 0
	return *err != nil
}

func (w *watchdog) stop() {
	close(w.quit)
	w.cancel()
}
