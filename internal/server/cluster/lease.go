package cluster

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// An owner renews its lease every renewEvery, and the other nodes read it every pollEvery. The type
// timeouts says when a lease expires.
const (
	renewEvery = 500 * time.Millisecond
	pollEvery  = 200 * time.Millisecond
)

var errLeaseLost = errors.New("another node has taken the scene")

// lease is a scene's entry in the key-value store. It changes only by compare-and-set.
type lease struct {
	// Node is the owner's id. It is empty after a release, and Successor may then name the node that should
	// take the lease next.
	Node      string `json:"node"`
	Successor string `json:"heir,omitempty"`
	// Term increases each time the lease is taken. It is the fencing token for frames and commits.
	Term uint64 `json:"term"`
	// Step is a ceiling: no client has seen a later step of Epoch, or will see one in this term. The next
	// owner starts from it, so scene time never runs backwards.
	Epoch string `json:"epoch"`
	Step  uint64 `json:"step"`
	report
}

// report is the status that an owner publishes in its lease.
type report struct {
	// Load is the number of scenes that the owner runs.
	Load    int64  `json:"load"`
	Objects int    `json:"objects"`
	Clients int    `json:"clients"`
	Error   string `json:"error,omitempty"`
	Stopped bool   `json:"stopped,omitempty"`
	// Files lists the files that the script has read, and Digest is the hash of the owner's copies.
	Files  []string `json:"files"`
	Digest string   `json:"digest"`
}

// truncate shortens the error and drops the list of files as needed to keep the report's JSON within
// roughly room bytes.
func (r *report) truncate(room int) {
	// The error gets half of the room, and JSON may escape one byte as six.
	r.Error = r.Error[:min(len(r.Error), room/12)]
	for _, name := range r.Files {
		room -= 2 * (len(name) + 3)
		if room < 0 {
			r.Files, r.Digest = nil, ""
		}
	}
}

// readLease returns a scene's lease and its revision. The revision is zero if there is no lease yet.
func (n *Node) readLease(ctx context.Context, scene string) (l lease, revision uint64, err error) {
	ctx, cancel := context.WithTimeout(ctx, n.timeouts.call)
	defer cancel()
	entry, err := n.leases.Get(ctx, escapeName(scene))
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		err = nil
	} else if err == nil {
		revision = entry.Revision()
		err = json.Unmarshal(entry.Value(), &l)
		if err != nil {
			err = fmt.Errorf("the lease of scene %q is not Kiseki's: %w", scene, err)
		}
	}
	n.recordResult(err)
	return l, revision, err
}

// heldLease is a lease that this node has taken.
type heldLease struct {
	node  *Node
	scene string
	// writing serialises writes to the lease, and guards revision.
	writing  sync.Mutex
	revision uint64

	mu    sync.Mutex
	lease lease
	// until is when the lease stops being valid, unless it is renewed.
	until time.Time
	// lost is never cleared, even if a renewal is confirmed afterwards.
	lost bool
}

// takeLease takes a scene's lease, provided that it still has the given revision.
func (n *Node) takeLease(ctx context.Context, scene string, old lease, revision uint64) (*heldLease, error) {
	// Using the wall clock as a minimum keeps terms increasing even if NATS has lost its data.
	next := lease{Node: n.id, Term: max(old.Term+1, uint64(time.Now().UnixMilli())), Epoch: old.Epoch, Step: old.Step}
	if next.Epoch == "" {
		next.Epoch = rand.Text()[:10]
	}
	h := &heldLease{node: n, scene: scene, revision: revision, lease: next}
	return h, h.write(ctx, func(*lease) {})
}

func (h *heldLease) current() lease {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.lease
}

// write applies change to the lease and stores it by compare-and-set, which also renews it.
func (h *heldLease) write(ctx context.Context, change func(*lease)) error {
	h.writing.Lock()
	defer h.writing.Unlock()
	next, sent := h.current(), time.Now()
	change(&next)
	value, err := json.Marshal(next)
	if err != nil {
		return err
	}
	call, cancel := context.WithTimeout(ctx, h.node.timeouts.call)
	defer cancel()
	var revision uint64
	if h.revision == 0 {
		revision, err = h.node.leases.Create(call, escapeName(h.scene), value)
	} else {
		revision, err = h.node.leases.Update(call, escapeName(h.scene), value, h.revision)
	}
	if isConflict(err) {
		// The conflict may be with an earlier renewal of this node whose answer was lost. In that case,
		// adopt its revision so that the next attempt succeeds.
		stored, storedRevision, readErr := h.node.readLease(ctx, h.scene)
		if readErr != nil {
			return err
		}
		if stored.Node != h.node.id || stored.Term != next.Term {
			h.markLost()
			return errLeaseLost
		}
		h.revision = storedRevision
		return err
	}
	h.node.recordResult(err)
	if err != nil {
		return err
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.revision, h.lease, h.until = revision, next, sent.Add(h.node.timeouts.leaseValid)
	return nil
}

// isConflict reports whether a compare-and-set failed because another write came first.
func isConflict(err error) bool {
	var refusal *jetstream.APIError
	return errors.Is(err, jetstream.ErrKeyExists) || errors.As(err, &refusal) && refusal.ErrorCode == jetstream.JSErrCodeStreamWrongLastSequence
}

func (h *heldLease) markLost() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.lost = true
}

// valid reports whether it is still certain that no other node has taken the lease. It checks the wall
// clock as well as the monotonic one, which stands still while the machine sleeps.
func (h *heldLease) valid() bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	now := time.Now()
	h.lost = h.lost || now.After(h.until) || now.Round(0).After(h.until.Round(0))
	return !h.lost
}
