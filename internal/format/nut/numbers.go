package nut

import (
	"bufio"
	"errors"
	"io"
)

// numbers reads NUT's numbers and strings. It keeps its first error, and reads nothing after that.
type numbers struct {
	*bufio.Reader
	err error
}

func (n *numbers) fail(err error) {
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	if n.err == nil {
		n.err = err
	}
}

// unsigned reads seven bits from each byte, the highest first, until a byte's top bit is clear.
func (n *numbers) unsigned() (value int64) {
	for n.err == nil && value < 1<<56 {
		b, err := n.ReadByte()
		n.fail(err)
		value = value<<7 | int64(b&0x7f)
		if b < 0x80 {
			return value
		}
	}
	n.fail(ErrFormat)
	return 0
}

// signed reads a number from the order 0, 1, -1, 2, -2 and so on.
func (n *numbers) signed() int64 {
	value := n.unsigned()
	if value%2 == 0 {
		return -value / 2
	}
	return (value + 1) / 2
}

// skip passes over so many numbers.
func (n *numbers) skip(count int64) {
	for ; count > 0 && n.err == nil; count-- {
		n.unsigned()
	}
}

// take returns the next bytes, which are not those of a frame and so are few.
func (n *numbers) take(count int64) []byte {
	if count > 1<<24 {
		n.fail(ErrFormat)
		return nil
	}
	data := make([]byte, count)
	n.fill(data)
	return data
}

func (n *numbers) fill(data []byte) {
	if n.err == nil {
		_, err := io.ReadFull(n, data)
		n.fail(err)
	}
}
