// Package hub passes one scene's frames on to its clients, and their input back. Each client gets
// what it may see, in the encoding that it asked for, and none can hold up another.
package hub

import (
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"sync"
	"time"

	"golang.org/x/time/rate"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/wire"
)

// The reasons for which input is refused.
var (
	ErrNotJoined = errors.New("no open Watch has this key")
	ErrTooFast   = fmt.Errorf("too much input: the limit is %d a second", inputRate)
	ErrBehind    = errors.New("the scene is too far behind to take more input")
)

// Hub is the clients of one scene on one server. Its methods may be called from any goroutine.
type Hub struct {
	inbox *seam.Inbox

	// publishing is held for a whole round, in which mu is let go now and then. It guards served.
	publishing sync.Mutex
	served     []*Session

	mu     sync.Mutex
	mirror mirror
	// sessions are in order of joining.
	sessions []*Session
	byClient map[string]*Session
	// searched is where in sessions the searches for near avatars have got to.
	searched  int
	assets    map[string]bool
	stalls    int64
	suspended error
}

// New returns a hub that puts its commands for the scene into inbox.
func New(inbox *seam.Inbox) *Hub {
	return &Hub{inbox: inbox, byClient: map[string]*Session{}, assets: map[string]bool{}}
}

// Join starts a session, in place of any that the client already has. Its first push is the full
// state at the scene's next frame. The request must have been checked.
func (h *Hub) Join(client string, request *kisekiv1.WatchRequest) (*Session, error) {
	s := &Session{
		hub: h, client: client, name: request.GetName(),
		packed:  request.GetEncoding() == kisekiv1.Encoding_ENCODING_PACKED,
		radius:  request.GetNear().GetRadius(),
		center:  wire.ReadVec3(request.GetNear().GetCenter()),
		limiter: rate.NewLimiter(inputRate, inputBurst),
		queue:   make(chan Push, queueSize),
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.suspended != nil {
		return nil, h.suspended
	}
	if old := h.byClient[client]; old != nil {
		old.end(ErrReplaced)
		h.sessions[slices.Index(h.sessions, old)] = s
	} else {
		h.sessions = append(h.sessions, s)
	}
	h.byClient[client] = s
	h.inbox.Put(s.joinCommand())
	return s, nil
}

func (s *Session) joinCommand() *seam.Command {
	return &seam.Command{Client: s.client, Kind: &seam.Command_Join{Join: s.name}}
}

// Leave ends a session with the given cause and tells the scene, unless it has ended already.
func (h *Hub) Leave(s *Session, cause error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.byClient[s.client] == s {
		at := slices.Index(h.sessions, s)
		h.sessions = slices.Delete(h.sessions, at, at+1)
		h.dismiss(s, cause)
	}
}

func (h *Hub) dismiss(s *Session, cause error) {
	s.end(cause)
	delete(h.byClient, s.client)
	h.inbox.Put(&seam.Command{Client: s.client, Kind: &seam.Command_Leave{Leave: true}})
}

// Send passes on all of a client's inputs, or none. They must have been checked.
func (h *Hub) Send(client string, inputs []*kisekiv1.Input) error {
	commands, cost := make([]*seam.Command, len(inputs)), 1
	for i, input := range inputs {
		commands[i] = &seam.Command{Client: client, Kind: &seam.Command_Input{Input: input}}
		cost += min(i, 1) + len(input.GetMessage().GetData())>>10
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	s := h.byClient[client]
	switch {
	case s == nil:
		return ErrNotJoined
	case !s.limiter.AllowN(time.Now(), cost):
		return ErrTooFast
	case !h.inbox.Offer(commands...):
		return ErrBehind
	}
	for _, input := range inputs {
		if pose := input.GetPose(); pose != nil {
			s.center = wire.ReadVec3(pose.GetPosition())
		}
	}
	return nil
}

// Publish sends a frame's push to every session. Where the frame does not follow the last one, it
// asks the scene for a full state, and returns the reason.
func (h *Hub) Publish(frame *seam.Frame) error {
	h.publishing.Lock()
	defer h.publishing.Unlock()
	h.mu.Lock()
	defer h.mu.Unlock()
	full := frame.GetPush().GetWelcome() != nil
	if frame.GetRepeat() && h.mirror.welcome != nil {
		return nil
	}
	var err error
	if full || h.mirror.welcome != nil {
		err = h.mirror.apply(frame)
		if err != nil {
			h.mirror = mirror{}
		}
	}
	if h.mirror.welcome == nil {
		h.inbox.Put(&seam.Command{Kind: &seam.Command_Resync{Resync: true}})
		return err
	}
	for _, change := range frame.GetPush().GetChanges() {
		h.assets[change.GetSpawn().GetAsset()], h.assets[change.GetUpdate().GetAsset()] = true, true
	}
	delete(h.assets, "")
	if full {
		// The script may be a new one, which knows nobody.
		for _, s := range h.sessions {
			h.inbox.Put(s.joinCommand())
			if s.phase == current {
				s.phase = joining
			}
			s.avatars = nil
		}
	}
	return h.distribute(newRound(&h.mirror, frame), time.Now().Add(-time.Duration(float64(frame.GetLateSeconds())*float64(time.Second))))
}

// wave is how many sessions are served before their goroutines get a turn. Each connection's memory is
// then still in the processor's cache when it writes, and input does not wait for the whole round.
const wave = 16

func (h *Hub) distribute(r *round, due time.Time) error {
	h.served = append(h.served[:0], h.sessions...)
	defer clear(h.served)
	count := len(h.served)
	for i, s := range h.served {
		if i%wave == wave-1 {
			h.mu.Unlock()
			runtime.Gosched()
			h.mu.Lock()
		}
		if s.phase == stalled || s.ended != nil {
			continue
		}
		r.look(s, (i+count-h.searched%count)%count < maxSearches)
		compose := r.push
		if s.phase == joining {
			compose, s.phase = r.full, current
		}
		data, err := compose(s)
		if err != nil {
			h.mirror = mirror{}
			return err
		}
		if !s.offer(Push{data, due}) {
			h.stalls++
		}
	}
	h.searched = (h.searched + maxSearches) % max(count, 1)
	return nil
}

// Info is a hub's present state.
type Info struct {
	Objects, Clients int
	// Stalls counts the times that a client fell so far behind that its pushes were dropped.
	Stalls int64
	// Status is nil until the scene has been heard from.
	Status *kisekiv1.Status
}

// Info returns the hub's present state.
func (h *Hub) Info() Info {
	h.mu.Lock()
	defer h.mu.Unlock()
	return Info{Objects: len(h.mirror.items), Clients: len(h.sessions), Stalls: h.stalls, Status: h.mirror.status}
}

// Assets returns the files that the scene's objects have named.
func (h *Hub) Assets() []string {
	h.mu.Lock()
	defer h.mu.Unlock()
	return slices.Sorted(maps.Keys(h.assets))
}

// Forget drops the hub's copy of the scene, where frames have been missed. The next frame then asks
// for a full state.
func (h *Hub) Forget() {
	h.publishing.Lock()
	defer h.publishing.Unlock()
	h.mu.Lock()
	defer h.mu.Unlock()
	h.mirror = mirror{}
}

// Suspend ends every session with the given cause, and refuses new ones with it until it is called
// with nil.
func (h *Hub) Suspend(cause error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.suspended = cause
	if cause != nil {
		for _, s := range h.sessions {
			h.dismiss(s, cause)
		}
		h.sessions = nil
	}
}
