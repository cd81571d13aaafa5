// Package hub passes one scene's frames on to its clients, and their input back to the scene. Each client
// gets only what it may see, in the encoding that it asked for. A slow client never delays another.
//
// It may import the rest of internal/server, script, internal/wire, internal/content and internal/format,
// and whatever those may import. Start with [Hub.Publish]. It applies a frame to the mirror (mirror.go),
// sorts the objects by who sees them (round.go), and builds each client's message (message.go).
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

// Hub holds the clients of one scene on one server. It is safe for concurrent use.
type Hub struct {
	inbox *seam.Inbox

	// publishing is held while a frame is sent to all sessions. It keeps the mirror unchanged while
	// distribute briefly releases mu. It also guards served, a copy of sessions whose memory is reused.
	publishing sync.Mutex
	served     []*Session

	mu     sync.Mutex
	mirror mirror
	// sessions are in order of joining.
	sessions []*Session
	byClient map[string]*Session
	// searched is the index of the first session whose nearest avatars are searched for in the next push.
	searched int
	// assets holds every file that an object has named.
	assets map[string]bool
	stalls int64
	// suspended is the error with which new sessions are refused, or nil.
	suspended error
}

// New returns a hub that puts its commands for the scene into inbox.
func New(inbox *seam.Inbox) *Hub {
	return &Hub{inbox: inbox, byClient: map[string]*Session{}, assets: map[string]bool{}}
}

// Join starts a session, and ends any earlier session of the same client. The first push is the full state
// at the scene's next frame. The caller must have validated the request.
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

// Leave ends a session with the given cause, and tells the scene. It does nothing if the session has ended
// already.
func (h *Hub) Leave(s *Session, cause error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.byClient[s.client] == s {
		at := slices.Index(h.sessions, s)
		h.sessions = slices.Delete(h.sessions, at, at+1)
		h.endSession(s, cause)
	}
}

func (h *Hub) endSession(s *Session, cause error) {
	s.end(cause)
	delete(h.byClient, s.client)
	h.inbox.Put(&seam.Command{Client: s.client, Kind: &seam.Command_Leave{Leave: true}})
}

// Send passes on all of a client's inputs, or none. The caller must have validated them.
func (h *Hub) Send(client string, inputs []*kisekiv1.Input) error {
	// Against the rate limit, each input costs one and each KiB of a message one more. An empty request
	// also costs one.
	commands, cost := make([]*seam.Command, len(inputs)), 1
	for i, input := range inputs {
		commands[i] = &seam.Command{Client: client, Kind: &seam.Command_Input{Input: input}}
		cost += min(i, 1) + len(input.GetMessage().GetData())>>10
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	s := h.byClient[client]
	if s == nil {
		return ErrNotJoined
	}
	if allowed := s.limiter.AllowN(time.Now(), cost); !allowed {
		return ErrTooFast
	}
	if queued := h.inbox.Offer(commands...); !queued {
		return ErrBehind
	}
	for _, input := range inputs {
		if pose := input.GetPose(); pose != nil {
			s.center = wire.ReadVec3(pose.GetPosition())
		}
	}
	return nil
}

// Publish sends a frame's push to every session. If the frame cannot be applied, for example because the
// previous one was lost, it asks the scene for a full state and returns the reason.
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
		// A full state may come from a reloaded script, which knows no clients. Join them all again.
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

// yieldEvery is how many sessions are served before the hub yields to their goroutines. Each message is
// then still in the processor's cache when its connection writes it, and input does not have to wait until
// all sessions have been served.
const yieldEvery = 16

// distribute builds and queues each session's message. The caller holds both locks.
func (h *Hub) distribute(r *round, due time.Time) error {
	h.served = append(h.served[:0], h.sessions...)
	defer clear(h.served)
	count := len(h.served)
	for i, s := range h.served {
		if i%yieldEvery == yieldEvery-1 {
			h.mu.Unlock()
			runtime.Gosched()
			h.mu.Lock()
		}
		if s.phase == stalled || s.ended != nil {
			continue
		}
		r.updateNearby(s, (i+count-h.searched%count)%count < maxSearches)
		compose := r.push
		if s.phase == joining {
			compose, s.phase = r.full, current
		}
		data, err := compose(s)
		if err != nil {
			h.mirror = mirror{}
			return err
		}
		if queued := s.offer(Push{data, due}); !queued {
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
	// Status is nil while the hub has no copy of the scene.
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

// Forget drops the hub's copy of the scene. Call it when frames have been missed. The hub then asks for a
// full state when the next frame arrives.
func (h *Hub) Forget() {
	h.publishing.Lock()
	defer h.publishing.Unlock()
	h.mu.Lock()
	defer h.mu.Unlock()
	h.mirror = mirror{}
}

// Suspend ends every session with the given cause, and refuses new sessions with the same error.
// Suspend(nil) accepts sessions again.
func (h *Hub) Suspend(cause error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.suspended = cause
	if cause != nil {
		for _, s := range h.sessions {
			h.endSession(s, cause)
		}
		h.sessions = nil
	}
}
