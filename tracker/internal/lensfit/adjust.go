package lensfit

import (
	"math"
	"slices"
)

// adjustment is a bundle adjustment in progress: a model, and a path for each view.
type adjustment struct {
	model
	views [][]Corner
	paths []path
	// free lists the shared unknowns that are fitted. The others keep their values.
	free []int
	// scale is the miss, in pixels, at which the Cauchy loss gives a corner half its weight.
	scale float64
}

// with returns a copy in which more unknowns are free.
func (a adjustment) with(free ...int) adjustment {
	a.paths, a.free = slices.Clone(a.paths), slices.Concat(a.free, free)
	return a
}

// lostMiss is the miss, in pixels, that is counted for a corner which the model does not show at all.
const lostMiss = 1e4

// misses returns the distance of each of a view's corners from where the model puts it.
func (a *adjustment) misses(view int) []float64 {
	misses := make([]float64, len(a.views[view]))
	for i := range misses {
		misses[i] = lostMiss
		if miss := a.miss(&a.paths[view], &a.views[view][i]); dot(miss, miss) < lostMiss*lostMiss {
			misses[i] = math.Sqrt(dot(miss, miss))
		}
	}
	return misses
}

func (a *adjustment) medianMiss() float64 {
	var all []float64
	for i := range a.views {
		all = append(all, a.misses(i)...)
	}
	slices.Sort(all)
	return all[len(all)/2]
}

// cost returns the Cauchy loss of all corners, at a scale.
func (a *adjustment) cost(scale float64) (sum float64) {
	for i := range a.views {
		for _, miss := range a.misses(i) {
			sum += math.Log1p(miss * miss / (scale * scale))
		}
	}
	return sum
}

// costRatio returns a's cost as a share of b's, for the same corners.
func costRatio(a, b *adjustment) float64 {
	scale := min(a.scale, b.scale)
	return a.cost(scale) / b.cost(scale)
}

// linearise returns each view's normal equations, with its path's unknowns first, and the weighted sum of
// the squared misses.
func (a *adjustment) linearise() (systems []system, squares float64) {
	for i, corners := range a.views {
		s := newSystem(6*a.paths[i].terms + len(a.free))
		row := make([]complex128, len(s)+1)
		for j := range corners {
			miss := a.derivatives(&a.paths[i], &corners[j], a.free, row)
			if square := dot(miss, miss); square < lostMiss*lostMiss {
				weight := 1 / (1 + square/(a.scale*a.scale))
				row[len(s)] = miss
				s.observe(row, weight)
				squares += weight * square
			}
		}
		systems = append(systems, s)
	}
	return systems, squares
}

// stepped returns the adjustment after one step of Levenberg-Marquardt. Each view's path is eliminated from
// that view's equations, which leaves one small system for the shared unknowns. The time is therefore
// linear in the number of views.
func (a *adjustment) stepped(systems []system, damping float64) (next adjustment, ok bool) {
	shared, eliminated := newSystem(len(a.free)), make([]system, len(systems))
	for i, s := range systems {
		s = s.clone()
		for j := range s {
			s[j][j] = s[j][j]*(1+damping) + 1e-12
		}
		rest, ok := s.eliminate(6 * a.paths[i].terms)
		if !ok {
			return next, false
		}
		shared.add(rest, 1)
		eliminated[i] = s
	}
	step, ok := shared.solve()
	if !ok {
		return next, false
	}
	next = a.with()
	for i, unknown := range a.free {
		next.values[unknown] += step[i]
	}
	for i, s := range eliminated {
		next.paths[i] = a.paths[i].moved(s.substitute(step))
	}
	return next, next.values[fx] > 0 && next.values[fy] > 0
}

// descend lowers the cost at the present scale, until it stops falling or the steps are used up.
func (a *adjustment) descend(steps int) {
	cost, damping := a.cost(a.scale), 1e-5
	for range steps {
		systems, _ := a.linearise()
		before := cost
		for ; cost == before && damping < 1e4; damping *= 10 {
			if next, ok := a.stepped(systems, damping); ok {
				if lower := next.cost(a.scale); lower < cost {
					*a, cost, damping = next, lower, max(damping/100, 1e-11)
				}
			}
		}
		if before-cost <= 1e-5*cost {
			return
		}
	}
}

// settled returns the adjustment at its minimum. The loss starts as wide as the misses are, and narrows as
// they shrink, so that corners are not taken for outliers only because the start was poor.
func (a adjustment) settled() adjustment {
	// With Gaussian noise, three times the median miss is 3.5 standard deviations.
	scale := func() float64 { return max(3*a.medianMiss(), 0.02) }
	for range 8 {
		a.scale = scale()
		a.descend(25)
		if scale() > 0.8*a.scale {
			break
		}
	}
	return a
}

// jackknifeViews is the least number of views from whose disagreement a deviation is estimated.
const jackknifeViews = 6

// deviation returns the standard deviation of a free unknown.
//
// The usual estimate, from the inverse of the normal equations, takes the corners' errors to be independent.
// Blur and a bent board shift a whole view's corners alike, and it is then several times too small. So this
// also leaves out each view in turn, which is the jackknife, and returns the larger of the two estimates.
func (a *adjustment) deviation(unknown int) float64 {
	index := slices.Index(a.free, unknown)
	systems, squares := a.linearise()
	all, freedom := newSystem(len(a.free)), -len(a.free)
	for i, s := range systems {
		rest, ok := s.eliminate(6 * a.paths[i].terms)
		if !ok {
			return math.Inf(1)
		}
		all.add(rest, 1)
		systems[i], freedom = rest, freedom+2*len(a.views[i])-6*a.paths[i].terms
	}
	if freedom <= 0 {
		return math.Inf(1)
	}
	// No corner is more exact than a hundredth of a pixel. Flawless views would otherwise seem to tell all.
	usual := all.variance(index) * max(squares/float64(freedom), 0.01*0.01)
	if len(systems) < jackknifeViews {
		return math.Sqrt(usual)
	}
	var sum, sumOfSquares float64
	for _, s := range systems {
		others := all.clone()
		others.add(s, -1)
		if change, ok := others.solve(); ok {
			sum, sumOfSquares = sum+change[index], sumOfSquares+change[index]*change[index]
		}
	}
	n := float64(len(systems))
	return math.Sqrt(max(usual, (sumOfSquares-sum*sum/n)*(n-1)/n))
}
