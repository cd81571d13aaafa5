package track

import (
	"math"
	"runtime"
	"sync"
	"sync/atomic"
)

// Fit finds a rule for each point, and returns a Track that writes the source.
//
// A point's rule is fitted to the decoded paths of earlier points, because a reader has only those. Workers
// take points in order, and wait for any neighbours that are still being fitted.
func Fit(g *Graph, s *Source) *Track {
	t := New(g)
	t.source, t.step = s, s.step()
	decoded := make([][]Point, len(t.rules))
	done := make([]sync.WaitGroup, len(t.rules))
	for rank := range done {
		done[rank].Add(1)
	}
	var taken atomic.Int32
	var workers sync.WaitGroup
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			find, f := g.finder(), fitter{Source: s, decoded: decoded}
			for rank := taken.Add(1) - 1; int(rank) < len(t.rules); rank = taken.Add(1) - 1 {
				path := s.Paths[g.order[rank]]
				near := find.earlier(rank, min(candidates, 2+2*len(path)))
				for _, n := range near {
					done[n].Wait()
				}
				t.rules[rank], decoded[rank] = f.fit(path, near)
				done[rank].Done()
			}
		})
	}
	workers.Wait()
	return t
}

// fitter chooses the rule of one point at a time. It gets candidate weighted sums from the solver,
// simulates coding with each sum and several filters, and keeps the combination that takes the fewest bits,
// including the bits of the rule itself.
type fitter struct {
	*Source
	decoded [][]Point // by rank
	solver  solver

	// path is the current point's path, and near holds the ranks of its nearest earlier points. sums is the
	// weighted sum of the rule being tried, at each frame. trial and bestPath are the decoded paths under
	// that rule and under the best rule so far.
	path            [][3]float64
	near            []int32
	sums            [][3]float64
	trial, bestPath []Point
	best            rule
	bestBits        float64
}

// view says how paths are preprocessed before weights are fitted to them, and which filters to try with the
// result. For example, weights that are fitted to velocities suit a filter that repeats the previous
// residual.
type view struct {
	differences int // how many times paths are differenced in time
	centred     bool
	filters     []int
}

var (
	exactViews = []view{{0, false, []int{1}}, {1, false, []int{0, 4, 5}}, {2, false, []int{2, 5, 6}}, {3, false, []int{3, 6}}}
	// In a lossy track, higher differences of decoded paths are mostly quantisation noise. So these views
	// use only positions and first differences.
	lossyViews = []view{{0, false, []int{1, 0}}, {0, true, []int{0, 4, 5, 2, 7, 8, 9}}, {1, false, []int{0, 4, 5, 2, 7, 9}}}
)

// fit returns the best rule for a path, and the path as it will be decoded.
func (f *fitter) fit(path [][3]float64, near []int32) (rule, []Point) {
	f.path, f.near, f.bestBits = path, near, math.Inf(1)
	f.bestPath = make([]Point, len(path))
	if f.trial == nil {
		f.trial, f.sums = make([]Point, len(path)), make([][3]float64, len(path))
	}
	views := exactViews
	if f.Tolerance > 0 {
		views = lossyViews
	}
	for _, v := range views {
		if len(near) == 0 || len(path) <= v.differences || v.centred && len(path) == 1 {
			continue
		}
		for _, r := range f.solver.propose(f, v) {
			f.try(r, v.filters)
		}
	}
	f.try(rule{slot: -1}, []int{0, 2, 3})
	return f.best, f.bestPath
}

// try simulates r with each of the filters, and keeps the result if it is the best so far.
func (f *fitter) try(r rule, filters []int) {
	ruleBits := f.cost(&r)
	if ruleBits >= f.bestBits {
		return
	}
	r.bind(f.near)
	clear(f.sums)
	if r.anchor >= 0 {
		anchor := f.decoded[r.anchor]
		for i, a := range anchor {
			f.sums[i] = [3]float64{float64(a[0]), float64(a[1]), float64(a[2])}
		}
		for _, t := range r.terms {
			for i, p := range f.decoded[t.rank] {
				sum, a := &f.sums[i], &anchor[i]
				sum[0] += float64(t.weight * float64(p[0]-a[0]))
				sum[1] += float64(t.weight * float64(p[1]-a[1]))
				sum[2] += float64(t.weight * float64(p[2]-a[2]))
			}
		}
	}
	for _, r.filter = range filters {
		if bits := ruleBits + f.run(&r, f.bestBits-ruleBits); bits < f.bestBits {
			f.best, f.bestBits, f.bestPath, f.trial = r, bits, f.trial, f.bestPath
		}
	}
}

// run simulates coding the path with r, leaves the decoded path in f.trial, and returns an estimate of the
// bits that the errors take. It returns early if they exceed the budget, and otherwise sets r.level.
func (f *fitter) run(r *rule, budget float64) float64 {
	var residual, first [3]history
	var taps [3]float64
	step, bits, misses := int32(f.step()), 0.0, 0
	var usual, settled float64
	for i, age := 0, 0; i < len(f.path); i, age = i+1, age+1 {
		if age == f.Block {
			age, residual = 0, first
		}
		if age <= 3 {
			taps = filterAt(r.filter, age)
		}
		sum := &f.sums[i]
		guess := Point{residual[0].predict(sum[0], &taps), residual[1].predict(sum[1], &taps), residual[2].predict(sum[2], &taps)}
		for axis, e := range f.correct(f.path[i], guess) {
			f.trial[i][axis] = guess[axis] + e*step
			residual[axis].push(float64(f.trial[i][axis]) - sum[axis])
			if age >= warmUpFrames[r.filter] {
				usual, settled = usual+math.Sqrt(math.Abs(float64(e))), settled+1
			}
			if e != 0 {
				size := roughLog2(math.Abs(float64(e)))
				bits += 1 + size + min(size, 2)
				misses++
			}
		}
		if i == 0 {
			first = residual
		}
		if bits > budget {
			return bits
		}
	}
	// Estimate the typical error from the mean of square roots, which a few large errors do not distort.
	usual /= max(settled, 1)
	r.level = min(int(roughLog2(1+16*usual*max(usual, 1))+0.5), maxLevel)
	// Add the entropy of the flags that say which errors are zero.
	if all := 3 * len(f.path); misses > 0 && misses < all {
		share := float64(misses) / float64(all)
		bits -= float64(misses)*math.Log2(share) + float64(all-misses)*math.Log2(1-share)
	}
	return bits
}

// roughLog2 approximates log2 of a positive number to within 0.09, by reading its floating-point bits as a
// fixed-point number.
func roughLog2(x float64) float64 {
	return float64(int64(math.Float64bits(x)))/(1<<52) - 1023
}

// cost estimates the bits needed to store r. Each term also takes time to decode in every frame. In a
// lossless track many terms would each gain a little, so there a term is charged an extra tenth of a bit
// for each frame.
func (f *fitter) cost(r *rule) float64 {
	each := 5.0
	if f.Tolerance == 0 {
		each += float64(len(f.path)) / 10
	}
	bits := 1 + roughLog2(float64(max(r.slot, 0)+1))
	for _, t := range r.terms {
		bits += each + roughLog2(1+math.Abs(t.weight)*float64(int(1)<<r.shift))
	}
	return bits
}
