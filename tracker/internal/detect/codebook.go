package detect

import (
	"math"
	"math/bits"
	"slices"
)

// Codebook holds a dictionary's patterns, prepared for looking them up.
type Codebook struct {
	// side is the number of cells across a pattern, without the border.
	side int
	// codes has each pattern four times: upright, and after each quarter turn.
	codes []uint64
	// correctable is the most wrong cells that still leave a pattern nearest to its own code. Only tolerated of
	// them are corrected if they are clearly wrong, since the pattern may be of another dictionary.
	correctable, tolerated int
	// parts index the codes by correctable + 1 separate runs of their bits.
	parts []part
}

// part groups the codes by the value of a run of their bits.
type part struct {
	shift, mask uint64
	// order has the codes' indices, sorted by that value. Those with the value v begin at starts[v].
	order, starts []uint16
}

// NewCodebook prepares patterns of side × side cells, which differ from each other in at least distance
// cells however they are turned. A pattern has a bit for each cell, row by row from its highest, set for white.
func NewCodebook(side, distance int, patterns []uint64) *Codebook {
	b := &Codebook{side: side, correctable: max(distance-1, 0) / 2}
	for _, code := range patterns {
		for range 4 {
			b.codes = append(b.codes, code)
			code = turn(code, side)
		}
	}
	b.tolerated = b.correctable * 3 / 5
	for b.tolerated > 0 && b.chance(b.tolerated) > 0.01 {
		b.tolerated--
	}
	width := min(side*side/(b.correctable+1), 10)
	for i := range b.correctable + 1 {
		b.parts = append(b.parts, newPart(b.codes, i*width, width))
	}
	return b
}

// newPart sorts the codes by counting.
func newPart(codes []uint64, shift, width int) part {
	p := part{uint64(shift), 1<<width - 1, make([]uint16, len(codes)), make([]uint16, 1<<width+1)}
	for _, code := range codes {
		p.starts[p.value(code)+1]++
	}
	for v := range 1 << width {
		p.starts[v+1] += p.starts[v]
	}
	next := slices.Clone(p.starts)
	for i, code := range codes {
		p.order[next[p.value(code)]] = uint16(i)
		next[p.value(code)]++
	}
	return p
}

func (p *part) value(code uint64) uint64 { return code >> p.shift & p.mask }

// turn rotates a pattern clockwise by 90°.
func turn(code uint64, side int) (turned uint64) {
	for row := range side {
		for column := range side {
			turned = turned<<1 | code>>(column*side+side-1-row)&1
		}
	}
	return turned
}

// chance returns the probability that a random pattern differs from some code in at most errors cells.
func (b *Codebook) chance(errors int) float64 {
	cells, near, ways := b.side*b.side, 0.0, 1.0
	for k := range errors + 1 {
		near, ways = near+ways, ways*float64(cells-k)/float64(k+1)
	}
	return math.Ldexp(near*float64(len(b.codes)), -cells)
}

// lookUp returns the index of the code that a reading stands for. A wrong cell that is marked as doubtful
// counts half.
//
// The method is multi-index hashing: there are more parts than errors, so the code agrees with the reading
// in at least one whole part, and only the few codes that do are compared.
func (b *Codebook) lookUp(reading, doubtful uint64) (index int, ok bool) {
	for i := range b.parts {
		p := &b.parts[i]
		for _, index := range p.order[p.starts[p.value(reading)]:p.starts[p.value(reading)+1]] {
			wrong := b.codes[index] ^ reading
			if errors := bits.OnesCount64(wrong); errors <= b.correctable {
				return int(index), errors+bits.OnesCount64(wrong&^doubtful) <= 2*b.tolerated
			}
		}
	}
	return 0, false
}
