package cluster

import (
	"context"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/kiseki-mr/kiseki/internal/server/hub"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
)

const (
	// An edge with clients speaks at least every heartbeat, and is taken for dead after deadAfter.
	heartbeat = 500 * time.Millisecond
	deadAfter = 4 * time.Second
	// linger is how long it goes on getting frames once nobody needs them.
	linger = 5 * time.Second
)

// edge stands in for a scene towards this node's hub: frames come from the owner, and commands go to it.
type edge struct {
	*Scene
	hub    *hub.Hub
	wanted chan struct{}

	// The goroutine of run owns these. roster has the name of each client here.
	frames *nats.Subscription
	roster map[string]string
	serial uint64

	mu    sync.Mutex
	parts assembler
	// last labels the latest frame.
	last label
}

func newEdge(s *Scene, clients *hub.Hub) *edge {
	return &edge{Scene: s, hub: clients, wanted: make(chan struct{}, 1), roster: map[string]string{}}
}

func (e *edge) want() {
	select {
	case e.wanted <- struct{}{}:
	default:
	}
}

func (e *edge) run(ctx context.Context) {
	rollCalls := make(chan *nats.Msg, 64)
	if subscription, err := e.node.conn.ChanSubscribe(e.subject("rollcall")+"."+e.node.id, rollCalls); err == nil {
		defer drop(subscription)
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
		case <-rollCalls:
			batch.Roster = true
		case <-ticker.C:
			if now := e.node.Away(); (now == nil) != (away == nil) {
				away = now
				e.hub.Suspend(away)
			}
		case <-ctx.Done():
			// This node's clients are on their way to others. The owner keeps them for deadAfter.
			return
		}
		e.gather(batch)
		if len(e.roster)+len(batch.Commands) > 0 {
			needed = time.Now()
		}
		if following := time.Since(needed) < linger; e.follow(following) {
			batch.Commands = append(batch.Commands, &seam.Command{Kind: &seam.Command_Resync{Resync: true}})
		}
		if e.frames != nil || batch.Roster {
			e.serial++
			e.node.send(e.subject("inputs"), label{sender: e.node.id, serial: e.serial}, batch)
		}
	}
}

// gather fills a batch with the roster, if it is to have that, and then the waiting commands.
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

// follow starts or stops getting frames, and reports whether it has just started.
func (e *edge) follow(on bool) bool {
	switch {
	case on == (e.frames != nil):
		return false
	case on:
		// It fails only on a closed connection.
		e.frames, _ = e.node.conn.Subscribe(e.subject("frames"), e.receive)
		return true
	}
	drop(e.frames)
	e.frames = nil
	e.mu.Lock()
	defer e.mu.Unlock()
	e.last.serial = 0
	e.hub.Forget()
	return false
}

func (e *edge) receive(message *nats.Msg) {
	e.mu.Lock()
	defer e.mu.Unlock()
	p, err := readPart(message.Header, message.Data)
	// The fence: nothing from an earlier term gets through.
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
		e.last, err = p.label, e.hub.Publish(frame)
	}
	if err != nil {
		e.hosted.Log.Warn("a push from NATS cannot be read", "error", err)
	}
}
