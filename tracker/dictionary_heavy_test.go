//go:build !race

package tracker

import (
	"math/bits"
	"testing"
)

// Error correction is safe only within a dictionary's true distance.
func TestHeavyDictionariesHaveTheirDistances(t *testing.T) {
	for _, spec := range dictionarySpecs {
		least := 64
		var others []uint64
		for id := range spec.count {
			var turns [4]uint64
			cells, last := spec.name.Cells(id), spec.bits+1
			for i := range spec.bits * spec.bits {
				row, column := 1+i/spec.bits, 1+i%spec.bits
				for turn := range turns {
					if cells[row][column] {
						turns[turn] |= 1 << i
					}
					row, column = column, last-row
				}
			}
			for _, other := range others {
				least = min(least, bits.OnesCount64(turns[0]^other))
			}
			others = append(others, turns[:]...)
		}
		if least != spec.distance {
			t.Errorf("%s has a distance of %d, not %d", spec.name, least, spec.distance)
		}
	}
}
