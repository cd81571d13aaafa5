package track

import (
	"math"
	"slices"
)

// maxSamples bounds the frames that weights are fitted to. Longer paths are sampled evenly.
const maxSamples = 96

// solver finds sparse weights by orthogonal least squares. It repeatedly adds the neighbour that removes
// the most error, for as long as that saves more bits than the weight costs.
type solver struct {
	// signals holds each neighbour's path as preprocessed by a view, followed by the point's own.
	signals [candidates + 1][]float64
	// gram holds the inner products of the signals, after the chosen signals have been projected out.
	gram [candidates + 1][candidates + 1]float64
	// chosen lists the slots in the order in which they were chosen, and rows holds each one's row of gram
	// at that time. Together they form a pivoted Cholesky factorisation.
	chosen []int
	rows   [candidates][candidates + 1]float64
}

// propose returns the weighted sums that are worth trying for the fitter's point, as rules without a
// filter.
func (s *solver) propose(f *fitter, v view) []rule {
	own := len(f.near)
	for slot, rank := range f.near {
		s.signals[slot] = sample(s.signals[slot][:0], f.decoded[rank], v)
	}
	s.signals[own] = sample(s.signals[own][:0], f.path, v)
	anchor := s.closest(own)
	s.fillGram(own, anchor)

	// floor is the squared error that quantising n values causes anyway. A fit gains nothing below it.
	n, values := float64(len(s.signals[own])), float64(3*len(f.path))
	floor := n * (1 + f.Tolerance*f.Tolerance) / 10
	errorBits := func(squares float64) float64 { return values / 2 * math.Log2(max(squares, 0)+floor) }

	proposals := []rule{{slot: anchor}}
	best, bestBits := rule{slot: anchor}, errorBits(s.gram[own][own])
	s.chosen = s.chosen[:0]
	for failures := 0; failures < 3 && s.choose(own); failures++ {
		left := max(s.gram[own][own], 0)
		// Rounding a weight to steps of h adds h²/12 times its pivot to the squared error. The best h is
		// the one at which that extra error costs as many bits as the coarser weight saves.
		pivots := 0.0
		for i, slot := range s.chosen {
			pivots += s.rows[i][slot]
		}
		shift := int(math.Ceil(math.Log2(pivots*values/(12*float64(len(s.chosen))*(left+floor))) / 2))
		for _, places := range []int{shift - 1, shift} {
			r, added := s.round(own, anchor, min(max(places, 1), maxShift))
			if bits := f.cost(&r) + errorBits(left+added); bits < bestBits {
				best, bestBits, failures = r, bits, -1
			}
		}
	}
	if len(best.terms) > 0 {
		proposals = []rule{best, proposals[0]}
	}
	return proposals
}

// sample preprocesses a path as v says, and appends up to maxSamples frames of it to signal.
func sample[T int32 | float64](signal []float64, path [][3]T, v view) []float64 {
	signs := [...][4]float64{{1}, {1, -1}, {1, -2, 1}, {1, -3, 3, -1}}[v.differences]
	var mean [3]float64
	for i := v.differences; i < len(path); i += (len(path) + maxSamples - 1) / maxSamples {
		var x, y, z float64
		for back, sign := range signs[:v.differences+1] {
			p := &path[i-back]
			x, y, z = x+sign*float64(p[0]), y+sign*float64(p[1]), z+sign*float64(p[2])
		}
		signal, mean = append(signal, x, y, z), [3]float64{mean[0] + x, mean[1] + y, mean[2] + z}
	}
	if v.centred {
		share := 3 / float64(len(signal))
		for i := range signal {
			signal[i] -= mean[i%3] * share
		}
	}
	return signal
}

// closest returns the slot whose signal is most like the point's own. It favours low slots, because they
// take fewer bits to store.
func (s *solver) closest(own int) int {
	best, least := 0, math.Inf(1)
	for slot, signal := range s.signals[:own] {
		squares := 0.0
		for i, x := range s.signals[own] {
			squares += (x - signal[i]) * (x - signal[i])
		}
		squares *= 1 + float64(slot)/20
		if squares < least {
			best, least = slot, squares
		}
	}
	return best
}

// fillGram subtracts the anchor's signal from every signal, and fills gram with their inner products.
func (s *solver) fillGram(own, anchor int) {
	for slot, signal := range s.signals[:own+1] {
		if slot != anchor {
			for i, x := range s.signals[anchor] {
				signal[i] -= x
			}
		}
	}
	clear(s.signals[anchor])
	for i, a := range s.signals[:own+1] {
		for j, b := range s.signals[:i+1] {
			var x, y, z float64
			for k := 0; k+2 < len(a) && k+2 < len(b); k += 3 {
				x, y, z = x+a[k]*b[k], y+a[k+1]*b[k+1], z+a[k+2]*b[k+2]
			}
			s.gram[i][j], s.gram[j][i] = x+y+z, x+y+z
		}
		s.gram[i][i] *= 1 + 1e-13 // regularise, so that no pivot is only rounding error
	}
}

// choose picks the slot that removes the most error, and eliminates it from gram. It reports whether any
// slot helps.
func (s *solver) choose(own int) bool {
	best, most := -1, 0.0
	for slot := range own {
		if pivot := s.gram[slot][slot]; pivot > 1e-3 {
			if gain := s.gram[slot][own] * s.gram[slot][own] / pivot; gain > most {
				best, most = slot, gain
			}
		}
	}
	if best < 0 {
		return false
	}
	row := &s.rows[len(s.chosen)]
	*row, s.chosen = s.gram[best], append(s.chosen, best)
	for i := range own + 1 {
		factor := row[i] / row[best]
		for j := range own + 1 {
			s.gram[i][j] -= factor * row[j]
		}
	}
	s.gram[best][best] = 0
	return true
}

// round solves for the weights of the chosen slots by back substitution. It rounds each weight as it goes,
// so that the remaining weights compensate for the rounding (Babai's nearest-plane method). It also returns
// the squared error that rounding adds.
func (s *solver) round(own, anchor, shift int) (r rule, added float64) {
	r = rule{slot: anchor, shift: shift, terms: make([]term, 0, len(s.chosen))}
	scale := float64(int(1) << shift)
	for i, slot := range slices.Backward(s.chosen) {
		row := &s.rows[i]
		exact := row[own]
		for _, t := range r.terms {
			exact -= t.weight * row[t.slot]
		}
		exact /= row[slot]
		weight := math.Round(min(max(exact, -32), 32)*scale) / scale
		added += (weight - exact) * (weight - exact) * row[slot]
		if weight != 0 {
			r.terms = append(r.terms, term{slot: int32(slot), weight: weight})
		}
	}
	slices.SortFunc(r.terms, func(a, b term) int { return int(a.slot - b.slot) })
	return r, added
}
