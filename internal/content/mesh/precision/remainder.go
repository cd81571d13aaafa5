package precision

import (
	"math"
	"math/bits"

	"github.com/kiseki-mr/kiseki/internal/content/mesh/rangecode"
)

// Remainders codes the precision that a grid loses: which of the format's values near a grid point is the
// exact one.
type Remainders struct {
	Format
	same   rangecode.Model
	onGrid [4]rangecode.Model
	length [4]rangecode.Number
}

// CodeValue writes or reads a value that rounds to the given number of grid steps. before is the value in
// the previous frame, which is cheap to repeat because vertices are often at rest.
func (r *Remainders) CodeValue(c *rangecode.Coder, value float64, steps int32, before float64) float64 {
	near := r.FromGrid(float64(steps))
	if r.kind == fixed && r.places == r.digits {
		return near
	}
	if math.Round(r.ToGrid(before)) == float64(steps) && c.Bit(&r.same, value == before) {
		return before
	}
	centre := r.index(near)
	// Predict the remainder's bit length from the number of values that fit in half a grid step.
	usual := bits.Len64(uint64(r.index(r.FromGrid(math.Abs(float64(steps))+0.5)) - max(centre, -centre)))
	context := min(usual, len(r.length)-1)
	offset := r.index(value) - centre
	if c.Bit(&r.onGrid[context], offset == 0) {
		return r.value(centre)
	}
	size := uint64(max(offset, -offset))
	length := usual - c.Int(&r.length[context], usual-bits.Len64(size), 0)
	if !c.Require(length >= 1 && length <= 63) {
		return 0
	}
	size = 1<<(length-1) | c.Raw(size, length-1)
	if c.Raw(uint64(offset)>>63, 1) == 1 {
		size = -size
	}
	value = r.value(centre + int64(size))
	c.Require(math.Abs(value) <= Largest)
	return value
}
