package vector

import (
	"encoding/binary"
	"math"
)

// reader reads the format's basic values from data. After the first error it sets failed and returns zeros,
// so callers need to check only once.
type reader struct {
	data   []byte
	failed bool
	curve  [4]float64 // the last easing curve that was written out
}

func (r *reader) require(ok bool) {
	if !ok {
		r.data, r.failed = nil, true
	}
}

// below reads a whole number that is less than limit.
func (r *reader) below(limit uint64) uint64 {
	n, size := binary.Uvarint(r.data)
	r.require(size > 0 && size <= 8 && n < limit)
	if r.failed {
		return 0
	}
	r.data = r.data[size:]
	return n
}

func (r *reader) index(limit int) int { return int(r.below(uint64(limit))) }

// count reads the length of a list. Each item takes at least a byte, so the length is checked against the
// remaining data. That keeps a damaged file from causing a huge allocation.
func (r *reader) count() int { return r.index(len(r.data)) }

func unzigzag(n uint64) float64 { return float64(int64(n>>1) ^ -int64(n&1)) }

func (r *reader) signed() float64 { return unzigzag(r.below(1 << 53)) }

func (r *reader) number() float64 {
	n := r.below(1 << 53)
	return unzigzag(n>>4) / math.Pow10(int(n&15))
}

func (r *reader) point() Point { return Point{r.number(), r.number()} }

func (r *reader) fill(values []float64) {
	for i := range values {
		values[i] = r.number()
	}
}

func (r *reader) bytes(n int) []byte {
	r.require(n <= len(r.data))
	if r.failed {
		return make([]byte, n)
	}
	taken := r.data[:n]
	r.data = r.data[n:]
	return taken
}

// ease reads an easing. It returns nil for a shape that inherits its easing.
func (r *reader) ease() *Ease {
	switch r.index(easeRepeated + 1) {
	case easeLinear:
		return &Ease{}
	case easeHold:
		return &Ease{Hold: true}
	case easeInherited:
		return nil
	case easeCurve:
		r.fill(r.curve[:])
	}
	return &Ease{Curve: r.curve}
}

func (r *reader) paint() Paint {
	kind := r.index(paintRadial + 1)
	switch kind {
	case paintNone:
		return Paint{}
	case paintOpaque:
		rgb := r.bytes(3)
		return Paint{Color: Color{rgb[0], rgb[1], rgb[2], 0xff}}
	case paintColor:
		return Paint{Color: Color(r.bytes(4))}
	}
	g := &Gradient{Radial: kind == paintRadial}
	if g.Radial {
		g.FromRadius, g.ToRadius = r.number(), r.number()
	}
	g.From, g.To = r.point(), r.point()
	r.fill(g.Matrix[:])
	for n := r.count(); n > 0 && !r.failed; n-- {
		g.Stops = append(g.Stops, Stop{r.number(), Color(r.bytes(4))})
	}
	return Paint{Gradient: g}
}

func (r *reader) style(s *Shape) {
	n := r.index(len(blends) << 6)
	r.require(n&3 < len(caps) && n>>2&3 < len(joins))
	if r.failed {
		return
	}
	s.Pen.Cap, s.Pen.Join, s.Blend = caps[n&3], joins[n>>2&3], blends[n>>6]
	s.EvenOdd, s.Pen.Under = n&16 != 0, n&32 != 0
	s.Pen.MiterLimit = r.number()
}
