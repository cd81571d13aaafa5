package packed

import (
	"encoding/binary"
	"math"

	"github.com/kiseki-mr/kiseki/internal/content/humanoid/bvh"
	"github.com/kiseki-mr/kiseki/motion"
)

// writer appends the basic fields of a packed file.
type writer []byte

func (w *writer) count(n int)      { *w = binary.AppendUvarint(*w, uint64(n)) }
func (w *writer) signed(n int64)   { *w = binary.AppendVarint(*w, n) }
func (w *writer) double(x float64) { *w = binary.LittleEndian.AppendUint64(*w, math.Float64bits(x)) }

func (w *writer) bytes(data []byte) {
	w.count(len(data))
	*w = append(*w, data...)
}

func (w *writer) flag(set bool) {
	if set {
		w.count(1)
	} else {
		w.count(0)
	}
}

func (w *writer) vector(v motion.Vec3) {
	for _, x := range []float64{v.X, v.Y, v.Z} {
		*w = binary.LittleEndian.AppendUint32(*w, math.Float32bits(float32(x)))
	}
}

// reader reads the fields that writer writes. After the first error it sets failed and returns zeros, so
// callers need to check only once.
type reader struct {
	rest   []byte
	failed bool
}

// check fails the reader unless ok, and reports whether it has had no error so far.
func (r *reader) check(ok bool) bool {
	r.failed = r.failed || !ok
	return !r.failed
}

func (r *reader) take(n int) []byte {
	if !r.check(n <= len(r.rest)) {
		return make([]byte, min(n, 8))
	}
	taken := r.rest[:n:n]
	r.rest = r.rest[n:]
	return taken
}

func (r *reader) count(limit int) int {
	value, n := binary.Uvarint(r.rest)
	if !r.check(n > 0 && value <= uint64(limit)) {
		return 0
	}
	r.take(n)
	return int(value)
}

func (r *reader) signed() int64 {
	value, n := binary.Varint(r.rest)
	r.check(n > 0)
	r.take(max(n, 0))
	return value
}

func (r *reader) flag() bool             { return r.count(1) == 1 }
func (r *reader) bytes(limit int) []byte { return r.take(r.count(limit)) }

func (r *reader) double(low, high float64) float64 {
	x := math.Float64frombits(binary.LittleEndian.Uint64(r.take(8)))
	r.check(x >= low && x <= high)
	return x
}

func (r *reader) vector() motion.Vec3 {
	next := func() float64 {
		x := float64(math.Float32frombits(binary.LittleEndian.Uint32(r.take(4))))
		r.check(math.Abs(x) <= bvh.MaxValue)
		return x
	}
	return motion.Vec3{X: next(), Y: next(), Z: next()}
}
