package fit

import (
	"math"
	"slices"
	"sort"

	"github.com/kiseki-mr/kiseki/motion"
)

// These limit the work of the solver. Raising either costs time and saves hardly any keys.
const (
	maxRounds        = 16
	probesPerSegment = 12
)

// A segment that spans more than denseEnough sample intervals cannot swing out between its samples, so
// its guides are not checked.
const denseEnough = 16

// probe is a target that takes part in the least-squares fit. It lies at the fraction u of its segment.
type probe struct {
	target   *target
	segment  int
	u        float64
	residual [groups]motion.Vec3
	errors   [groups]float64
	weight   [groups]float64
}

// solver adjusts a window of knots until the curve is within the bound, or finds that it cannot.
//
// It uses Lawson's algorithm: repeated least squares, with each point's weight multiplied by its error,
// converges to the minimax fit. For speed it fits only a few probes in each segment. It then checks every
// target and adds the worst ones as probes, as exchange methods do.
type solver struct {
	targets  []target
	probes   []probe
	segments []segment
	stepper  stepper
	// spare is the share of the bound that is to stay unused.
	spare float64
}

// solve changes the knots, and reports whether they now hold the bound. It first takes plainSteps
// least-squares steps without reweighting. After those it stops as soon as the bound holds.
func (s *solver) solve(knots []knot, plainSteps int) bool {
	s.choose(knots)
	previous := math.Inf(1)
	for round := 0; ; round++ {
		worst, mean := s.measure(knots)
		if worst <= 1-s.spare && round >= plainSteps {
			if s.verify(knots) {
				return true
			}
			worst, _ = s.measure(knots)
		}
		// The weighted mean error of a least-squares fit is a lower bound on the minimax error. Give up
		// if it is over the limit, and would still be after falling once more at its last rate.
		hopeless := round > 1 && mean > 1-s.spare && mean*mean > previous*(1-s.spare)
		if hopeless || round == maxRounds+plainSteps || math.IsNaN(mean) {
			return false
		}
		previous = mean
		if round >= plainSteps {
			s.reweigh(worst)
		}
		if !s.stepper.step(knots, s.segments, s.probes) {
			return false
		}
	}
}

// index returns the first target at or after t.
func (s *solver) index(t float64) int {
	return sort.Search(len(s.targets), func(i int) bool { return s.targets[i].Time >= t })
}

// choose spreads probes evenly over each segment, and adds the targets that were outside the bound
// before.
func (s *solver) choose(knots []knot) {
	s.probes = s.probes[:0]
	from := s.index(knots[0].Time)
	for _, k := range knots[1:] {
		to := s.index(math.Nextafter(k.Time, math.Inf(1)))
		stride := max((to-from)/probesPerSegment, 1)
		for i, due := from, from+stride/2; i < to; i++ {
			t := &s.targets[i]
			// If the probes are far apart, skip up to two guides to reach a real sample.
			regular := i >= due && (!t.guide || stride < 3 || i >= due+2)
			if regular {
				due += stride
			}
			if regular || t.violated || i == to-1 {
				s.probes = append(s.probes, probe{target: t, weight: [groups]float64{1, 1}})
			}
		}
		from = to
	}
	s.normalise()
}

// measure evaluates the probes. It returns the largest error and the weighted root mean square.
func (s *solver) measure(knots []knot) (worst, mean float64) {
	s.segments = s.segments[:0]
	for i := range knots[1:] {
		s.segments = append(s.segments, newSegment(&knots[i].Key, &knots[i+1].Key))
	}
	k := 0
	for i := range s.probes {
		p := &s.probes[i]
		for p.target.Time > knots[k+1].Time {
			k++
		}
		segment := &s.segments[k]
		p.segment, p.u = k, (p.target.Time-segment.start)/segment.length
		p.residual = p.target.residual(segment.at(p.u))
		p.errors = p.target.errors(p.residual)
		for g, e := range p.errors {
			mean += p.weight[g] * e * e
			if e > worst {
				worst = e
			}
		}
	}
	return worst, math.Sqrt(mean)
}

// verify reports whether every target is within the bound of the segments that measure last computed. In
// each run of targets outside the bound, the worst one becomes a probe.
func (s *solver) verify(knots []knot) bool {
	holds, k := true, 0
	var worst *target
	limit := 1 - s.spare
	excess := limit
	end := knots[len(knots)-1].Time
	for i := s.index(knots[0].Time); i < len(s.targets) && s.targets[i].Time <= end; i++ {
		t := &s.targets[i]
		for t.Time > knots[k+1].Time {
			k++
		}
		segment := &s.segments[k]
		if t.guide && t.step*denseEnough < segment.length {
			continue
		}
		errors := t.errors(t.residual(segment.at((t.Time - segment.start) / segment.length)))
		switch e := max(errors[position], errors[rotation]); {
		case e > excess:
			holds, worst, excess = false, t, e
		case e <= limit && worst != nil && !t.guide:
			s.addProbe(worst)
			worst, excess = nil, limit
		}
	}
	if worst != nil {
		s.addProbe(worst)
	}
	return holds
}

// addProbe adds a probe for t, with the weight of the next probe.
func (s *solver) addProbe(t *target) {
	t.violated = true
	i := sort.Search(len(s.probes)-1, func(i int) bool { return s.probes[i].target.Time >= t.Time })
	added := s.probes[i]
	added.target = t
	s.probes = slices.Insert(s.probes, i, added)
}

// reweigh is Lawson's update: it multiplies each weight by the probe's error.
func (s *solver) reweigh(worst float64) {
	least := 1e-3 / float64(len(s.probes)) // a weight of zero could never grow again
	for i := range s.probes {
		p := &s.probes[i]
		for g, e := range p.errors {
			p.weight[g] = p.weight[g]*e/worst + least
		}
	}
	s.normalise()
}

func (s *solver) normalise() {
	sum := 0.0
	for i := range s.probes {
		sum += s.probes[i].weight[position] + s.probes[i].weight[rotation]
	}
	for i := range s.probes {
		s.probes[i].weight[position] /= sum
		s.probes[i].weight[rotation] /= sum
	}
}
