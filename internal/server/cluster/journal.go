package cluster

import (
	"context"
	"errors"
	"fmt"
	"maps"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/server/store"
)

// A journal is compacted, by writing the whole store, after maxJournalMessages messages or once it has
// grown by maxJournalBytes more than the store's size. This limits how much a new owner must read.
const (
	maxJournalMessages = 300
	maxJournalBytes    = 1 << 20
)

// journal is a scene's store in a cluster: a log of commits on one subject of a JetStream stream. Each
// write names the sequence number of the previous message, and JetStream refuses it if that is not the last
// one. A new owner starts by writing an empty commit, so every later write of the old owner fails.
type journal struct {
	node    *Node
	subject string
	records store.Memory
	// sequence and term are those of the last message. sequence is zero if the journal is empty.
	sequence, term uint64
	// written is set once the journal has a commit other than the empty ones that new owners write.
	written bool
	// messages and bytes measure the journal since the last compaction. wholeBytes is the store's size at
	// that compaction.
	messages, bytes, wholeBytes int

	// held is nil if the journal is only being read. serial counts the commits written under it.
	held   *heldLease
	serial uint64
}

// readJournal replays a scene's journal. It skips a commit with a missing part, because that commit was
// never confirmed to its writer.
func (n *Node) readJournal(ctx context.Context, scene string) (*journal, error) {
	j := &journal{node: n, subject: n.subject("store", scene), records: store.Memory{}}
	var parts assembler
	for {
		call, cancel := context.WithTimeout(ctx, 2*n.timeouts.call)
		message, err := n.stores.GetMsg(call, j.sequence+1, jetstream.WithGetMsgSubject(j.subject))
		cancel()
		if errors.Is(err, jetstream.ErrMsgNotFound) {
			return j, nil
		} else if err != nil {
			return nil, err
		}
		p, err := readPart(message.Header, message.Data)
		if err != nil {
			return nil, err
		}
		j.sequence, j.term, j.messages, j.bytes = message.Sequence, p.term, j.messages+1, j.bytes+len(p.data)
		commit := &seam.Commit{}
		complete, err := parts.add(p, commit)
		if err != nil {
			return nil, fmt.Errorf("message %d of the stream of stores is damaged: %w", message.Sequence, err)
		}
		if complete {
			j.apply(commit)
		}
	}
}

func (j *journal) apply(commit *seam.Commit) {
	if commit.GetWhole() {
		j.records, j.messages, j.bytes, j.wholeBytes = store.Memory{}, 0, 0, 0
		for _, entry := range commit.GetEntries() {
			j.wholeBytes += len(entry.GetKey()) + len(entry.GetValue())
		}
	}
	j.written = j.written || commit.GetWhole() || len(commit.GetEntries()) > 0
	_ = j.records.Commit(seam.Records(commit.GetEntries())) // memory does not fail
}

// openJournal reads the journal of a scene whose lease has just been taken. It then writes an empty commit,
// which fences off earlier owners.
func (h *heldLease) openJournal(ctx context.Context) (*journal, error) {
	j, err := h.node.readJournal(ctx, h.scene)
	if err != nil {
		return nil, err
	}
	j.held = h
	if j.term > h.current().Term {
		return nil, errLeaseLost
	}
	return j, j.append(&seam.Commit{})
}

// Load returns all records.
func (j *journal) Load() (map[string][]byte, error) { return j.records.Load() }

// Commit returns once JetStream has confirmed the changes. If it gets no confirmation, it marks the lease
// as lost, so that no frame that depends on the changes is published.
func (j *journal) Commit(changes map[string][]byte) error {
	if j.messages < maxJournalMessages && j.bytes < maxJournalBytes+j.wholeBytes {
		return j.append(&seam.Commit{Entries: seam.Entries(changes)})
	}
	records := maps.Clone(j.records)
	_ = records.Commit(changes) // memory does not fail
	return j.replace(records)
}

// replace writes records as the whole store, and purges the earlier messages.
func (j *journal) replace(records map[string][]byte) error {
	previous := j.sequence
	if err := j.append(&seam.Commit{Entries: seam.Entries(records), Whole: true}); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), j.node.timeouts.call)
	defer cancel()
	// If the purge fails, the next compaction removes these messages too.
	_ = j.node.stores.Purge(ctx, jetstream.WithPurgeSubject(j.subject), jetstream.WithPurgeSequence(previous+1))
	return nil
}

func (j *journal) append(commit *seam.Commit) error {
	j.serial++
	parts, err := j.node.split(j.subject, messageID{j.node.id, j.held.current().Term, j.serial}, commit)
	for i := 0; err == nil && i < len(parts); i++ {
		err = j.write(parts[i])
	}
	if err != nil {
		j.held.markLost()
		return err
	}
	j.apply(commit)
	return nil
}

// write publishes one part, and retries for as long as the lease is valid. JetStream recognises a retry by
// the message's id, and stores it only once.
func (j *journal) write(message *nats.Msg) error {
	err := errLeaseLost
	for j.held.valid() {
		ctx, cancel := context.WithTimeout(context.Background(), j.node.timeouts.call)
		var ack *jetstream.PubAck
		ack, err = j.node.js.PublishMsg(ctx, message,
			jetstream.WithMsgID(j.subject+" "+message.Header.Get(partHeader)), jetstream.WithExpectLastSequencePerSubject(j.sequence))
		cancel()
		var refusal *jetstream.APIError
		switch {
		case err == nil:
			j.sequence, j.messages, j.bytes = ack.Sequence, j.messages+1, j.bytes+len(message.Data)
			return nil
		case isConflict(err):
			return errLeaseLost
		case errors.As(err, &refusal):
			return err
		}
		wait(context.Background(), pollEvery)
	}
	return err
}
