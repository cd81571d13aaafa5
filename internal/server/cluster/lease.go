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

// An owner renews its lease every renewEvery, and acts on it until validity after it sent the last
// renewal that was confirmed. Others take the lease once they have seen it unchanged for expiry. Each
// node times this on its own clock, so the clocks need not agree.
const (
	renewEvery = 500 * time.Millisecond
	validity   = 2500 * time.Millisecond
	expiry     = 3 * time.Second
	pollEvery  = 200 * time.Millisecond
)

var errDeposed = errors.New("another node has taken the scene")

// lease is a scene's entry in the key-value store. It changes only by compare-and-set.
type lease struct {
	// Node is empty where the lease has been given up, and Heir then the node that should take it.
	Node string `json:"node"`
	Heir string `json:"heir,omitempty"`
	// Term rises with every taking of the lease. It fences frames and writes.
	Term uint64 `json:"term"`
	// No client has seen, or will see in this term, a step of Epoch beyond Step.
	Epoch string `json:"epoch"`
	Step  uint64 `json:"step"`
	report
}

// report is what an owner says of itself and its scene.
type report struct {
	// Load is the number of scenes that it runs.
	Load    int64  `json:"load"`
	Objects int    `json:"objects"`
	Clients int    `json:"clients"`
	Error   string `json:"error,omitempty"`
	Stopped bool   `json:"stopped,omitempty"`
	// Digest is that of its copy of Files, which the script has read.
	Files  []string `json:"files"`
	Digest string   `json:"digest"`
}

// readLease returns a lease and its revision, which is zero where there has never been one.
func (n *Node) readLease(ctx context.Context, scene string) (l lease, revision uint64, err error) {
	ctx, cancel := context.WithTimeout(ctx, callLimit)
	defer cancel()
	entry, err := n.leases.Get(ctx, token(scene))
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		err = nil
	} else if err == nil {
		revision = entry.Revision()
		err = json.Unmarshal(entry.Value(), &l)
		if err != nil {
			err = fmt.Errorf("the lease of scene %q is not Kiseki's: %w", scene, err)
		}
	}
	n.note(err)
	return l, revision, err
}

// holding is a lease that this node has taken.
type holding struct {
	node  *Node
	scene string
	// writing keeps renewals in order, and guards revision.
	writing  sync.Mutex
	revision uint64

	mu    sync.Mutex
	lease lease
	until time.Time
	// deposed is for good, whatever is confirmed later.
	deposed bool
}

// take takes a lease that still has the given revision.
func (n *Node) take(ctx context.Context, scene string, old lease, revision uint64) (*holding, error) {
	// The time keeps terms rising even where NATS has lost its data.
	next := lease{Node: n.id, Term: max(old.Term+1, uint64(time.Now().UnixMilli())), Epoch: old.Epoch, Step: old.Step}
	if next.Epoch == "" {
		next.Epoch = rand.Text()[:10]
	}
	h := &holding{node: n, scene: scene, revision: revision, lease: next}
	return h, h.write(ctx, func(*lease) {})
}

func (h *holding) current() lease {
	h.mu.Lock()
	defer h.mu.Unlock()
	return h.lease
}

// write changes the lease and renews it.
func (h *holding) write(ctx context.Context, change func(*lease)) error {
	h.writing.Lock()
	defer h.writing.Unlock()
	next, sent := h.current(), time.Now()
	change(&next)
	value, err := json.Marshal(next)
	if err != nil {
		return err
	}
	call, cancel := context.WithTimeout(ctx, callLimit)
	defer cancel()
	var revision uint64
	if h.revision == 0 {
		revision, err = h.node.leases.Create(call, token(h.scene), value)
	} else {
		revision, err = h.node.leases.Update(call, token(h.scene), value, h.revision)
	}
	if conflict(err) {
		// It may be this node's own renewal, whose answer was lost.
		if now, revision, err := h.node.readLease(ctx, h.scene); err == nil && now.Node == h.node.id && now.Term == next.Term {
			h.revision = revision
		} else if err == nil {
			h.depose()
			return errDeposed
		}
		return err
	}
	h.node.note(err)
	if err != nil {
		return err
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.revision, h.lease, h.until = revision, next, sent.Add(validity)
	return nil
}

// conflict reports whether a compare-and-set found something else than it expected.
func conflict(err error) bool {
	var refusal *jetstream.APIError
	return errors.Is(err, jetstream.ErrKeyExists) || errors.As(err, &refusal) && refusal.ErrorCode == jetstream.JSErrCodeStreamWrongLastSequence
}

func (h *holding) depose() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.deposed = true
}

// valid reports whether no other node can have taken the lease yet. It asks the wall clock too,
// since the monotonic one stands still while a machine sleeps.
func (h *holding) valid() bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	now := time.Now()
	h.deposed = h.deposed || now.After(h.until) || now.Round(0).After(h.until.Round(0))
	return !h.deposed
}
