package detect

import "math/bits"

// Codebook holds a dictionary's patterns, prepared for looking them up.
type Codebook struct {
	// side is the number of cells across a pattern, without the border.
	side int
	// codes has each pattern four times: upright, and after each quarter turn.
	codes []uint64
	// correctable is the most wrong cells that still leave a pattern nearest to its own code.
	correctable int
}

// NewCodebook prepares patterns of side × side cells, which differ from each other in at least distance
// cells however they are turned. A pattern has a bit for each cell, row by row from its highest, set for white.
func NewCodebook(side, distance int, patterns []uint64) *Codebook {
	b := &Codebook{side: side, correctable: (distance - 1) / 2, codes: make([]uint64, 0, 4*len(patterns))}
	for _, code := range patterns {
		for range 4 {
			b.codes = append(b.codes, code)
			code = turn(code, side)
		}
	}
	return b
}

// turn rotates a pattern clockwise by 90°.
func turn(code uint64, side int) (turned uint64) {
	for row := range side {
		for column := range side {
			turned = turned<<1 | code>>(column*side+side-1-row)&1
		}
	}
	return turned
}

// nearest returns the index of the code that differs least from a reading, and the number of differences.
func (b *Codebook) nearest(reading uint64) (index, errors int) {
	errors = 64
	for i, code := range b.codes {
		if n := bits.OnesCount64(code ^ reading); n < errors {
			index, errors = i, n
		}
	}
	return index, errors
}
