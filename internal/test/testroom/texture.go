package testroom

import (
	"math/rand/v2"
	"sync"
)

// texture is a mip-map: a canvas, and its halvings down to one texel. It is painted when it is first seen.
type texture struct{ levels func() []level }

func newTexture(size int, seed uint64, paint func(canvas, *rand.Rand)) *texture {
	return &texture{sync.OnceValue(func() []level {
		c := canvas{size, make([]float32, size*size)}
		paint(c, rand.New(rand.NewPCG(seed, 11)))
		levels := []level{c.pack()}
		for c.size > 1 {
			c = c.halve()
			levels = append(levels, c.pack())
		}
		return levels
	})}
}

// mean returns the texture's mean reflectance.
func (t *texture) mean() float64 {
	levels := t.levels()
	return float64(uint16(levels[len(levels)-1].quads[0])) / (1 << 16)
}

// texelVariance is the variance of the blur that a halved canvas has when it is sampled, in its own texels:
// a quarter from all the halvings, and a sixth from the bilinear interpolation.
const texelVariance = 1.0/4 + 1.0/6

// halve shrinks the canvas with the binomial filter 1 3 3 1, which aliases far less than a mean of four.
func (c canvas) halve() canvas {
	half, mask := canvas{c.size / 2, make([]float32, c.size*c.size/4)}, c.size-1
	line := make([]float32, c.size)
	for y := range half.size {
		row := func(i int) []float32 { return c.texels[(2*y+i)&mask*c.size:][:c.size] }
		r0, r1, r2, r3 := row(-1), row(0), row(1), row(2)
		for x := range line {
			line[x] = r0[x] + 3*(r1[x]+r2[x]) + r3[x]
		}
		for x := range half.size {
			half.texels[y*half.size+x] = (line[(2*x-1)&mask] + 3*(line[2*x]+line[2*x+1]) + line[(2*x+2)&mask]) / 64
		}
	}
	return half
}

// level is a canvas in the form that is quickest to sample. Each quad has a texel and its neighbours to the
// right, below, and below to the right, in 16 bits each.
type level struct {
	size  int
	quads []uint64
}

func (c canvas) pack() level {
	l, mask := level{c.size, make([]uint64, len(c.texels))}, c.size-1
	for y := range c.size {
		top, bottom := c.texels[y*c.size:], c.texels[(y+1)&mask*c.size:]
		column := func(x int) uint64 {
			return uint64(min(max(int(top[x]*(1<<16)), 0), 0xffff) | min(max(int(bottom[x]*(1<<16)), 0), 0xffff)<<32)
		}
		for x, left := 0, column(0); x < c.size; x++ {
			right := column((x + 1) & mask)
			l.quads[y*c.size+x], left = left|right<<16, right
		}
	}
	return l
}

// spot is a place on a texture, in fixed point. The texture's side is 1<<32, so overflow wraps round it.
type spot struct{ u, v uint32 }

func spotAt(u, v float64) spot {
	return spot{uint32(int64(u * (1 << 32))), uint32(int64(v * (1 << 32)))}
}

// white is what [level.add] adds for a reflectance of 1 and a weight of 1.
const white = 1 << 48

// add adds the bilinear interpolation at each spot, moved by a shift, times a weight, to sums.
//
//go:norace
func (l level) add(sums []int64, spots []spot, shift spot, weight float64) {
	const lanes = 0xffff_0000_ffff
	size, times, half := uint64(l.size), int64(weight*(1<<16)), uint32(1<<31/l.size)
	shift, sums = spot{shift.u - half, shift.v - half}, sums[:len(spots)]
	for i, s := range spots {
		x, y := uint64(s.u+shift.u)*size>>24, uint64(s.v+shift.v)*size>>24
		quad := l.quads[y>>8*size+x>>8]
		left := quad & lanes
		rows := left<<8 + (quad>>16&lanes-left)*(x&255) // both rows at once
		top := uint64(uint32(rows))
		sums[i] += times * int64(top<<8+(rows>>32-top)*(y&255))
	}
}
