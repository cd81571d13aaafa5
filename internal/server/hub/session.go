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
	// queueSize is how many pushes wait for a client. One that lets more pile up loses them all, and
	// gets a full state when it reads again.
	queueSize = 32
	// A client may send inputRate inputs a second, and inputBurst at once. Each kilobyte of a message
	// counts as one more.
	inputRate  = 240
	inputBurst = 480
)

// ErrReplaced ends a session whose client has joined again.
var ErrReplaced = errors.New("this client has joined again on another stream")

// phase is what a session is to be sent next.
type phase int

const (
	joining phase = iota // a full state
	current              // each push
	stalled              // nothing, until it reads again
)

// Push is an encoded WatchResponse, which may be shared with other sessions.
type Push struct {
	Data []byte
	// Due is when its last step should have run.
	Due time.Time
}

// Session is one client's stream of pushes.
type Session struct {
	hub          *Hub
	client, name string
	packed       bool
	// radius is zero where the client wants all objects.
	radius  float64
	limiter *rate.Limiter
	queue   chan Push
	// ended is set before queue is closed.
	ended error

	// The hub's lock guards the rest.
	phase  phase
	center motion.Vec3
	// known has the items that the client knows and that are not public; where it has a radius, all
	// that it knows. nearby has those that it is near enough for, and avatars the nearest of a crowd.
	// All are sorted by id.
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

// offer queues a push without ever waiting, and reports whether there was room.
func (s *Session) offer(push Push) bool {
	select {
	case s.queue <- push:
		return true
	default:
	}
	s.drain()
	// The empty push tells Next that the client is reading again.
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
