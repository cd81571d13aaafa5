package cluster

import (
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/kiseki-mr/kiseki/internal/server/seam"
)

// inputs runs on the scene's owner. It receives commands from every edge and passes them to the scene. A
// client stays in the scene while any edge has it, so the script does not see it leave when it moves from
// one node to another.
type inputs struct {
	scene *Scene
	inbox *seam.Inbox

	mu    sync.Mutex
	edges map[string]*remoteEdge
	// present counts, for each client, the edges that have it.
	present map[string]int
}

// remoteEdge is what the owner knows about one edge.
type remoteEdge struct {
	parts     assembler
	serial    uint64
	lastHeard time.Time
	clients   map[string]bool
	// needsRoster is set after a batch was lost. clients may then be wrong until the edge sends its roster,
	// which is the full list of its clients.
	needsRoster bool
}

func newInputs(s *Scene) *inputs {
	return &inputs{scene: s, inbox: seam.NewInbox(), edges: map[string]*remoteEdge{}, present: map[string]int{}}
}

func (in *inputs) receive(message *nats.Msg) {
	p, err := readPart(message.Header, message.Data)
	if err != nil {
		in.scene.hosted.Log.Warn("input from NATS cannot be read", "error", err)
		return
	}
	in.mu.Lock()
	defer in.mu.Unlock()
	remote, batch := in.edges[p.sender], &seam.Batch{}
	if remote == nil {
		remote = &remoteEdge{clients: map[string]bool{}}
		in.edges[p.sender] = remote
	}
	remote.lastHeard = time.Now()
	if complete, _ := remote.parts.add(p, batch); !complete {
		return
	}
	if p.serial != remote.serial+1 && !remote.needsRoster {
		remote.needsRoster = true
		if remote.serial > 0 {
			in.scene.hosted.Log.Warn("input was lost on NATS", "from", p.sender)
		}
		in.requestRoster(p.sender)
	}
	remote.serial = p.serial
	in.apply(remote, batch)
}

// requestRoster asks an edge for the full list of its clients.
func (in *inputs) requestRoster(node string) {
	_ = in.scene.node.conn.Publish(in.scene.subject("rollcall")+"."+node, nil) // sweep asks again if this is lost
}

// apply passes a batch's commands to the scene. A roster lists all of an edge's clients, so any client that
// is missing from one has left.
func (in *inputs) apply(remote *remoteEdge, batch *seam.Batch) {
	listed := map[string]bool{}
	for _, command := range batch.GetCommands() {
		switch client := command.GetClient(); command.GetKind().(type) {
		case *seam.Command_Join:
			listed[client] = true
			if !remote.clients[client] {
				remote.clients[client] = true
				in.present[client]++
			}
			in.inbox.Put(command)
		case *seam.Command_Leave:
			in.leave(remote, client)
		case *seam.Command_Resync:
			in.inbox.Put(command)
		case *seam.Command_Input:
			in.inbox.Offer(command)
		}
	}
	if !batch.GetRoster() {
		return
	}
	remote.needsRoster = false
	for client := range remote.clients {
		if !listed[client] {
			in.leave(remote, client)
		}
	}
}

func (in *inputs) leave(remote *remoteEdge, client string) {
	if !remote.clients[client] {
		return
	}
	delete(remote.clients, client)
	in.present[client]--
	if in.present[client] == 0 {
		delete(in.present, client)
		in.inbox.Put(&seam.Command{Client: client, Kind: &seam.Command_Leave{Leave: true}})
	}
}

// sweep removes the clients of edges that have stopped sending, and asks again for missing rosters.
func (in *inputs) sweep() {
	in.mu.Lock()
	defer in.mu.Unlock()
	for node, remote := range in.edges {
		if time.Since(remote.lastHeard) > in.scene.node.timeouts.edgeSilence {
			in.apply(remote, &seam.Batch{Roster: true})
			delete(in.edges, node)
		} else if remote.needsRoster {
			in.requestRoster(node)
		}
	}
}

func (in *inputs) clients() int {
	in.mu.Lock()
	defer in.mu.Unlock()
	return len(in.present)
}
