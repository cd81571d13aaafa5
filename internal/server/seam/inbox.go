// Package seam is the one narrow way between a running scene and the rest of the server: a setup
// and commands go in, and frames come out. It crosses a process boundary as it is.
package seam

import (
	"context"
	"slices"
	"sync"
)

// Runner runs a scene until ctx ends, which is no error. It calls emit from one goroutine at a time.
type Runner func(ctx context.Context, setup *Setup, inbox *Inbox, emit func(*Frame)) error

// maxWaiting bounds the commands that clients' input may queue up.
const maxWaiting = 1 << 14

// Inbox holds commands until a scene takes them.
type Inbox struct {
	mu       sync.Mutex
	commands []*Command
	ready    chan struct{}
}

// NewInbox returns an empty inbox.
func NewInbox() *Inbox { return &Inbox{ready: make(chan struct{}, 1)} }

// Put adds commands that must not be lost, such as a client's leaving.
func (b *Inbox) Put(commands ...*Command) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.add(commands)
}

// Offer adds all of the commands or, where the scene has fallen too far behind, none.
func (b *Inbox) Offer(commands ...*Command) bool {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.commands)+len(commands) > maxWaiting {
		return false
	}
	b.add(commands)
	return true
}

func (b *Inbox) add(commands []*Command) {
	b.commands = append(b.commands, commands...)
	select {
	case b.ready <- struct{}{}:
	default:
	}
}

// Take empties the inbox.
func (b *Inbox) Take() []*Command {
	b.mu.Lock()
	defer b.mu.Unlock()
	commands := b.commands
	b.commands = nil
	return commands
}

// Ready has a token after a command was added.
func (b *Inbox) Ready() <-chan struct{} { return b.ready }

// Includes reports whether a client is among the recipients. Nil is everyone.
func (r *Recipients) Includes(client string) bool {
	return r == nil || slices.Contains(r.GetClients(), client)
}
