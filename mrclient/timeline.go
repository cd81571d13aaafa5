package mrclient

import (
	"encoding/json"
	"fmt"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/wire"
)

// maxMessages bounds the messages that wait for a frame. Beyond it the oldest are dropped.
const maxMessages = 4096

// timeline turns pushes into frames. It knows no network, and is told the local time in seconds.
type timeline struct {
	clock *clock
	// current is shown, or is nil before the first frame. Those in coming follow it, each from its
	// full state's time on.
	current  *world
	coming   []*world
	messages []Message
	grip     grip
}

// newest returns the world that pushes go to, or nil.
func (t *timeline) newest() *world {
	if n := len(t.coming); n > 0 {
		return t.coming[n-1]
	}
	return t.current
}

// receive takes in a push. After an error only a full state can follow.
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
		t.follow(last, w, now, time)
	}
	t.clock.receive(time)
	return nil
}

// follow puts a new world, which starts at the given time, after the last.
func (t *timeline) follow(last, w *world, now, time float64) {
	interval := float64(w.welcome.GetInterval()) / w.rate()
	switch {
	case last == nil || last.welcome.GetEpoch() != w.welcome.GetEpoch() || w.start < last.latest:
		t.clock, t.coming = newClock(interval, now, time), nil
	case w.start > last.latest:
		t.clock.skipTo(time)
		t.coming = nil
	}
	t.clock.interval = interval
	t.coming = append(t.coming, w)
}

func (t *timeline) advance(now float64) {
	if t.clock == nil {
		return
	}
	wasWaiting := t.clock.waiting
	t.clock.advance(now)
	if t.clock.waiting {
		return
	}
	for len(t.coming) > 0 && (wasWaiting || float64(t.coming[0].start) <= t.clock.shown*t.coming[0].rate()+epsilon) {
		if t.current != nil {
			t.deliver(t.current.advance(float64(t.current.latest)))
		}
		t.current, t.coming, wasWaiting = t.coming[0], t.coming[1:], false
	}
	t.deliver(t.current.advance(t.clock.shown * t.current.rate()))
}

func (t *timeline) deliver(events []*kisekiv1.Event) {
	for _, event := range events {
		if m := event.GetMessage(); m != nil {
			time := float64(event.GetStep()) / t.current.rate()
			t.messages = append(t.messages, Message{Time: time, Name: m.GetName(), Data: json.RawMessage(m.GetData())})
		} else {
			t.grip.refused(ObjectID(event.GetRefused()))
		}
	}
	t.messages = t.messages[max(len(t.messages)-maxMessages, 0):]
}

// frame returns the scene to show at the given local time, or false before the first.
func (t *timeline) frame(now float64) (Frame, bool) {
	t.advance(now)
	if t.current == nil {
		return Frame{}, false
	}
	f := t.current.frame()
	f.Late = f.Late || t.clock.waiting
	f.Messages, t.messages = t.messages, nil
	t.grip.apply(&f, ClientID(t.current.welcome.GetClient()), now)
	return f, true
}
