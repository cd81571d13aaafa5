package seam

import "sync"

// maxWaiting is the queue length at which [Inbox.Offer] refuses more commands.
const maxWaiting = 1 << 14

// Inbox queues commands until a scene takes them. It is safe for concurrent use.
type Inbox struct {
	mu       sync.Mutex
	commands []*Command
	ready    chan struct{}
}

// NewInbox returns an empty inbox.
func NewInbox() *Inbox { return &Inbox{ready: make(chan struct{}, 1)} }

// Put adds commands however long the queue is. It is for commands that must not be lost, such as a client's
// leaving.
func (b *Inbox) Put(commands ...*Command) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.add(commands)
}

// Offer adds all of the commands and returns true. If the scene has fallen too far behind, it adds none and
// returns false.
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

// Take removes and returns all waiting commands, oldest first.
func (b *Inbox) Take() []*Command {
	b.mu.Lock()
	defer b.mu.Unlock()
	commands := b.commands
	b.commands = nil
	return commands
}

// Ready returns a channel that receives a value after commands have been added. One value may stand for
// many commands, and they may have been taken already.
func (b *Inbox) Ready() <-chan struct{} { return b.ready }
