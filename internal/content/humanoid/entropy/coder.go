// Package entropy codes integers with an adaptive binary arithmetic coder. One Coder both writes
// and reads, so a format is stated once: each method takes the value to write, which a reader
// ignores, and returns the value that is in the data.
package entropy

import (
	"bytes"
	"math/bits"
)

// MaxBits bounds the length of a magnitude, which JavaScript's numbers then hold exactly.
const MaxBits = 48

// Coder narrows the interval from low to high with each bit.
type Coder struct {
	reading         bool
	data            []byte
	low, high, code uint32
}

// NewWriter returns a Coder that writes.
func NewWriter() *Coder { return &Coder{high: 1<<32 - 1} }

// NewReader returns a Coder that reads. Zeros follow the data, so any bytes are valid.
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

// Bytes ends what a writer has written.
func (c *Coder) Bytes() []byte {
	if c.low > 0 {
		c.data = append(c.data, byte(c.low>>24)+1)
	}
	return bytes.TrimRight(c.data, "\x00")
}

// bit codes a bit that is set with the given chance in 65536.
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

// Flag counts how often a bit was set and clear. The zero value has seen nothing.
type Flag struct{ set, clear uint32 }

// Flag codes a bit by its counts so far (the Krichevsky-Trofimov estimate, with halving).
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

// Model learns the sizes of one kind of integer. The zero value has seen nothing.
type Model [3][24]Flag

// Int codes a value as Elias's gamma code does: its length in unary, then its other bits and sign.
// The hint is about four times the magnitude expected. A unary bit's chance is learnt by how far
// its place lies from the hint's length, so that a short block has few chances to learn.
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
