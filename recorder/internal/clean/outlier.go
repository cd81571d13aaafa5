package clean

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder/internal/fit"
)

// part is a stretch of the take with no long gap and no jump.
type part struct {
	kept []point
	// before and after are the outliers that were dropped at its two ends. The path is extrapolated to
	// their times.
	before, after []point
}

// A run of outliers lasts at most outlierRunSeconds, or outlierRunSamples if that is longer.
const (
	outlierRunSeconds = 0.25
	outlierRunSamples = 6
)

// dropOutliers removes the points whose position or rotation is an outlier, and cuts the runs at jumps.
func dropOutliers(runs [][]point, interval float64, level noise, detail fit.Bound) (parts []part) {
	maxRun := min(max(outlierRunSamples, int(outlierRunSeconds/interval)), 100)
	filters := func(level noise) (moves, turns outlierFilter) {
		return outlierFilter{move, interval, max(detail.Distance, 6*level.position.Len()), maxRun},
			outlierFilter{turn, interval, max(detail.Angle, 6*level.rotation.Len()), maxRun}
	}
	for i, run := range runs {
		moves, turns := filters(level)
		if len(run) < minSamples {
			if len(run) > 2 || !isFalseDetection(runs, i, 10*moves.minLeap) {
				parts = append(parts, part{kept: run})
			}
			continue
		}
		// Outliers inflate the noise estimate and so hide other outliers. Repeat until a pass removes
		// under 0.5%.
		kept := turns.inliers(moves.inliers(run))
		for before := len(run); before-len(kept) > len(kept)/200 && len(kept) >= 4*minSamples; {
			moves, turns = filters(estimateNoise(kept))
			before, kept = len(kept), turns.inliers(moves.inliers(kept))
		}
		first := len(parts)
		for _, piece := range moves.cutAtJumps(kept) {
			parts = append(parts, part{kept: piece})
		}
		parts[first].before = run[:kept[0].index-run[0].index]
		parts[len(parts)-1].after = run[kept[len(kept)-1].index-run[0].index+1:]
	}
	return parts
}

// isFalseDetection reports whether run i, which lies between long gaps, is further than far from the
// well-tracked runs on both sides of it.
func isFalseDetection(runs [][]point, i int, far float64) bool {
	before := i == 0 || len(runs[i-1]) >= minSamples && move(&runs[i-1][len(runs[i-1])-1], &runs[i][0]).Len() > far
	after := i == len(runs)-1 || len(runs[i+1]) >= minSamples && move(&runs[i][0], &runs[i+1][0]).Len() > far
	return before && after && len(runs) > 1
}

// outlierFilter finds outliers from the steps between points. However sharply a real object turns, its
// velocity over one step lies roughly between its velocities over the steps before and after. A step that
// breaks this rule is called a leap. The points between a leap away from the path and a leap back are
// outliers.
type outlierFilter struct {
	delta    poseDelta
	interval float64
	// minLeap is the size of the smallest leap, and maxRun is the most points in a run of outliers.
	minLeap float64
	maxRun  int
}

// velocity returns the velocity from a to b, whichever of them is earlier, so that the filter also works
// on a reversed list.
func (s outlierFilter) velocity(a, b *point) motion.Vec3 {
	return s.delta(a, b).Scale(1 / s.span(a, b))
}

// span returns the time between two points. It is at least half an interval, because times may repeat.
func (s outlierFilter) span(a, b *point) float64 { return max(math.Abs(b.Time-a.Time), s.interval/2) }

// deviation returns the distance from b to the nearest point that can be reached from a with a blend of
// the velocities before and after.
func (s outlierFilter) deviation(a, b *point, before, after motion.Vec3) float64 {
	v, along := s.velocity(a, b).Sub(before), after.Sub(before)
	if length := along.Dot(along); length > 0 {
		v = v.Sub(along.Scale(min(max(v.Dot(along)/length, 0), 1)))
	}
	return v.Len() * s.span(a, b)
}

// leap returns the deviation of the step from the last kept point to points[i], or zero if that step is
// not a leap.
func (s outlierFilter) leap(kept, points []point, i int) float64 {
	n := len(kept)
	a, b := &kept[n-1], &points[i]
	before := s.velocity(&kept[n-2], a)
	var size float64
	if i+1 < len(points) {
		size = s.deviation(a, b, before, s.velocity(b, &points[i+1]))
	} else {
		size = s.deviation(a, b, before, before) - 2*before.Len()*s.span(a, b) // it may be a bounce
	}
	if size <= s.minLeap*a.spread {
		return 0
	}
	// A real bounce looks like a leap if the point after it is an outlier. A bounce does not gain speed,
	// so if this step is not much faster than those before, judge it against later points too.
	speed := max(before.Len(), s.velocity(&kept[max(n-3, 0)], &kept[n-2]).Len())
	for j := i + 2; j < min(i+s.maxRun, len(points)) && s.velocity(a, b).Len() < 1.2*speed; j++ {
		size = min(size, s.deviation(a, b, before, s.velocity(b, &points[j])), s.deviation(a, b, before, s.velocity(&points[j-1], &points[j])))
	}
	// A leap must be much larger than the usual change of velocity nearby, and than the changes just
	// before it. Otherwise it is only a quick movement.
	var changes []float64
	for j := max(i-2*s.maxRun, 1); j < min(i+2*s.maxRun, len(points)-1); j++ {
		changes = append(changes, s.velocity(&points[j-1], &points[j]).Dist(s.velocity(&points[j], &points[j+1])))
	}
	usual := 4 * median(changes)
	if n >= 4 {
		earlier := s.velocity(&kept[n-3], &kept[n-2])
		usual = max(usual, 2*min(before.Dist(earlier), earlier.Dist(s.velocity(&kept[n-4], &kept[n-3]))))
	}
	if span := s.span(a, b); size <= max(s.minLeap, usual*span*max(1, span/s.interval/4)) {
		return 0
	}
	return size
}

// inliers returns the points that are not outliers. The first points may be outliers themselves, so it
// starts from a stretch with no leap and scans forwards and then backwards from there.
func (s outlierFilter) inliers(points []point) []point {
	seed, seedLength := 0, 0
	for i, from := 2, 0; i < len(points) && seedLength <= s.maxRun; i++ {
		if i-from >= 2 && s.leap(points[from:i], points, i) > 0 {
			from = i
		} else if i-from > seedLength {
			seed, seedLength = from, i-from
		}
	}
	if seedLength < 4 {
		return points
	}
	middle := seed + seedLength/2
	kept := s.scan(points, seed+1, middle+1)
	all := append(slices.Clone(points[:seed+1]), kept...)
	slices.Reverse(all)
	later := len(all) - 1 - middle
	kept = append(all[:later:later], s.scan(all, later, later+2)...)
	slices.Reverse(kept)
	return kept
}

// scan takes points[from:next] as good, and returns them with the later points that are not outliers.
func (s outlierFilter) scan(points []point, from, next int) []point {
	kept := append(make([]point, 0, len(points)-from), points[from:next]...)
	for i := next; i < len(points); i++ {
		if size := s.leap(kept, points, i); size > 0 {
			i = s.rejoin(kept, points, i, size)
			if i == len(points) {
				break
			}
		}
		kept = append(kept, points[i])
	}
	return kept
}

// rejoin returns the index of the first point that is back on the path after a leap to points[i]. If
// there is none within maxRun points, the leap was real and it returns i. If the take ends before the
// path comes back, it returns len(points), which drops the rest.
func (s outlierFilter) rejoin(kept, points []point, i int, size float64) int {
	a := &kept[len(kept)-1]
	before := s.velocity(&kept[len(kept)-2], a)
	for j := i + 1; j <= i+s.maxRun && j < len(points); j++ {
		after := before
		if j+3 < len(points) {
			after = medianOfThree(s.velocity(&points[j], &points[j+1]), s.velocity(&points[j+1], &points[j+2]), s.velocity(&points[j+2], &points[j+3]))
		} else if j+1 < len(points) {
			after = s.velocity(&points[j], &points[j+1])
		}
		off, back := s.deviation(a, &points[j], before, after), s.deviation(&points[j-1], &points[j], before, after)
		if back > s.minLeap/2 && off < 0.4*min(size, back)+s.minLeap/2 {
			return j
		}
	}
	// The more points would be dropped at the end, the larger the leap has to be.
	if rest := len(points) - i; rest <= s.maxRun && rest < len(points)/3 && size > s.minLeap*math.Sqrt(float64(rest)) {
		return len(points)
	}
	return i
}

// cutAtJumps cuts the points at each step that is many times longer than the steps around it.
func (s outlierFilter) cutAtJumps(points []point) (pieces [][]point) {
	from := 0
	for i := 2; i < len(points)-1; i++ {
		a, b := &points[i-1], &points[i]
		speed := max(s.velocity(&points[i-2], a).Len(), s.velocity(b, &points[i+1]).Len())
		if span := s.span(a, b); span < 3*s.interval && b.Time > a.Time && s.delta(a, b).Len() > 10*s.minLeap+5*speed*span {
			pieces, from = append(pieces, points[from:i]), i
		}
	}
	return append(pieces, points[from:])
}

// medianOfThree returns the median along each axis.
func medianOfThree(a, b, c motion.Vec3) motion.Vec3 {
	middle := func(a, b, c float64) float64 { return max(min(a, b), min(max(a, b), c)) }
	return motion.Vec3{X: middle(a.X, b.X, c.X), Y: middle(a.Y, b.Y, c.Y), Z: middle(a.Z, b.Z, c.Z)}
}
