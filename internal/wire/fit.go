package wire

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
)

// margin is the share of the tolerance that may be used at the points that are checked. The rest allows
// for the curve between those points.
const margin = 0.9

// fitter chooses the segments of one channel for one push. It is greedy: it takes the longest segment
// that holds the bound, and repeats from the end of that one. Each candidate is checked after
// quantisation, on the very curve that the client will draw. A single straight step always holds the
// bound, so any motion can be sent.
type fitter struct {
	*grid
	// samples holds the value at each step, starting with the last step of the previous push. jumps[i] is
	// set if nothing is to be drawn between samples i-1 and i.
	samples []Value
	jumps   []bool
	// path is the running sum of the changes from step to step. For a rotation that is the integral of
	// the angular velocity, which does not wrap round after a full turn as an angle does.
	path []motion.Vec3
	ops  []op
}

// fit returns the segments that take p through the samples. They are valid until the next call.
func (f *fitter) fit(p predictor) []op {
	f.ops = f.ops[:0]
	f.path = append(f.path[:0], motion.Vec3{})
	last := len(f.samples) - 1
	for i := 1; i <= last; i++ {
		f.path = append(f.path, f.path[i-1].Add(f.Between(f.samples[i-1], f.samples[i])))
	}
	// An object that comes to rest gets its exact value, so that objects at rest line up. exactAt is the
	// sample that is sent without quantisation, or -1.
	rest := last
	for rest > 0 && f.samples[rest-1] == f.samples[last] {
		rest--
	}
	exactAt := -1
	if rest == 0 && p.value != f.samples[last] || rest > 0 && rest <= last-2 {
		exactAt = max(rest, 1)
	}
	for at := 0; at < last; {
		o := f.next(&p, at, exactAt)
		p.apply(f.grid, &o, 0)
		f.ops = append(f.ops, o)
		at += int(o.steps)
	}
	return f.ops
}

// next chooses the segment that starts at the sample at. It ends before any jump, and before exactAt.
func (f *fitter) next(p *predictor, at, exactAt int) op {
	stops := func(i int) bool { return i == len(f.samples) || i == exactAt || f.jumpsAt(i) }
	switch {
	case f.jumpsAt(at + 1):
		return op{kind: jump, steps: 1, value: f.samples[at+1]}
	case at+1 == exactAt:
		return op{kind: exact, steps: 1, value: f.samples[at+1]}
	}
	end := at
	for !stops(end+1) && f.samples[end+1] == f.samples[at] {
		end++
	}
	if end > at {
		return op{kind: hold, steps: int64(end - at)}
	}
	for !stops(end + 1) {
		end++
	}
	// Shorten by a quarter at a time. One step at a time would be quadratic in the length of the
	// interval.
	for ; end > at+1; end -= max(1, (end-at)/4) {
		if o, ok := f.cubic(p, at, end); ok {
			return o
		}
	}
	// No cubic of two or more steps fits. Try single steps, from the cheapest to the exact one.
	if o := (op{kind: smooth, steps: 1}); f.holds(*p, &o, at, f.slack()) {
		return o
	}
	stride := quantise(f.Between(p.value, f.samples[at+1]), f.quantum)
	if o := (op{kind: line, steps: 1, offset: stride.sub(p.stride(f.grid))}); f.holds(*p, &o, at, f.tolerance) {
		return o
	}
	return op{kind: exact, steps: 1, value: f.samples[at+1]}
}

func (f *fitter) jumpsAt(i int) bool { return f.jumps[i] && f.samples[i] != f.samples[i-1] }

// slack is how far the prediction may end from the true value before it is corrected. It is well inside
// the bound, because drifting out to the bound and snapping back would look like a tremor.
func (f *fitter) slack() float64 { return min(2*f.quantum, 0.6*f.tolerance) }

// cubic returns a cubic from sample at to sample end, and whether it holds the bound. It tries the
// cheapest first: the prediction as it is, then a corrected prediction, then a corner.
func (f *fitter) cubic(p *predictor, at, end int) (op, bool) {
	o := op{kind: smooth, steps: int64(end - at)}
	if f.holds(*p, &o, at, f.slack()) {
		return o, true
	}
	leaves, arrives := tangents(f.path[at : end+1])
	for _, kind := range [...]opKind{smooth, corner} {
		o = op{kind: kind, steps: o.steps}
		if kind == corner {
			o.turn = quantise(leaves, f.rateUnit()).sub(p.rate)
		}
		out, predicted := p.rates(&o)
		in := quantise(arrives, f.rateUnit())
		o.rate = in.sub(predicted)
		o.offset = quantise(f.unwrapped(p.value, at, end).Sub(travel(f.grid, out, in, o.steps)), f.quantum)
		if f.holds(*p, &o, at, f.tolerance) {
			return o, true
		}
	}
	return o, false
}

// unwrapped returns the delta from value to the sample at end. Deltas that differ by whole turns reach
// the same rotation, so it picks the one that is nearest to how far the samples really turned.
func (f *fitter) unwrapped(value Value, at, end int) motion.Vec3 {
	delta := f.Between(value, f.samples[end])
	if f.Channel != Rotation {
		return delta
	}
	axis := delta.Unit()
	turns := math.Round(f.path[end].Sub(f.path[at]).Sub(delta).Dot(axis) / (2 * math.Pi))
	return delta.Add(axis.Scale(2 * math.Pi * turns))
}

// tangents fits a cubic that passes through the path's two ends to its other points, by least squares. It
// returns the cubic's velocity per step at each end. With only three points the result is a parabola.
func tangents(path []motion.Vec3) (leaves, arrives motion.Vec3) {
	n := float64(len(path) - 1)
	chord := path[len(path)-1].Sub(path[0])
	// The curve is the chord plus a·u(1-u) plus b·u(1-u)(1-2u). About the middle, one term is even and
	// the other odd. They are therefore orthogonal, and each coefficient is a simple projection.
	var a, b motion.Vec3
	var aa, bb float64
	for i := 1; i < len(path)-1; i++ {
		u := float64(i) / n
		off := path[i].Sub(path[0]).Sub(chord.Scale(u))
		even := u * (1 - u)
		odd := even * (1 - 2*u)
		a, aa = a.Add(off.Scale(even)), aa+even*even
		b, bb = b.Add(off.Scale(odd)), bb+odd*odd
	}
	a = a.Scale(1 / aa)
	if bb > 0 {
		b = b.Scale(1 / bb)
	}
	return chord.Add(a).Add(b).Scale(1 / n), chord.Sub(a).Add(b).Scale(1 / n)
}

// holds reports whether the curve of o ends within limit of its last sample and stays within the bound on
// the way. It checks every sample, and the midpoint between each two, which rules out overshoot.
func (f *fitter) holds(p predictor, o *op, at int, limit float64) bool {
	s, ok := p.apply(f.grid, o, int64(at))
	bound := margin * f.tolerance
	if !ok || !f.near(s.End, f.samples[s.To], min(limit, bound)) {
		return false
	}
	for i := at; i < int(s.To); i++ {
		if i > at && !f.near(s.At(f.Channel, float64(i)), f.samples[i], bound) {
			return false
		}
		if !f.near(s.At(f.Channel, float64(i)+0.5), f.halfway(i), bound) {
			return false
		}
	}
	return true
}

// halfway returns the midpoint between sample i and the next.
func (f *fitter) halfway(i int) (v Value) {
	for k := range v {
		v[k] = (f.samples[i][k] + f.samples[i+1][k]) / 2
	}
	if f.Channel == Rotation {
		return quatValue(v.Quat().Unit())
	}
	return v
}

// near reports whether two values are within limit of each other.
func (f *fitter) near(a, b Value, limit float64) bool {
	if f.Channel != Rotation {
		off := a.Vec().Sub(b.Vec())
		return off.Dot(off) <= limit*limit
	}
	// The vector part of a quaternion has the length sin(angle/2). x - x³/6 is a lower bound on sin(x),
	// so the test is safe and needs no trigonometry.
	turn, half := quatValue(a.Quat().Mul(b.Quat().Inverse())).Vec(), limit/2
	sin := half * (1 - half*half/6)
	return turn.Dot(turn) <= sin*sin
}
