package rangecode

import "math/bits"

// direct is how many of the smallest numbers have a class to themselves.
const direct = 4

// Number is the learnt distribution of a whole number. The zero value knows nothing.
type Number [32]Model

// Uint codes a number up to 2^30: its class in unary, then its place in the class as raw bits. The
// classes are 0, 1, 2, 3, 4-5, 6-9, 10-17 and so on, as in an exponential Golomb code.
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

// Below codes a number under limit. Any other marks the stream as damaged, and gives 0.
func (c *Coder) Below(m *Number, value, limit int) int {
	value = c.Uint(m, value)
	if !c.Require(value < limit) {
		return 0
	}
	return value
}

// Int codes a signed number, of which the lowest shift bits are taken to have no pattern. Without
// those, its magnitude must be at most 2^30.
func (c *Coder) Int(m *Number, value, shift int) int {
	size := max(value, -value)
	size = c.Uint(m, size>>shift)<<shift | int(c.Raw(uint64(size), shift))
	if size != 0 && c.Raw(uint64(value)>>63, 1) == 1 {
		return -size
	}
	return size
}
