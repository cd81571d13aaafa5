package cluster

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/kiseki-mr/kiseki/internal/server/hub"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
)

const (
	// heartbeat is the longest time between two batches from an edge that follows the scene.
	heartbeat = 500 * time.Millisecond
	// linger is how long an edge stays subscribed to frames after they were last needed.
	linger = 5 * time.Second
)

// edge connects this node's hub to the scene's owner, which may be this same node. It passes the owner's
// frames to the hub, and sends the hub's commands to the owner.
type edge struct {
	*Scene
	hub    *hub.Hub
	wanted chan struct{}

	// Only run's goroutine uses these. frames is nil while the edge does not follow the scene. roster
	// maps the id of each client on this node to its name. serial counts the batches sent.
	frames *nats.Subscription
	roster map[string]string
	serial uint64

	mu    sync.Mutex
	parts assembler
	// last identifies the latest frame that was received.
	last messageID
}

func newEdge(s *Scene, clients *hub.Hub) *edge {
	return &edge{Scene: s, hub: clients, wanted: make(chan struct{}, 1), roster: map[string]string{}}
}

// requestFrames keeps the edge subscribed for a while (see linger), even if it has no clients.
func (e *edge) requestFrames() {
	select {
	case e.wanted <- struct{}{}:
	default:
	}
}

// run sends the hub's commands to the owner in batches, until ctx ends.
func (e *edge) run(ctx context.Context) {
	rosterRequests := make(chan *nats.Msg, 64)
	if subscription, err := e.node.conn.ChanSubscribe(e.subject("rollcall")+"."+e.node.id, rosterRequests); err == nil {
		defer unsubscribe(subscription)
	}
	defer e.follow(false)
	ticker := time.NewTicker(heartbeat)
	defer ticker.Stop()
	var needed time.Time
	var away error
	for {
		batch := &seam.Batch{}
		select {
		case <-e.hosted.Inbox.Ready():
		case <-e.wanted:
			needed = time.Now()
		case <-rosterRequests:
			batch.Roster = true
		case <-ticker.C:
			if now := e.node.Away(); (now == nil) != (away == nil) {
				away = now
				e.hub.Suspend(away)
			}
		case <-ctx.Done():
			// Do not tell the owner that this node's clients have left: they are reconnecting to other
			// nodes. The owner keeps them until its edgeSilence timeout.
			return
		}
		e.gather(batch)
		if len(e.roster)+len(batch.Commands) > 0 {
			needed = time.Now()
		}
		started := e.follow(time.Since(needed) < linger)
		if started {
			// Ask for the full state before the joins. If the scene saw a join first, the events that
			// welcome that client could go out in a frame that the hub cannot use yet.
			batch.Commands = slices.Insert(batch.Commands, 0, &seam.Command{Kind: &seam.Command_Resync{Resync: true}})
		}
		if e.frames != nil || batch.Roster {
			e.serial++
			e.node.send(e.subject("inputs"), messageID{sender: e.node.id, serial: e.serial}, batch)
		}
	}
}

// gather fills a batch with the waiting commands, and updates the roster from them. If batch.Roster is set,
// it first adds a join for every client on this node.
func (e *edge) gather(batch *seam.Batch) {
	if batch.Roster {
		for client, name := range e.roster {
			batch.Commands = append(batch.Commands, &seam.Command{Client: client, Kind: &seam.Command_Join{Join: name}})
		}
	}
	for _, command := range e.hosted.Inbox.Take() {
		switch kind := command.GetKind().(type) {
		case *seam.Command_Join:
			e.roster[command.GetClient()] = kind.Join
		case *seam.Command_Leave:
			delete(e.roster, command.GetClient())
		}
		batch.Commands = append(batch.Commands, command)
	}
}

// follow subscribes to the scene's frames or unsubscribes, and reports whether it has just subscribed.
func (e *edge) follow(on bool) bool {
	switch {
	case on == (e.frames != nil):
		return false
	case on:
		// Subscribing fails only if the connection is closed.
		e.frames, _ = e.node.conn.Subscribe(e.subject("frames"), e.receive)
		return true
	}
	unsubscribe(e.frames)
	e.frames = nil
	e.mu.Lock()
	defer e.mu.Unlock()
	e.last.serial = 0
	e.hub.Forget()
	return false
}

// receive takes one part of a frame, and passes each complete frame to the hub. After a gap or a change of
// owner, it makes the hub wait for a full state.
func (e *edge) receive(message *nats.Msg) {
	e.mu.Lock()
	defer e.mu.Unlock()
	p, err := readPart(message.Header, message.Data)
	// This is the fencing: drop frames from an earlier term, whose sender no longer owns the scene. Also
	// drop a part that was delivered after the edge unsubscribed.
	if err == nil && (p.term < max(e.last.term, e.lease.Load().Term) || !message.Sub.IsValid()) {
		return
	}
	frame, complete := &seam.Frame{}, false
	if err == nil {
		complete, err = e.parts.add(p, frame)
	}
	if complete {
		if p.term != e.last.term || p.serial != e.last.serial+1 {
			e.hub.Forget()
			if p.term == e.last.term && e.last.serial > 0 {
				e.hosted.Log.Warn("a push was lost on NATS, so a full state will follow")
			}
		}
		e.last, err = p.messageID, e.hub.Publish(frame)
	}
	if err != nil {
		e.hosted.Log.Warn("a push from NATS cannot be read", "error", err)
	}
}
