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

// A journal starts over with the whole store after so many messages, or bytes beyond the store's
// size, which bounds the time that a takeover needs to read it.
const (
	maxJournalMessages = 300
	maxJournalBytes    = 1 << 20
)

// journal is a scene's store: its commits, in order, on one subject of a stream. Every message names
// the sequence of the one before it, and JetStream refuses it otherwise. A new owner writes first, and
// so shuts out the old one for good.
type journal struct {
	node    *Node
	subject string
	records store.Memory
	// sequence is the last message's, or zero where there is none, and term its term.
	sequence, term uint64
	// written says that there has been a commit with entries, or of the whole store.
	written bool
	// messages and bytes count what has come since the whole store, which had wholeBytes.
	messages, bytes, wholeBytes int

	// holding is nil where the journal is only read.
	holding *holding
	serial  uint64
}

// readJournal replays a scene's journal. A commit that lacks a part was never confirmed, and is skipped.
func (n *Node) readJournal(ctx context.Context, scene string) (*journal, error) {
	j := &journal{node: n, subject: n.subject("store", scene), records: store.Memory{}}
	var parts assembler
	for {
		call, cancel := context.WithTimeout(ctx, 2*callLimit)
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
		if complete, err := parts.add(p, commit); err != nil {
			return nil, fmt.Errorf("message %d of the stream of stores is damaged: %w", message.Sequence, err)
		} else if complete {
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

// openJournal reads the journal of a scene that has just been taken, and fences earlier owners off.
func (h *holding) openJournal(ctx context.Context) (*journal, error) {
	j, err := h.node.readJournal(ctx, h.scene)
	if err != nil {
		return nil, err
	}
	j.holding = h
	if j.term > h.current().Term {
		return nil, errDeposed
	}
	return j, j.append(&seam.Commit{})
}

// Load returns all records.
func (j *journal) Load() (map[string][]byte, error) { return j.records.Load() }

// Commit returns once JetStream has the changes. Where it cannot tell, it ends the holding, so that
// nothing that depends on them is published.
func (j *journal) Commit(changes map[string][]byte) error {
	if j.messages < maxJournalMessages && j.bytes < maxJournalBytes+j.wholeBytes {
		return j.append(&seam.Commit{Entries: seam.Entries(changes)})
	}
	records := maps.Clone(j.records)
	_ = records.Commit(changes) // memory does not fail
	return j.replace(records)
}

// replace writes the whole store, and drops the messages before it.
func (j *journal) replace(records map[string][]byte) error {
	previous := j.sequence
	if err := j.append(&seam.Commit{Entries: seam.Entries(records), Whole: true}); err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), callLimit)
	defer cancel()
	// Where this fails, the next one drops them.
	_ = j.node.stores.Purge(ctx, jetstream.WithPurgeSubject(j.subject), jetstream.WithPurgeSequence(previous+1))
	return nil
}

func (j *journal) append(commit *seam.Commit) error {
	j.serial++
	parts, err := j.node.split(j.subject, label{j.node.id, j.holding.current().Term, j.serial}, commit)
	for i := 0; err == nil && i < len(parts); i++ {
		err = j.write(parts[i])
	}
	if err != nil {
		j.holding.depose()
		return err
	}
	j.apply(commit)
	return nil
}

// write tries for as long as the lease holds. The message's id makes it count once.
func (j *journal) write(message *nats.Msg) error {
	err := errDeposed
	for j.holding.valid() {
		ctx, cancel := context.WithTimeout(context.Background(), callLimit)
		var ack *jetstream.PubAck
		ack, err = j.node.js.PublishMsg(ctx, message,
			jetstream.WithMsgID(j.subject+" "+message.Header.Get(partHeader)), jetstream.WithExpectLastSequencePerSubject(j.sequence))
		cancel()
		var refusal *jetstream.APIError
		switch {
		case err == nil:
			j.sequence, j.messages, j.bytes = ack.Sequence, j.messages+1, j.bytes+len(message.Data)
			return nil
		case conflict(err):
			return errDeposed
		case errors.As(err, &refusal):
			return err
		}
		wait(context.Background(), pollEvery)
	}
	return err
}
