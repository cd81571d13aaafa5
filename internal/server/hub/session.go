package hub

import (
	"cmp"
	"context"
	"errors"
	"time"

	"golang.org/x/time/rate"

	"github.com/kiseki-mr/kiseki/motion"
)

const (
	// queueSize is how many pushes may wait for one client. If the queue overflows, all of them are
	// dropped, and the client gets a full state when it reads again.
	queueSize = 32
	// A client may send inputRate inputs a second, and inputBurst at once. Each kilobyte of a message
	// counts as one more.
	inputRate  = 240
	inputBurst = 480
)

// ErrReplaced ends a session whose client has joined again.
var ErrReplaced = errors.New("this client has joined again on another stream")

// phase says what a session is sent next.
type phase int

const (
	joining phase = iota // a full state
	current              // each push
	stalled              // nothing, until it reads again
)

// Push is an encoded WatchResponse, which may be shared with other sessions.
type Push struct {
	Data []byte
	// Due is the time at which the push's last step should have run.
	Due time.Time
}

// Session is one client's stream of pushes.
type Session struct {
	hub          *Hub
	client, name string
	packed       bool
	// radius is how far from center the client wants to see objects. Zero means that it wants them all.
	radius  float64
	limiter *rate.Limiter
	queue   chan Push
	// ended is why the session has ended. It is set before queue is closed.
	ended error

	// The hub's lock guards the rest.
	phase  phase
	center motion.Vec3
	// known holds the items that the client has been sent. Public items are left out, unless the client has
	// a radius. nearby holds the items that are close enough to be sent, and avatars the nearest avatars of
	// a crowd. All three are sorted by id.
	known, nearby, avatars []*item
}

// Next waits for the next push. Once the session has ended it returns the cause.
func (s *Session) Next() (Push, error) {
	for push := range s.queue {
		if push.Data != nil {
			return push, nil
		}
		s.hub.mu.Lock()
		s.phase = joining
		s.hub.mu.Unlock()
	}
	return Push{}, s.ended
}

// offer queues a push without blocking. If the queue is full, it marks the session as stalled and returns
// false.
func (s *Session) offer(push Push) bool {
	select {
	case s.queue <- push:
		return true
	default:
	}
	s.drain()
	// Leave an empty push as a marker. When Next reaches it, the client is reading again.
	s.phase, s.known, s.nearby = stalled, nil, nil
	s.queue <- Push{}
	return false
}

func (s *Session) drain() {
	for {
		select {
		case <-s.queue:
		default:
			return
		}
	}
}

func (s *Session) end(cause error) {
	s.ended = cmp.Or(cause, context.Canceled)
	s.drain()
	close(s.queue)
}
