package track

import (
	"math"
	"runtime"
	"sync"
	"sync/atomic"
)

// Fit finds a rule for each point, and returns a Track that writes the source.
//
// A point's rule is fitted to the decoded paths of earlier points, which are all that a reader has.
// Workers take points in order, and wait for the few neighbours that are still being fitted.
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

// fitter chooses one point's rule: it proposes sums, runs each with the filters that suit it, and
// keeps what takes the fewest bits, the rule's own included.
type fitter struct {
	*Source
	decoded [][]Point // by rank
	solver  solver

	path            [][3]float64
	near            []int32
	sums            [][3]float64
	trial, bestPath []Point
	best            rule
	bestBits        float64
}

// A view is the aspect of the motion that a sum is fitted to, with the filters that then suit it.
type view struct {
	differences int // how often paths are differenced in time
	centred     bool
	filters     []int
}

var (
	exactViews = []view{{0, false, []int{1}}, {1, false, []int{0, 4, 5}}, {2, false, []int{2, 5, 6}}, {3, false, []int{3, 6}}}
	// Differences of decoded paths are mostly the noise of rounding, so these keep to places.
	lossyViews = []view{{0, false, []int{1, 0}}, {0, true, []int{0, 4, 5, 2, 7, 8, 9}}, {1, false, []int{0, 4, 5, 2, 7, 9}}}
)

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

// run decodes the path as a reader would, and estimates the bits of its errors. It stops once they
// are over the budget, and otherwise sets the rule's level.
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
	// A mean of square roots is not swayed by a few large errors.
	usual /= max(settled, 1)
	r.level = min(int(roughLog2(1+16*usual*max(usual, 1))+0.5), maxLevel)
	// Telling the zeros from the rest costs their entropy.
	if all := 3 * len(f.path); misses > 0 && misses < all {
		share := float64(misses) / float64(all)
		bits -= float64(misses)*math.Log2(share) + float64(all-misses)*math.Log2(1-share)
	}
	return bits
}

// roughLog2 reads a positive number's bits as its logarithm, which is within 0.09.
func roughLog2(x float64) float64 {
	return float64(int64(math.Float64bits(x)))/(1<<52) - 1023
}

// price estimates the bits that r takes. A term also takes time to decode in every frame, so in a
// lossless track, where many would each gain a little, it has to save a tenth of a bit a frame.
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
