package cluster

import (
	"fmt"

	"github.com/nats-io/nats.go"
	"google.golang.org/protobuf/proto"
)

const (
	// partHeader holds a part's label, as "FORMAT SENDER TERM SERIAL INDEX/COUNT".
	partHeader = "Kiseki-Part"
	partLayout = "%d %s %d %d %d/%d"
	// format is the version of the messages, those in the stream of stores among them.
	format = 1
	// headerRoom is left for the headers within NATS's limit on a payload, and maxPart keeps one part
	// from holding up everything else where that limit is high.
	headerRoom = 512
	maxPart    = 512 << 10
)

// label says where a message comes from. A sender counts its serials up by one, so a gap is a loss.
type label struct {
	sender       string
	term, serial uint64
}

// split cuts a message into parts that NATS takes.
func (n *Node) split(subject string, from label, message proto.Message) ([]*nats.Msg, error) {
	data, err := proto.Marshal(message)
	if err != nil {
		return nil, err
	}
	size := int(min(max(n.conn.MaxPayload()-headerRoom, headerRoom), maxPart))
	parts := make([]*nats.Msg, max((len(data)+size-1)/size, 1))
	for i := range parts {
		parts[i] = &nats.Msg{
			Subject: subject, Data: data[i*size : min((i+1)*size, len(data))],
			Header: nats.Header{partHeader: {fmt.Sprintf(partLayout, format, from.sender, from.term, from.serial, i+1, len(parts))}},
		}
	}
	return parts, nil
}

// send publishes a message. One that cannot go out counts as lost, which its receivers notice.
func (n *Node) send(subject string, from label, message proto.Message) {
	parts, _ := n.split(subject, from, message)
	for _, part := range parts {
		_ = n.conn.PublishMsg(part)
	}
}

type part struct {
	label
	index, count int
	data         []byte
}

func readPart(header nats.Header, data []byte) (part, error) {
	p, version := part{data: data}, 0
	_, err := fmt.Sscanf(header.Get(partHeader), partLayout, &version, &p.sender, &p.term, &p.serial, &p.index, &p.count)
	switch {
	case version > format:
		return p, fmt.Errorf("a message has format %d, and this version reads %d: use a newer mrserver", version, format)
	case err != nil:
		return p, fmt.Errorf("a message is not Kiseki's (%w): give the cluster another name", err)
	}
	return p, nil
}

// assembler joins one sender's parts. It drops a message that lacks one.
type assembler struct{ so part }

// add reads the message into out where p completes it, and reports whether it did.
func (a *assembler) add(p part, out proto.Message) (bool, error) {
	switch {
	case p.index == 1:
		a.so = p
	case p.label == a.so.label && p.index == a.so.index+1:
		a.so.index, a.so.data = p.index, append(a.so.data, p.data...)
	default:
		a.so = part{}
		return false, nil
	}
	if p.index != p.count {
		return false, nil
	}
	data := a.so.data
	a.so = part{}
	err := proto.Unmarshal(data, out)
	return err == nil, err
}
