package wire

import "github.com/kiseki-mr/kiseki/motion"

// opKind says how a segment continues the curve. Kinds are coded in unary, so the commonest come first.
type opKind int

const (
	smooth opKind = iota // a cubic that leaves at the rate at which the last one arrived
	line                 // one straight step
	corner               // a cubic that leaves at another rate
	hold                 // no movement
	exact                // one straight step to a value that is not quantised
	jump                 // one step of rest, then a value that is not quantised
)

// op is a segment in the form in which it is sent: as corrections to the prediction.
type op struct {
	kind  opKind
	steps int64
	// turn is added to the rate at the start of a corner. rate is added to the predicted rate at the end
	// of the segment, and offset to the predicted value there.
	turn, rate, offset counts
	// value is the end value of an exact or a jump segment.
	value Value
}

// predictor is the state that the server and the client both keep for one channel. It predicts constant
// acceleration.
type predictor struct {
	value Value
	rate  counts
	// The last cubic changed the rate by gain over span steps. The prediction keeps that acceleration
	// even through a corner, because gravity goes on through a bounce.
	gain counts
	span int64
	// These track the size of recent residuals, and so choose the order of their codes.
	rateSpread, offsetSpread spread
}

func (p *predictor) moving() bool { return p.rate != counts{} || p.gain != counts{} }

// rates returns the rates at the two ends of a cubic.
func (p *predictor) rates(o *op) (out, in counts) {
	out = p.rate.add(o.turn)
	return out, out.add(p.gain.ratio(o.steps, max(p.span, 1))).add(o.rate)
}

// travel returns the predicted change of value along a cubic, by the trapezium rule.
func travel(g *grid, out, in counts, steps int64) motion.Vec3 {
	return out.add(in).times(g.rateUnit() * float64(steps) / 2)
}

// stride returns the predicted change of value along a line, in quanta.
func (p *predictor) stride(g *grid) counts { return p.rate.ratio(1, g.fine) }

// apply advances the predictor along o, which begins at the step from, and returns the segment that a
// client draws. It returns false if a number has left its range.
func (p *predictor) apply(g *grid, o *op, from int64) (Segment, bool) {
	s := Segment{From: from, To: from + o.steps, Start: p.value, End: p.value}
	switch o.kind {
	case hold:
		// The segment ends where it starts.
	case smooth, corner:
		out, in := p.rates(o)
		s.Out, s.In = out.times(g.rateUnit()), in.times(g.rateUnit())
		s.End = g.Move(p.value, travel(g, out, in, o.steps).Add(o.offset.times(g.quantum)))
		p.rate, p.gain, p.span = in, in.sub(out), o.steps
	case line:
		stride := p.stride(g).add(o.offset)
		s.Out = stride.times(g.quantum)
		s.In, s.End = s.Out, g.Move(p.value, s.Out)
		p.rate = stride.ratio(g.fine, 1)
	case exact:
		s.Out = g.Between(p.value, o.value)
		s.In, s.End = s.Out, o.value
	case jump:
		s.Jump, s.End = true, o.value
	}
	if o.kind >= hold {
		p.rate, p.gain, p.span = counts{}, counts{}, 0
	}
	p.value = s.End
	return s, p.rate.inRange() && p.gain.inRange() && o.turn.inRange() && o.rate.inRange() && o.offset.inRange()
}
