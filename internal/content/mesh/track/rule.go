package track

import (
	"math"

	"github.com/kiseki-mr/kiseki/internal/content/mesh/rangecode"
)

const (
	// Limit bounds every coordinate and prediction, so that differences fit in 31 bits.
	Limit = 1 << 29
	// candidates is the number of nearest earlier points that a rule may use. A point's index in that list
	// is its slot.
	candidates = 24
	// maxShift bounds the binary places of a weight.
	maxShift = 24
	// maxLevel is the largest value of rule.level.
	maxLevel = 28
)

// filters are linear predictors of a point's residual. Each holds the weights of the residuals in the last
// three frames, latest first.
var filters = [...][3]float64{
	{1, 0, 0},          // constant
	{0, 0, 0},          // zero
	{2, -1, 0},         // constant velocity
	{3, -3, 1},         // constant acceleration
	{1.5, -0.5, 0},     // half of the velocity
	{1.75, -0.75, 0},   // three quarters of the velocity
	{2.5, -2, 0.5},     // half of the acceleration
	{1.25, 0.25, -0.5}, // three quarters of the velocity, smoothed towards the older frames
	{0.5, 0.25, 0.25},  // the recent mean
	{1.375, 0, -0.375}, // three quarters of the velocity over two frames
}

// warmUpFrames is the number of earlier frames that each filter needs to predict with its usual accuracy.
var warmUpFrames = [len(filters)]int{1, 0, 2, 3, 2, 2, 3, 3, 1, 3}

// rule predicts one point from a weighted sum of earlier points in the same frame. The difference between
// the point and that sum is the residual, which a filter predicts from earlier frames.
//
// With only an anchor and the first filter, the point moves with the anchor's velocity. With three terms it
// follows any rigid part exactly, and with a few more it follows a blend of bones.
type rule struct {
	filter int
	level  int   // log2 of 16 times the typical error
	anchor int32 // a rank, or -1 for a rule with no sum
	terms  []term
	// slot is the anchor's index among the candidates. shift is the number of binary places in the weights.
	slot, shift int
}

// term adds a multiple of the vector from the anchor to another point. A rule's terms are sorted by slot.
type term struct {
	rank, slot int32
	weight     float64
}

// ruleModels holds the adaptive models for coding rules.
type ruleModels struct {
	filter, slot, count, shift rangecode.Number
	level                      rangecode.Number
	lastLevel                  int // a running mean, times 4
	gap                        [3]rangecode.Number
	weight                     [4]rangecode.Number
}

// code writes or reads r. Ranks are not stored: a reader gets them from the slots with bind.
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

// candidatesNeeded returns how many of the nearest earlier points must be found to bind r.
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

// filterAt returns a filter's weights for the frame that is age frames after the base frame. Near the base
// frame, the weights of frames that do not exist are folded into those that do.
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

// history holds the residual of one coordinate in the last three frames, latest first.
type history [3]float64

// predict adds the filtered residual to sum, and rounds to the grid. The float64 conversions stop the
// compiler from using fused multiply-add, which would round differently from JavaScript.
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
