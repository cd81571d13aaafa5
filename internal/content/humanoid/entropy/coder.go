// Package entropy codes integers with an adaptive binary arithmetic coder. The same Coder type writes and
// reads, so the code for a format is written only once. Each method takes the value to write, which a
// reader ignores, and returns the value that was written or read.
//
// It imports nothing of ours. Start with [Coder.Int].
package entropy

import (
	"bytes"
	"math/bits"
)

// MaxBits limits the number of bits in a magnitude, so that JavaScript's numbers hold it exactly.
const MaxBits = 48

// Coder is an arithmetic encoder or decoder. Each bit narrows the interval from low to high.
type Coder struct {
	reading         bool
	data            []byte
	low, high, code uint32
}

// NewWriter returns a Coder that writes.
func NewWriter() *Coder { return &Coder{high: 1<<32 - 1} }

// NewReader returns a Coder that reads. It reads zeros after the end of the data, so any input is valid.
func NewReader(data []byte) *Coder {
	c := &Coder{reading: true, data: data, high: 1<<32 - 1}
	for range 4 {
		c.shiftIn()
	}
	return c
}

func (c *Coder) shiftIn() {
	c.code <<= 8
	if len(c.data) > 0 {
		c.code |= uint32(c.data[0])
		c.data = c.data[1:]
	}
}

// Bytes finishes a writer's output and returns it. Trailing zeros are left out, because a reader supplies
// them.
func (c *Coder) Bytes() []byte {
	if c.low > 0 {
		c.data = append(c.data, byte(c.low>>24)+1)
	}
	return bytes.TrimRight(c.data, "\x00")
}

// bit codes a bit whose probability of being set is chance/65536.
func (c *Coder) bit(chance uint32, set bool) bool {
	middle := c.low + uint32(uint64(c.high-c.low)*uint64(chance)>>16)
	if c.reading {
		set = c.code <= middle
	}
	if set {
		c.high = middle
	} else {
		c.low = middle + 1
	}
	for c.low>>24 == c.high>>24 {
		if c.reading {
			c.shiftIn()
		} else {
			c.data = append(c.data, byte(c.low>>24))
		}
		c.low, c.high = c.low<<8, c.high<<8|0xff
	}
	return set
}

// Flag is the adaptive model of one bit: it counts how often the bit was set and clear. The zero value is
// ready to use.
type Flag struct{ set, clear uint32 }

// Flag codes a bit with the Krichevsky-Trofimov estimate of its probability. The counts are halved from
// time to time, so that the estimate follows changes.
func (c *Coder) Flag(f *Flag, set bool) bool {
	set = c.bit((2*f.set+1)<<15/(f.set+f.clear+1), set)
	if set {
		f.set++
	} else {
		f.clear++
	}
	if f.set+f.clear == 255 {
		f.set, f.clear = f.set/2, f.clear/2
	}
	return set
}

// Model is the adaptive model of the sizes of one kind of integer. The zero value is ready to use.
type Model [3][24]Flag

// Int codes a value with an Elias gamma code: its bit length in unary, then its remaining bits and its
// sign. hint should be about four times the expected magnitude.
//
// Each unary bit's model is chosen by the bit's position relative to the hint's length. Values of all sizes
// thus share a few models, which even a short block can train.
func (c *Coder) Int(m *Model, hint, value int64) int64 {
	magnitude := uint64(max(value, -value))
	level := bits.Len64(uint64(hint)) + bits.Len64(uint64(hint+hint/2)) // in half octaves
	length := 0
	for length < MaxBits && c.Flag(&m[min(length, 2)][min(max(level-2*length+8, 0), 23)], bits.Len64(magnitude) > length) {
		length++
	}
	if length == 0 {
		return 0
	}
	result := int64(1)
	for place := length - 2; place >= 0; place-- {
		result *= 2
		if c.bit(1<<15, magnitude>>place&1 == 1) {
			result++
		}
	}
	if c.bit(1<<15, value < 0) {
		return -result
	}
	return result
}
