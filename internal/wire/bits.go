package wire

import (
	"math"
	"math/bits"
)

// maxPrefix limits the leading zeros of an exponential-Golomb code, so that a corrupt one cannot
// overflow.
const maxPrefix = 33

// bitWriter writes bits, the most significant first.
type bitWriter struct {
	data []byte
	size int // in bits
}

func (w *bitWriter) bits(value uint64, count int) {
	for count > 0 {
		free := -w.size & 7
		if free == 0 {
			w.data = append(w.data, 0)
			free = 8
		}
		n := min(free, count)
		count -= n
		w.data[len(w.data)-1] |= byte(value>>count&(1<<n-1)) << (free - n)
		w.size += n
	}
}

func (w *bitWriter) flag(set bool) {
	if set {
		w.bits(1, 1)
	} else {
		w.bits(0, 1)
	}
}

// unary writes n zeros and a one.
func (w *bitWriter) unary(n int) { w.bits(1, n+1) }

// number writes an exponential-Golomb code of the given order. Its length grows with the logarithm of the
// value, so an unexpectedly large value stays cheap.
func (w *bitWriter) number(value uint64, order int) {
	value += 1 << order
	n := bits.Len64(value)
	w.bits(0, n-1-order)
	w.bits(value, n)
}

func (w *bitWriter) signed(value int64, order int) { w.number(zigzag(value), order) }

func (w *bitWriter) float(value float64) { w.bits(math.Float64bits(value), 64) }

// copy writes all the bits that are left in r.
func (w *bitWriter) copy(r bitReader) {
	for r.at < r.end {
		n := min(r.end-r.at, 64)
		w.bits(r.bits(n), n)
	}
}

// bitReader reads what a bitWriter wrote. After the first fault it sets bad and returns zeros, so callers
// need to check only once, at the end.
type bitReader struct {
	data    []byte
	at, end int // in bits
	bad     bool
}

func (r *bitReader) bits(count int) (value uint64) {
	r.bad = r.bad || r.at+count > r.end
	if r.bad {
		return 0
	}
	for count > 0 {
		left := 8 - r.at&7
		n := min(left, count)
		value = value<<n | uint64(r.data[r.at>>3]>>(left-n))&(1<<n-1)
		r.at += n
		count -= n
	}
	return value
}

func (r *bitReader) flag() bool { return r.bits(1) == 1 }

func (r *bitReader) unary(most int) int {
	for n := 0; n <= most; n++ {
		if r.flag() {
			return n
		}
	}
	r.bad = true
	return 0
}

func (r *bitReader) number(order int) uint64 {
	n := r.unary(maxPrefix) + order
	return 1<<n + r.bits(n) - 1<<order
}

func (r *bitReader) signed(order int) int64 {
	z := r.number(order)
	return int64(z>>1) ^ -int64(z&1)
}

func (r *bitReader) float() float64 {
	value := math.Float64frombits(r.bits(64))
	if !finite(value) {
		r.bad = true
		return 0
	}
	return value
}

// done reports whether only the zeros that fill the last byte are left.
func (r *bitReader) done() bool {
	rest := *r
	return r.end-r.at < 8 && rest.bits(r.end-r.at) == 0
}

// zigzag maps 0, -1, 1, -2, 2 ... to 0, 1, 2, 3, 4 ..., so that small numbers of either sign get short
// codes.
func zigzag(value int64) uint64 { return uint64(value<<1 ^ value>>63) }

func finite(value float64) bool { return value-value == 0 }
