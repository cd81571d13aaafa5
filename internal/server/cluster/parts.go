package cluster

import (
	"fmt"

	"github.com/nats-io/nats.go"
	"google.golang.org/protobuf/proto"
)

const (
	// partHeader is the NATS header that identifies a part, as "FORMAT SENDER TERM SERIAL INDEX/COUNT".
	partHeader = "Kiseki-Part"
	partLayout = "%d %s %d %d %d/%d"
	// format is the version of the messages, including those that are kept in the stream of stores.
	format = 1
	// headerRoom is the share of NATS's payload limit that is reserved for headers. maxPart caps a part
	// even if that limit is high, so that one part does not delay all other traffic.
	headerRoom = 512
	maxPart    = 512 << 10
)

// messageID identifies a message. Each sender numbers its messages consecutively, so a gap in the serials
// means that a message was lost.
type messageID struct {
	sender       string
	term, serial uint64
}

// split marshals a message and cuts it into parts that fit NATS's payload limit.
func (n *Node) split(subject string, id messageID, message proto.Message) ([]*nats.Msg, error) {
	data, err := proto.Marshal(message)
	if err != nil {
		return nil, err
	}
	size := int(min(max(n.conn.MaxPayload()-headerRoom, headerRoom), maxPart))
	parts := make([]*nats.Msg, max((len(data)+size-1)/size, 1))
	for i := range parts {
		parts[i] = &nats.Msg{
			Subject: subject, Data: data[i*size : min((i+1)*size, len(data))],
			Header: nats.Header{partHeader: {fmt.Sprintf(partLayout, format, id.sender, id.term, id.serial, i+1, len(parts))}},
		}
	}
	return parts, nil
}

// send publishes a message. It ignores errors, because the receivers notice the gap and recover.
func (n *Node) send(subject string, id messageID, message proto.Message) {
	parts, _ := n.split(subject, id, message)
	for _, part := range parts {
		_ = n.conn.PublishMsg(part)
	}
}

// part is one piece of a message. index counts from 1 to count.
type part struct {
	messageID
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

// assembler joins one sender's parts into messages. It drops a message if one of its parts is missing.
type assembler struct{ partial part }

// add takes the next part. If that completes a message, it unmarshals the message into out and returns
// true.
func (a *assembler) add(p part, out proto.Message) (bool, error) {
	switch {
	case p.index == 1:
		a.partial = p
	case p.messageID == a.partial.messageID && p.index == a.partial.index+1:
		a.partial.index, a.partial.data = p.index, append(a.partial.data, p.data...)
	default:
		a.partial = part{}
		return false, nil
	}
	if p.index != p.count {
		return false, nil
	}
	data := a.partial.data
	a.partial = part{}
	err := proto.Unmarshal(data, out)
	return err == nil, err
}
