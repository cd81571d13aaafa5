package wire

import (
	"math"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/motion"
)

const (
	// MaxInterval is the most steps that one push may cover.
	MaxInterval = 600
	// scaleTolerance bounds the error of a scale while it changes.
	scaleTolerance = 1e-4
	// maxCount limits every integer in a channel, so that their products are exact in JavaScript's
	// doubles.
	maxCount = 1 << 30
)

// grid says how one channel is quantised. The server and the client both derive it from the welcome.
type grid struct {
	Channel
	tolerance float64
	// quantum is the unit of a value's residual. The unit of a rate is quantum/fine per step. With that,
	// rounding a rate causes about the same error over one interval as rounding a value does.
	quantum float64
	fine    int64
}

func grids(welcome *kisekiv1.Welcome) [Channels]grid {
	fine := int64(welcome.GetInterval()) + 2
	return [Channels]grid{
		{Position, welcome.GetTolerance(), welcome.GetTolerance() / 2, fine},
		// This quantum is finer than the bound needs, because a small wobble in angle shows at the edge
		// of a large object.
		{Rotation, welcome.GetAngle(), welcome.GetAngle() / 8, fine},
		{Scale, scaleTolerance, scaleTolerance / 2, fine},
	}
}

func (g *grid) rateUnit() float64 { return g.quantum / float64(g.fine) }

// counts is a vector of integers, in units of a grid. Rates are kept as integers so that the server's and
// the client's never drift apart, however long a stream runs.
type counts [3]int64

func (c counts) add(d counts) counts { return counts{c[0] + d[0], c[1] + d[1], c[2] + d[2]} }
func (c counts) sub(d counts) counts { return counts{c[0] - d[0], c[1] - d[1], c[2] - d[2]} }

// ratio returns c·over/under, with halves rounded up.
func (c counts) ratio(over, under int64) counts {
	if over == under {
		return c // the usual case, and division is slow
	}
	for i, n := range c {
		top, bottom := 2*n*over+under, 2*under
		c[i] = top / bottom
		if top%bottom < 0 {
			c[i]--
		}
	}
	return c
}

func (c counts) times(unit float64) motion.Vec3 {
	return motion.Vec3{X: float64(c[0]) * unit, Y: float64(c[1]) * unit, Z: float64(c[2]) * unit}
}

func (c counts) inRange() bool {
	return max(c[0], c[1], c[2]) <= maxCount && min(c[0], c[1], c[2]) >= -maxCount
}

// quantise rounds v to whole units. A number that is too large is clamped to a value that inRange
// refuses.
func quantise(v motion.Vec3, unit float64) counts {
	round := func(x float64) int64 { return int64(math.Round(min(max(x/unit, -4*maxCount), 4*maxCount))) }
	return counts{round(v.X), round(v.Y), round(v.Z)}
}
