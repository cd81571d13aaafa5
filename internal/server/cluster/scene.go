package cluster

import (
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/server/host"
	"github.com/kiseki-mr/kiseki/internal/server/hub"
)

// Scene is one scene on one node. It competes with the other nodes to run the scene, and it connects this
// node's clients to whichever node does.
type Scene struct {
	node *Node
	name string
	// hosted describes how to run the scene. Its Publish only observes frames: clients get them from the
	// edge.
	hosted host.Scene
	// seed returns the initial store, which is used if the cluster has no store for the scene yet.
	seed  func() (map[string][]byte, error)
	edge  *edge
	files localFiles

	// lease is the scene's lease as this node last read or wrote it.
	lease atomic.Pointer[lease]
	// held is the lease that this node last took, or nil. It may have expired since.
	held atomic.Pointer[heldLease]
	// lastFailure is why this node last failed to run the scene, or nil. Only Run's goroutine uses it.
	lastFailure error
}

// Share adds a scene to the cluster. hosted.Inbox must be the inbox of clients. hosted.Publish is called
// with each frame that the scene produces while it runs on this node.
func (n *Node) Share(hosted host.Scene, clients *hub.Hub, seed func() (map[string][]byte, error)) *Scene {
	s := &Scene{node: n, name: hosted.Source.GetName(), hosted: hosted, seed: seed, files: localFiles{source: hosted.Source}}
	s.edge = newEdge(s, clients)
	s.lease.Store(&lease{})
	return s
}

// Run polls the scene's lease, and runs the scene whenever it can take the lease. When ctx ends, it
// releases the lease so that another node can take over at once.
func (s *Scene) Run(ctx context.Context) error {
	released := make(chan *nats.Msg, 16)
	subscription, err := s.node.conn.ChanSubscribe(s.subject("released"), released)
	if err != nil {
		return err
	}
	defer unsubscribe(subscription)
	var helpers sync.WaitGroup
	defer helpers.Wait()
	helpers.Go(func() { s.edge.run(ctx) })
	helpers.Go(func() { s.compareFiles(ctx) })

	// seen is the lease's latest revision, and since is when this node first saw it.
	seen, since := uint64(0), time.Now()
	for ctx.Err() == nil {
		l, revision, err := s.node.readLease(ctx, s.name)
		if err != nil || revision != seen {
			seen, since = revision, time.Now()
		}
		switch {
		case err != nil:
			s.node.repair(ctx)
		case s.mayTake(l, time.Since(since)):
			s.own(ctx, l, revision)
			since = time.Now()
		default:
			s.lease.Store(&l)
			// Offer to take an idle scene from an owner that runs at least two more scenes than this node.
			if load := s.node.owned.Load(); l.Node != "" && l.Clients == 0 && l.Load >= load+2 {
				_ = s.node.conn.PublishRequest(s.subject("offer"), s.node.id, strconv.AppendInt(nil, load, 10)) // repeated at each poll
			}
		}
		select {
		case <-released:
		case <-time.After(pollEvery):
		case <-ctx.Done():
		}
	}
	return nil
}

// mayTake reports whether this node may take a lease that it has seen unchanged for the given time. A
// released lease is reserved for its successor for a few polls.
func (s *Scene) mayTake(l lease, unchanged time.Duration) bool {
	switch {
	case l.Node == s.node.id:
		return true
	case l.Node != "":
		return unchanged >= s.node.timeouts.leaseExpiry
	default:
		return l.Successor == "" || l.Successor == s.node.id || unchanged >= 3*pollEvery
	}
}

// own tries to take the lease, and then runs the scene for as long as it holds the lease.
func (s *Scene) own(ctx context.Context, old lease, revision uint64) {
	if old.Node != s.node.id && old.Successor != s.node.id {
		// Wait for a random time that grows with this node's load, so that a less busy node tends to win.
		wait(ctx, rand.N(time.Duration(1+min(s.node.owned.Load(), 20))*15*time.Millisecond))
	}
	held, err := s.node.takeLease(ctx, s.name, old, revision)
	if err != nil {
		return
	}
	s.held.Store(held)
	err = newOwnership(s, held).run(ctx)
	if err == nil || ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		s.lastFailure = nil
		return
	}
	// A lasting fault comes back at every attempt, so log it only once. Each attempt makes a new error
	// value, which is why the two are compared by content.
	if !reflect.DeepEqual(err, s.lastFailure) {
		s.hosted.Log.Warn("this node cannot go on running the scene", "error", err)
	}
	s.lastFailure = err
	wait(ctx, renewEvery)
}

func (s *Scene) subject(kind string) string { return s.node.subject(kind, s.name) }

// unsubscribe ends a subscription. That fails only if the connection has closed, which has ended it
// already.
func unsubscribe(subscription *nats.Subscription) { _ = subscription.Unsubscribe() }

// Info is a scene's state in the cluster, up to half a second old.
type Info struct {
	// Owner is the id of the node that runs the scene, or empty.
	Owner string
	// Here is set if the scene runs on this node, under a lease that is still valid.
	Here bool
	// Differs is set if this node's copy of the scene's files differs from the owner's.
	Differs bool
	// Info.Clients counts the clients of all nodes.
	hub.Info
}

// Info returns the scene's state.
func (s *Scene) Info() Info {
	l := s.lease.Load()
	info := Info{Owner: l.Node, Differs: s.files.differs.Load(), Info: hub.Info{Objects: l.Objects, Clients: l.Clients}}
	if held := s.held.Load(); held != nil {
		info.Here = held.valid()
	}
	if err := s.node.Away(); err != nil {
		info.Owner, info.Status = "", &kisekiv1.Status{Error: err.Error(), Stopped: true}
	} else if l.Node != "" {
		info.Status = &kisekiv1.Status{Error: l.Error, Stopped: l.Stopped}
	}
	return info
}

// Follow subscribes this node's hub to the scene's frames for a while, even if it has no clients. It
// returns once the hub has a copy of the scene, or gives up after a few seconds.
func (s *Scene) Follow(ctx context.Context) {
	s.edge.requestFrames()
	ctx, cancel := context.WithTimeout(ctx, s.node.timeouts.leaseExpiry)
	defer cancel()
	for s.edge.hub.Info().Status == nil && ctx.Err() == nil {
		wait(ctx, 20*time.Millisecond)
	}
}
