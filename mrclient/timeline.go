package mrclient

import (
	"encoding/json"
	"fmt"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/wire"
)

// maxMessages bounds the messages that wait for a frame. Beyond it the oldest are dropped.
const maxMessages = 4096

// timeline turns pushes into frames. It uses no network and no clock of its own: callers pass the local
// time in seconds.
type timeline struct {
	clock *clock
	// current is the world that is shown, or nil before the first frame. Each world in pending replaces
	// it when the time of that world's full state is reached.
	current  *world
	pending  []*world
	messages []Message
	held     heldObjects
}

// newest returns the world that pushes go to, or nil.
func (t *timeline) newest() *world {
	if n := len(t.pending); n > 0 {
		return t.pending[n-1]
	}
	return t.current
}

// receive processes a push. After an error, the next push must be a full state.
func (t *timeline) receive(now float64, push *kisekiv1.WatchResponse) error {
	t.advance(now)
	last, full := t.newest(), push.GetWelcome() != nil
	if last == nil && !full {
		return fmt.Errorf("%w: it comes before the full state", wire.ErrCorrupt)
	}
	w := last
	if full {
		w = newWorld(push)
	}
	if err := wire.CheckPush(push, w.latest); err != nil {
		return err
	}
	if err := w.receive(push); err != nil {
		return err
	}
	time := float64(w.latest) / w.rate()
	if full {
		t.addWorld(last, w, now, time)
	}
	t.clock.receive(time)
	return nil
}

// addWorld queues the world w, which starts at the given scene time, after last. If scene time has
// started over it resets the clock, and if pushes were lost it skips ahead.
func (t *timeline) addWorld(last, w *world, now, time float64) {
	interval := float64(w.welcome.GetInterval()) / w.rate()
	switch {
	case last == nil || last.welcome.GetEpoch() != w.welcome.GetEpoch() || w.start < last.latest:
		t.clock, t.pending = newClock(interval, now, time), nil
	case w.start > last.latest:
		t.clock.skipTo(time)
		t.pending = nil
	}
	t.clock.interval = interval
	t.pending = append(t.pending, w)
}

// advance moves on to the given local time, switching to any world that has become due.
func (t *timeline) advance(now float64) {
	if t.clock == nil {
		return
	}
	wasWaiting := t.clock.waiting
	t.clock.advance(now)
	if t.clock.waiting {
		return
	}
	for len(t.pending) > 0 && (wasWaiting || float64(t.pending[0].start) <= t.clock.shown*t.pending[0].rate()+epsilon) {
		if t.current != nil {
			t.deliver(t.current.advance(float64(t.current.latest)))
		}
		t.current, t.pending, wasWaiting = t.pending[0], t.pending[1:], false
	}
	t.deliver(t.current.advance(t.clock.shown * t.current.rate()))
}

// deliver keeps messages for the next frame, and ends the holds whose grab was refused.
func (t *timeline) deliver(events []*kisekiv1.Event) {
	for _, event := range events {
		if m := event.GetMessage(); m != nil {
			time := float64(event.GetStep()) / t.current.rate()
			t.messages = append(t.messages, Message{Time: time, Name: m.GetName(), Data: json.RawMessage(m.GetData())})
		} else {
			t.held.refused(ObjectID(event.GetRefused()))
		}
	}
	t.messages = t.messages[max(len(t.messages)-maxMessages, 0):]
}

// frame returns the scene to show at the given local time, or false if the first frame is not due yet.
func (t *timeline) frame(now float64) (Frame, bool) {
	t.advance(now)
	if t.current == nil {
		return Frame{}, false
	}
	f := t.current.frame()
	f.Late = f.Late || t.clock.waiting
	f.Messages, t.messages = t.messages, nil
	t.held.apply(&f, ClientID(t.current.welcome.GetClient()), now)
	return f, true
}
