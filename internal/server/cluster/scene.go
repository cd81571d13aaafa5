package cluster

import (
	"context"
	"errors"
	"math/rand/v2"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/server/host"
	"github.com/kiseki-mr/kiseki/internal/server/hub"
)

// Scene is one scene on one node: a candidate to run it, and the edge at which its clients here are.
type Scene struct {
	node *Node
	name string
	// hosted is how to run it. Its Publish only looks at frames.
	hosted host.Scene
	// seed gives the store that the scene starts with, where the cluster has none.
	seed func() (map[string][]byte, error)
	edge *edge
	copy copyOf

	lease atomic.Pointer[lease]
	// held is the latest holding of this node, or nil.
	held atomic.Pointer[holding]
	// complaint is the last reason why it could not be run here.
	complaint string
}

// Share makes a scene one of the cluster's. hosted.Inbox is the hub's, and hosted.Publish is shown each
// frame that the scene makes on this node.
func (n *Node) Share(hosted host.Scene, clients *hub.Hub, seed func() (map[string][]byte, error)) *Scene {
	s := &Scene{node: n, name: hosted.Source.GetName(), hosted: hosted, seed: seed, copy: copyOf{source: hosted.Source}}
	s.edge = newEdge(s, clients)
	s.lease.Store(&lease{})
	return s
}

// Run takes part until ctx ends, and then hands the scene over if it runs here.
func (s *Scene) Run(ctx context.Context) error {
	released := make(chan *nats.Msg, 16)
	subscription, err := s.node.conn.ChanSubscribe(s.subject("released"), released)
	if err != nil {
		return err
	}
	defer drop(subscription)
	var helpers sync.WaitGroup
	defer helpers.Wait()
	helpers.Go(func() { s.edge.run(ctx) })
	helpers.Go(func() { s.audit(ctx) })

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
			if load := s.node.owned.Load(); l.Node != "" && l.Clients == 0 && l.Load >= load+2 {
				_ = s.node.conn.PublishRequest(s.subject("offer"), s.node.id, strconv.AppendInt(nil, load, 10)) // it is repeated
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

// mayTake reports whether a lease that has been unchanged for so long is free for this node.
func (s *Scene) mayTake(l lease, unchanged time.Duration) bool {
	switch {
	case l.Node == s.node.id:
		return true
	case l.Node != "":
		return unchanged >= expiry
	default:
		return l.Heir == "" || l.Heir == s.node.id || unchanged >= 3*pollEvery
	}
}

// own tries to take the lease, and runs the scene for as long as it holds.
func (s *Scene) own(ctx context.Context, old lease, revision uint64) {
	if old.Node != s.node.id && old.Heir != s.node.id {
		// A node that runs fewer scenes tends to get there first.
		wait(ctx, rand.N(time.Duration(1+min(s.node.owned.Load(), 20))*15*time.Millisecond))
	}
	held, err := s.node.take(ctx, s.name, old, revision)
	if err != nil {
		return
	}
	s.held.Store(held)
	err = newTenure(s, held).run(ctx)
	switch {
	case err == nil || ctx.Err() != nil && errors.Is(err, ctx.Err()):
		s.complaint = ""
		return
	case err.Error() != s.complaint:
		s.complaint = err.Error()
		s.hosted.Log.Warn("this node cannot go on running the scene", "error", err)
	}
	wait(ctx, renewEvery)
}

func (s *Scene) subject(kind string) string { return s.node.subject(kind, s.name) }

// drop ends a subscription, which fails only where the connection has closed and ended it already.
func drop(subscription *nats.Subscription) { _ = subscription.Unsubscribe() }

// Info is a scene's state in the cluster, up to half a second old.
type Info struct {
	// Owner is the node that runs it, or is empty.
	Owner string
	// Here says that it runs on this node, under a lease that still holds.
	Here bool
	// Differs says that this node's files are not the owner's.
	Differs bool
	// Its Clients are those of all nodes.
	hub.Info
}

// Info returns the scene's state.
func (s *Scene) Info() Info {
	l := s.lease.Load()
	info := Info{Owner: l.Node, Differs: s.copy.differs.Load(), Info: hub.Info{Objects: l.Objects, Clients: l.Clients}}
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

// Follow has this node's hub get the scene's frames for a while, though it has no clients. It returns
// once the hub is in step, or could not be in a few seconds.
func (s *Scene) Follow(ctx context.Context) {
	s.edge.want()
	ctx, cancel := context.WithTimeout(ctx, expiry)
	defer cancel()
	for s.edge.hub.Info().Status == nil && ctx.Err() == nil {
		wait(ctx, 20*time.Millisecond)
	}
}
