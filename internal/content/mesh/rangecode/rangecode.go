// Package rangecode is an adaptive binary range coder, with a second stream for raw bits that would not
// compress. The same Coder type writes and reads: each method takes a value, which a reader ignores, and
// returns the value that was coded. The code for a format is thus written once, and its two directions
// cannot disagree.
//
// It imports nothing of ours. Start with [Coder.Bit].
package rangecode

import (
	"encoding/binary"
	"errors"
	"math/bits"
)

// ErrDamaged is the error for data that a writer cannot have produced.
var ErrDamaged = errors.New("the data is damaged")

// Model is the adaptive probability of one binary decision. The zero value means even odds. The low 6 bits
// count the decisions seen. The bits above hold the probability of false in 65536ths, minus one half.
type Model int32

// Coder writes or reads one stream.
type Coder struct {
	writing bool
	damaged bool

	// span is the size of the current interval. It stays below 2^30, so that JavaScript engines can keep it
	// as a small integer. code is a reader's offset into that interval.
	span, code uint32
	coded      []byte

	raw []byte
	// pending buffers held raw bits, with the earliest in the lowest bit.
	pending uint64
	held    int
}

// NewWriter returns a Coder that writes.
func NewWriter() *Coder {
	return &Coder{writing: true, span: 1 << 24, coded: make([]byte, 3)}
}

// NewReader returns a Coder that reads what [Coder.Bytes] returned.
func NewReader(data []byte) *Coder {
	c := &Coder{span: 1 << 24}
	if size, n := binary.Uvarint(data); n > 0 && size <= uint64(len(data)-n) {
		c.coded, c.raw = data[n:][:size], data[n:][size:]
	}
	for range 3 {
		c.code = c.code<<8 | uint32(c.take(&c.coded))
	}
	return c
}

// Bytes ends a writer's stream and returns it.
func (c *Coder) Bytes() []byte {
	c.Raw(0, -c.held&7)
	return append(append(binary.AppendUvarint(nil, uint64(len(c.coded))), c.coded...), c.raw...)
}

// Writing reports whether c is a writer.
func (c *Coder) Writing() bool { return c.writing }

// Require marks the stream as damaged unless ok, and reports whether the stream is still undamaged.
func (c *Coder) Require(ok bool) bool {
	c.damaged = c.damaged || !ok
	return !c.damaged
}

// Err returns [ErrDamaged] once a reader has run out of data, or a requirement has failed.
func (c *Coder) Err() error {
	if c.damaged {
		return ErrDamaged
	}
	return nil
}

func (c *Coder) take(from *[]byte) byte {
	if len(*from) == 0 {
		c.damaged = true
		return 0
	}
	b := (*from)[0]
	*from = (*from)[1:]
	return b
}

// Bit codes one decision, and updates m with it.
func (c *Coder) Bit(m *Model, bit bool) bool {
	chance, seen := int32(*m>>6)+1<<15, int32(*m&63)
	bound := (c.span >> 14) * uint32(chance>>2)
	if !c.writing {
		bit = c.code >= bound
	}
	// The model adapts quickly at first and then slows to a rate of 1/64, much like a running mean.
	rate := bits.Len32(uint32(seen+2)) - 1
	if bit {
		c.advance(bound)
		chance -= chance >> rate
	} else {
		c.span = bound
		chance += (1<<16 - 1 - chance) >> rate
	}
	*m = Model((chance-1<<15)<<6 | min(seen+1, 62))
	for c.span < 1<<22 {
		c.span <<= 8
		if c.writing {
			c.coded = append(c.coded, 0)
		} else {
			c.code = c.code<<8 | uint32(c.take(&c.coded))
		}
	}
	return bit
}

// advance raises the lower end of the interval. A writer's output is that lower end as one long big-endian
// number, so the addition carries into earlier bytes.
func (c *Coder) advance(by uint32) {
	c.span -= by
	if !c.writing {
		c.code -= by
		return
	}
	for i := len(c.coded) - 1; by > 0; i-- {
		by += uint32(c.coded[i])
		c.coded[i] = byte(by)
		by >>= 8
	}
}

// Raw codes the low n bits of value as they are.
func (c *Coder) Raw(value uint64, n int) uint64 {
	if n > 32 {
		return c.Raw(value, 32) | c.Raw(value>>32, n-32)<<32
	}
	mask := uint64(1)<<n - 1
	if c.writing {
		c.pending |= (value & mask) << c.held
		for c.held += n; c.held >= 8; c.held -= 8 {
			c.raw = append(c.raw, byte(c.pending))
			c.pending >>= 8
		}
		return value & mask
	}
	for ; c.held < n; c.held += 8 {
		c.pending |= uint64(c.take(&c.raw)) << c.held
	}
	value = c.pending & mask
	c.pending >>= n
	c.held -= n
	return value
}
