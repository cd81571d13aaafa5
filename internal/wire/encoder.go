package wire

import (
	"slices"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
)

// Encoder writes the packed motion of a scene's pushes.
type Encoder struct {
	steps   int
	fitters [Channels]fitter
	packer  Packer
	// workers each encode one batch of a large scene. See [Encoder.AddAll].
	workers []*Encoder
}

// NewEncoder returns an encoder for the interval and the bound that the welcome states.
func NewEncoder(welcome *kisekiv1.Welcome) *Encoder {
	e := &Encoder{steps: int(welcome.GetInterval())}
	for c, g := range grids(welcome) {
		e.fitters[c].grid = &g
	}
	return e
}

// Add writes an object's motion over one interval, and empties its trail. Ids must rise from call to
// call. It writes nothing if the prediction holds the bound, as it does for an object at rest.
func (e *Encoder) Add(id uint32, t *Trail) {
	t.detectJumps(e.steps)
	var plans [Channels][]op
	for c := range plans {
		plans[c] = e.plan(Channel(c), t)
	}
	listed := !t.sent || slices.ContainsFunc(plans[:], func(ops []op) bool { return ops != nil })
	if listed {
		e.packer.open(id)
	}
	if !t.sent {
		e.packer.state(&t.predictors)
	}
	for c, ops := range plans {
		p, g := &t.predictors[c], e.fitters[c].grid
		if listed {
			e.packer.out.flag(ops != nil)
		}
		if ops == nil && p.moving() {
			p.apply(g, &op{kind: smooth, steps: int64(e.steps)}, 0)
		}
		left := int64(e.steps)
		for i := range ops {
			p.writeOp(&e.packer.out, Channel(c), &ops[i], left)
			p.apply(g, &ops[i], 0)
			left -= ops[i].steps
		}
	}
	t.restart()
}

// plan returns the segments to send for a channel, or nil if the prediction holds the bound.
func (e *Encoder) plan(c Channel, t *Trail) []op {
	p, f := &t.predictors[c], &e.fitters[c]
	if !t.changed(c) && !p.moving() && p.value == t.last[c] {
		return nil
	}
	t.samples[c] = repeat(t.samples[c], t.last[c], e.steps)
	f.samples, f.jumps = t.samples[c], t.jumps
	ops := f.fit(*p)
	if ops[0] == (op{kind: smooth, steps: int64(e.steps)}) {
		return nil
	}
	return ops
}

// AddState writes an object into a full state. Call it between two pushes, with rising ids.
func (e *Encoder) AddState(id uint32, t *Trail) {
	e.packer.open(id)
	e.packer.state(&t.predictors)
	t.sent = true
}

// Take returns what has been written, and starts the next push.
func (e *Encoder) Take() []byte { return e.packer.Take() }
