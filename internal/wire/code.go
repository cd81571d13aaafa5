package wire

import "math/bits"

// This file defines the bit layout of a channel. Each function that writes is followed by the one that
// reads.

// wideOrder is the exponential-Golomb order for numbers that are usually large.
const wideOrder = 5

// spread adapts the exponential-Golomb order to the size of recent residuals, as adaptive Rice coding
// does. For each axis it holds four times the moving average of the zigzag-coded residuals.
type spread [3]uint32

func (s *spread) order(axis int) int { return bits.Len32(s[axis] / 8) }

// update adds a residual to the moving average. It caps what one residual can add, so that an outlier
// does not lengthen the codes after it.
func (s *spread) update(axis int, residual int64) {
	old := uint64(s[axis])
	s[axis] = uint32(min(old-old/4+min(zigzag(residual), old+8), maxSpread))
}

const maxSpread = 1 << 20

func (s *spread) write(w *bitWriter, c counts) {
	for axis, n := range c {
		w.signed(n, s.order(axis))
		s.update(axis, n)
	}
}

func (s *spread) read(r *bitReader) (c counts) {
	for axis := range c {
		c[axis] = r.signed(s.order(axis))
		s.update(axis, c[axis])
	}
	return c
}

// writeWide writes a vector whose numbers are either zero or large. A zero costs one bit.
func writeWide(w *bitWriter, c counts) {
	for _, n := range c {
		w.flag(n != 0)
		if n != 0 {
			w.signed(n, wideOrder)
		}
	}
}

func readWide(r *bitReader) (c counts) {
	for axis := range c {
		if r.flag() {
			c[axis] = r.signed(wideOrder)
		}
	}
	r.bad = r.bad || !c.inRange()
	return c
}

// writeValue writes the numbers of value that differ from those of old.
func writeValue(w *bitWriter, c Channel, old, value Value) {
	for i := range c.width() {
		differs := value[i] != old[i]
		w.flag(differs)
		if differs {
			w.float(value[i])
		}
	}
}

func readValue(r *bitReader, c Channel, value Value) Value {
	for i := range c.width() {
		if r.flag() {
			value[i] = r.float()
		}
	}
	return value
}

// neutral is each channel's default value: the origin, no rotation and a scale of one.
var neutral = [Channels]Value{Rotation: {3: 1}, Scale: {1, 1, 1}}

// writeOp writes o. left is the number of steps of the push that are not yet covered. Lengths are written
// as the difference from left, because most segments reach the end of the push.
func (p *predictor) writeOp(w *bitWriter, c Channel, o *op, left int64) {
	w.unary(int(o.kind))
	switch o.kind {
	case smooth, corner:
		w.number(uint64(left-o.steps), 0)
		if o.kind == corner {
			writeWide(w, o.turn)
		}
		p.rateSpread.write(w, o.rate)
		p.offsetSpread.write(w, o.offset)
	case line:
		writeWide(w, o.offset)
	case hold:
		w.number(uint64(left-o.steps), 0)
	case exact, jump:
		// Compare with the neutral value, not the previous one. The server's and the client's previous
		// values may differ in the last bit.
		writeValue(w, c, neutral[c], o.value)
	}
}

func (p *predictor) readOp(r *bitReader, c Channel, left int64) op {
	o := op{kind: opKind(r.unary(int(jump))), steps: 1}
	switch o.kind {
	case smooth, corner:
		o.steps = left - int64(r.number(0))
		if o.kind == corner {
			o.turn = readWide(r)
		}
		o.rate = p.rateSpread.read(r)
		o.offset = p.offsetSpread.read(r)
	case line:
		o.offset = readWide(r)
	case hold:
		o.steps = left - int64(r.number(0))
	case exact, jump:
		o.value = readValue(r, c, neutral[c])
	}
	r.bad = r.bad || o.steps < 1
	return o
}

// writeState writes the whole predictor, which a client needs when it first learns of the object.
func (p *predictor) writeState(w *bitWriter, c Channel) {
	writeValue(w, c, neutral[c], p.value)
	hasHistory := *p != predictor{value: p.value}
	w.flag(hasHistory)
	if !hasHistory {
		return
	}
	writeWide(w, p.rate)
	writeWide(w, p.gain)
	w.number(uint64(p.span), 0)
	for axis := range 3 {
		w.number(uint64(p.rateSpread[axis]), 2)
		w.number(uint64(p.offsetSpread[axis]), 2)
	}
}

func readState(r *bitReader, c Channel) predictor {
	p := predictor{value: readValue(r, c, neutral[c])}
	if !r.flag() {
		return p
	}
	p.rate, p.gain = readWide(r), readWide(r)
	p.span = int64(min(r.number(0), MaxInterval))
	for axis := range 3 {
		p.rateSpread[axis] = uint32(min(r.number(2), maxSpread))
		p.offsetSpread[axis] = uint32(min(r.number(2), maxSpread))
	}
	return p
}
