package cluster

import (
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/kiseki-mr/kiseki/internal/server/seam"
)

// desk takes in the edges' commands for a running scene. A client is in the scene for as long as any
// edge has it, so moving from one node to another is no leaving.
type desk struct {
	scene *Scene
	inbox *seam.Inbox

	mu    sync.Mutex
	edges map[string]*caller
	// present counts, for each client, the edges that have it.
	present map[string]int
}

// caller is what is known of one edge.
type caller struct {
	parts   assembler
	serial  uint64
	heard   time.Time
	clients map[string]bool
	// unsure says that a batch was missed, so that clients may be wrong until a roster comes.
	unsure bool
}

func newDesk(s *Scene) *desk {
	return &desk{scene: s, inbox: seam.NewInbox(), edges: map[string]*caller{}, present: map[string]int{}}
}

func (d *desk) receive(message *nats.Msg) {
	p, err := readPart(message.Header, message.Data)
	if err != nil {
		d.scene.hosted.Log.Warn("input from NATS cannot be read", "error", err)
		return
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	c, batch := d.edges[p.sender], &seam.Batch{}
	if c == nil {
		c = &caller{clients: map[string]bool{}}
		d.edges[p.sender] = c
	}
	c.heard = time.Now()
	if complete, _ := c.parts.add(p, batch); !complete {
		return
	}
	if p.serial != c.serial+1 && !c.unsure {
		c.unsure = true
		if c.serial > 0 {
			d.scene.hosted.Log.Warn("input was lost on NATS", "from", p.sender)
		}
		d.rollCall(p.sender)
	}
	c.serial = p.serial
	d.obey(c, batch)
}

func (d *desk) rollCall(node string) {
	_ = d.scene.node.conn.Publish(d.scene.subject("rollcall")+"."+node, nil) // sweep repeats it
}

func (d *desk) obey(c *caller, batch *seam.Batch) {
	listed := map[string]bool{}
	for _, command := range batch.GetCommands() {
		switch client := command.GetClient(); command.GetKind().(type) {
		case *seam.Command_Join:
			listed[client] = true
			if !c.clients[client] {
				c.clients[client] = true
				d.present[client]++
			}
			d.inbox.Put(command)
		case *seam.Command_Leave:
			d.leave(c, client)
		case *seam.Command_Resync:
			d.inbox.Put(command)
		case *seam.Command_Input:
			d.inbox.Offer(command)
		}
	}
	if !batch.GetRoster() {
		return
	}
	c.unsure = false
	for client := range c.clients {
		if !listed[client] {
			d.leave(c, client)
		}
	}
}

func (d *desk) leave(c *caller, client string) {
	if !c.clients[client] {
		return
	}
	delete(c.clients, client)
	d.present[client]--
	if d.present[client] == 0 {
		delete(d.present, client)
		d.inbox.Put(&seam.Command{Client: client, Kind: &seam.Command_Leave{Leave: true}})
	}
}

// sweep lets go of the clients of edges that have fallen silent, and asks again for missing rosters.
func (d *desk) sweep() {
	d.mu.Lock()
	defer d.mu.Unlock()
	for node, c := range d.edges {
		if time.Since(c.heard) > deadAfter {
			d.obey(c, &seam.Batch{Roster: true})
			delete(d.edges, node)
		} else if c.unsure {
			d.rollCall(node)
		}
	}
}

func (d *desk) clients() int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return len(d.present)
}
