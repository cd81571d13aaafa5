package track

import (
	"math"

	"github.com/kiseki-mr/kiseki/internal/content/mesh/rangecode"
)

const (
	// Limit bounds every coordinate and prediction, so that differences fit in 31 bits.
	Limit = 1 << 29
	// candidates is how many of its nearest earlier points a rule may draw on.
	candidates = 24
	// maxShift bounds the binary places of a weight.
	maxShift = 24
	// maxLevel is the octave of the largest running mean.
	maxLevel = 28
)

// filters predict a point's detail from its detail in the last three frames.
var filters = [...][3]float64{
	{1, 0, 0},          // it stays
	{0, 0, 0},          // there is none
	{2, -1, 0},         // it keeps its velocity
	{3, -3, 1},         // it keeps its acceleration
	{1.5, -0.5, 0},     // half of its velocity
	{1.75, -0.75, 0},   // most of its velocity
	{2.5, -2, 0.5},     // half of its acceleration
	{1.25, 0.25, -0.5}, // its velocity over two frames, which is less noisy
	{0.5, 0.25, 0.25},  // its recent mean
	{1.375, 0, -0.375}, // most of its velocity over two frames
}

// needs is how many earlier frames each filter needs before it predicts as well as usual.
var warmUpFrames = [len(filters)]int{1, 0, 2, 3, 2, 2, 3, 3, 1, 3}

// rule predicts one point from a weighted sum of earlier points in the same frame. What that sum
// leaves over is the point's detail, which a filter predicts from earlier frames.
//
// With an anchor alone and the first filter, the point has the anchor's velocity. With three more
// terms it follows any rigid part exactly, and with a few more, a blend of bones.
type rule struct {
	filter int
	level  int   // the octave of 16 times the usual error
	anchor int32 // a rank, or -1 for a rule with no sum
	terms  []term
	// slot is the anchor's place among the candidates, and shift the binary places of the weights.
	slot, shift int
}

// term adds a multiple of the way from the anchor to another point. Terms are in order of slot.
type term struct {
	rank, slot int32
	weight     float64
}

// ruleModels is what is learnt while rules are coded.
type ruleModels struct {
	filter, slot, count, shift rangecode.Number
	level                      rangecode.Number
	lastLevel                  int // a running mean, times 4
	gap                        [3]rangecode.Number
	weight                     [4]rangecode.Number
}

// code writes or reads r, but for the ranks.
func (m *ruleModels) code(c *rangecode.Coder, r *rule) {
	r.filter = c.Below(&m.filter, r.filter, len(filters))
	r.level = m.lastLevel/4 + c.Int(&m.level, r.level-m.lastLevel/4, 0)
	if !c.Require(r.level >= 0 && r.level <= maxLevel) {
		r.level = 0
	}
	m.lastLevel += r.level - m.lastLevel/4
	r.slot = c.Below(&m.slot, r.slot+1, candidates+1) - 1
	if r.slot < 0 {
		return
	}
	count := c.Below(&m.count, len(r.terms), candidates)
	if count == 0 {
		return
	}
	r.shift = c.Below(&m.shift, r.shift, maxShift+1)
	if !c.Writing() {
		r.terms = make([]term, count)
	}
	next, raw := 0, max(r.shift-3, 0)
	for i := range r.terms {
		t := &r.terms[i]
		t.slot = int32(next + c.Below(&m.gap[min(i, 2)], int(t.slot)-next, candidates-next))
		next = int(t.slot) + 1
		t.weight = math.Ldexp(float64(c.Int(&m.weight[r.shift-raw], int(math.Ldexp(t.weight, r.shift)), raw)), -r.shift)
	}
}

// reach is how many candidates must be found for r.
func (r *rule) candidatesNeeded() int {
	if len(r.terms) == 0 {
		return r.slot + 1
	}
	return max(r.slot, int(r.terms[len(r.terms)-1].slot)) + 1
}

// bind sets the ranks from the slots.
func (r *rule) bind(near []int32) {
	r.anchor = -1
	if r.slot >= 0 {
		r.anchor = near[r.slot]
	}
	for i := range r.terms {
		r.terms[i].rank = near[r.terms[i].slot]
	}
}

// filterAt adapts a filter to the frames known so far: age counts from the base frame.
func filterAt(filter, age int) [3]float64 {
	f := filters[filter]
	switch age {
	case 0, 1:
		return [3]float64{f[0] + f[1] + f[2]}
	case 2:
		return [3]float64{f[0] - f[2], f[1] + 2*f[2]}
	}
	return f
}

// history is the detail of one coordinate in the last three frames, latest first.
type history [3]float64

// predict adds the filtered detail to sum. Each conversion keeps the compiler from fusing a
// product into an addition, which would round otherwise than JavaScript does.
func (h *history) predict(sum float64, f *[3]float64) int32 {
	at := math.Floor(sum + float64(f[0]*h[0]) + float64(f[1]*h[1]) + float64(f[2]*h[2]) + 0.5)
	switch {
	case at > Limit:
		return Limit
	case at < -Limit:
		return -Limit
	}
	return int32(at)
}

func (h *history) push(residual float64) { h[0], h[1], h[2] = residual, h[0], h[1] }
