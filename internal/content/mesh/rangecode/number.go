package rangecode

import "math/bits"

// Each number below direct has a class of its own, and needs no raw bits.
const direct = 4

// Number is the adaptive model of a whole number. The zero value is ready to use.
type Number [32]Model

// Uint codes a number up to 2^30: its class in unary, then its offset in the class as raw bits. The classes
// are 0, 1, 2, 3, 4-5, 6-9, 10-17 and so on, as in an exponential Golomb code.
func (c *Coder) Uint(m *Number, value int) int {
	class := value
	if value >= direct {
		class = direct - 2 + bits.Len(uint(value-direct+2))
	}
	n := 0
	for n < len(m) && c.Bit(&m[n], n < class) {
		n++
	}
	if n < direct {
		return n
	}
	width := n - direct + 1
	first := 1<<width + direct - 2
	return first + int(c.Raw(uint64(value-first), width))
}

// Below codes a number that must be less than limit. For any other number it marks the stream as damaged
// and returns 0.
func (c *Coder) Below(m *Number, value, limit int) int {
	value = c.Uint(m, value)
	if !c.Require(value < limit) {
		return 0
	}
	return value
}

// Int codes a signed number. The lowest shift bits of its magnitude are assumed to be random, and are
// stored raw. The rest of the magnitude must be at most 2^30.
func (c *Coder) Int(m *Number, value, shift int) int {
	size := max(value, -value)
	size = c.Uint(m, size>>shift)<<shift | int(c.Raw(uint64(size), shift))
	if size != 0 && c.Raw(uint64(value)>>63, 1) == 1 {
		return -size
	}
	return size
}
