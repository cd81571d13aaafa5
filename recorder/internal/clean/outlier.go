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
	// before and after are the wild points at its ends. The path is carried on over their times.
	before, after []point
}

// A run of wild points lasts at most this many seconds, or this many samples if that is more.
const (
	longestWild = 0.25
	mostWild    = 6
)

// dropWild removes wild positions and rotations, and cuts the runs at jumps.
func dropWild(runs [][]point, interval float64, level noise, detail fit.Bound) (parts []part) {
	longest := min(max(mostWild, int(longestWild/interval)), 100)
	sieves := func(level noise) (moves, turns sieve) {
		return sieve{move, interval, max(detail.Distance, 6*level.position.Len()), longest},
			sieve{turn, interval, max(detail.Angle, 6*level.rotation.Len()), longest}
	}
	for i, run := range runs {
		moves, turns := sieves(level)
		if len(run) < fewest {
			if len(run) > 2 || !stray(runs, i, 10*moves.least) {
				parts = append(parts, part{kept: run})
			}
			continue
		}
		// Where wild points are many they hide each other, and inflate the noise. So sift until few fall.
		kept := turns.sift(moves.sift(run))
		for before := len(run); before-len(kept) > len(kept)/200 && len(kept) >= 4*fewest; {
			moves, turns = sieves(estimateNoise(kept))
			before, kept = len(kept), turns.sift(moves.sift(kept))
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

// stray reports whether a run between long gaps is far from the well-tracked runs around it, as a
// false detection is.
func stray(runs [][]point, i int, far float64) bool {
	before := i == 0 || len(runs[i-1]) >= fewest && move(&runs[i-1][len(runs[i-1])-1], &runs[i][0]).Len() > far
	after := i == len(runs)-1 || len(runs[i+1]) >= fewest && move(&runs[i][0], &runs[i+1][0]).Len() > far
	return before && after && len(runs) > 1
}

// sieve finds wild points by their steps. However sharply a real object turns, its velocity over a
// step lies about between those of the steps before and after. A step far from that is a leap.
// Points between a leap away from the path and a leap back onto it are wild.
type sieve struct {
	delta    change
	interval float64
	// least is the size of the smallest leap, and longest the most points in a wild run.
	least   float64
	longest int
}

// velocity is in the direction of travel, so the sieve works backwards in time as well.
func (s sieve) velocity(a, b *point) motion.Vec3 { return s.delta(a, b).Scale(1 / s.span(a, b)) }

func (s sieve) span(a, b *point) float64 { return max(math.Abs(b.Time-a.Time), s.interval/2) }

// miss returns how far the step from a to b ends from where any blend of two velocities leads.
func (s sieve) miss(a, b *point, before, after motion.Vec3) float64 {
	v, along := s.velocity(a, b).Sub(before), after.Sub(before)
	if length := along.Dot(along); length > 0 {
		v = v.Sub(along.Scale(min(max(v.Dot(along)/length, 0), 1)))
	}
	return v.Len() * s.span(a, b)
}

// leap returns the size of the step from the last of kept to points[i], or zero if it is no leap.
func (s sieve) leap(kept, points []point, i int) float64 {
	n := len(kept)
	a, b := &kept[n-1], &points[i]
	before := s.velocity(&kept[n-2], a)
	var size float64
	if i+1 < len(points) {
		size = s.miss(a, b, before, s.velocity(b, &points[i+1]))
	} else {
		size = s.miss(a, b, before, before) - 2*before.Len()*s.span(a, b) // it may be a bounce
	}
	if size <= s.least*a.spread {
		return 0
	}
	// A bounce looks like a leap if the point after it is wild, but is no faster than the way in.
	speed := max(before.Len(), s.velocity(&kept[max(n-3, 0)], &kept[n-2]).Len())
	for j := i + 2; j < min(i+s.longest, len(points)) && s.velocity(a, b).Len() < 1.2*speed; j++ {
		size = min(size, s.miss(a, b, before, s.velocity(b, &points[j])), s.miss(a, b, before, s.velocity(&points[j-1], &points[j])))
	}
	// A leap stands out from how much the velocity changes around here, and from a run-up to it.
	var changes []float64
	for j := max(i-2*s.longest, 1); j < min(i+2*s.longest, len(points)-1); j++ {
		changes = append(changes, s.velocity(&points[j-1], &points[j]).Dist(s.velocity(&points[j], &points[j+1])))
	}
	usual := 4 * median(changes)
	if n >= 4 {
		earlier := s.velocity(&kept[n-3], &kept[n-2])
		usual = max(usual, 2*min(before.Dist(earlier), earlier.Dist(s.velocity(&kept[n-4], &kept[n-3]))))
	}
	if span := s.span(a, b); size <= max(s.least, usual*span*max(1, span/s.interval/4)) {
		return 0
	}
	return size
}

// sift returns the points that are not wild. It works outwards from a stretch with no leap, since
// the first points may themselves be wild.
func (s sieve) sift(points []point) []point {
	anchor, calm := 0, 0
	for i, from := 2, 0; i < len(points) && calm <= s.longest; i++ {
		if i-from >= 2 && s.leap(points[from:i], points, i) > 0 {
			from = i
		} else if i-from > calm {
			anchor, calm = from, i-from
		}
	}
	if calm < 4 {
		return points
	}
	middle := anchor + calm/2
	kept := s.follow(points, anchor+1, middle+1)
	all := append(slices.Clone(points[:anchor+1]), kept...)
	slices.Reverse(all)
	later := len(all) - 1 - middle
	kept = append(all[:later:later], s.follow(all, later, later+2)...)
	slices.Reverse(kept)
	return kept
}

// follow trusts points[from:next], and returns them with the later points that are not wild.
func (s sieve) follow(points []point, from, next int) []point {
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

// rejoin returns the first point that is back on the path after a leap to points[i]. Where none is
// near, the leap was real and it returns i, unless the take ends first.
func (s sieve) rejoin(kept, points []point, i int, size float64) int {
	a := &kept[len(kept)-1]
	before := s.velocity(&kept[len(kept)-2], a)
	for j := i + 1; j <= i+s.longest && j < len(points); j++ {
		after := before
		if j+3 < len(points) {
			after = middleOf(s.velocity(&points[j], &points[j+1]), s.velocity(&points[j+1], &points[j+2]), s.velocity(&points[j+2], &points[j+3]))
		} else if j+1 < len(points) {
			after = s.velocity(&points[j], &points[j+1])
		}
		off, back := s.miss(a, &points[j], before, after), s.miss(&points[j-1], &points[j], before, after)
		if back > s.least/2 && off < 0.4*min(size, back)+s.least/2 {
			return j
		}
	}
	// A small slip near the end is not worth the rest of the take.
	if rest := len(points) - i; rest <= s.longest && rest < len(points)/3 && size > s.least*math.Sqrt(float64(rest)) {
		return len(points)
	}
	return i
}

// cutAtJumps cuts at each leap that dwarfs the steps around it.
func (s sieve) cutAtJumps(points []point) (pieces [][]point) {
	from := 0
	for i := 2; i < len(points)-1; i++ {
		a, b := &points[i-1], &points[i]
		speed := max(s.velocity(&points[i-2], a).Len(), s.velocity(b, &points[i+1]).Len())
		if span := s.span(a, b); span < 3*s.interval && b.Time > a.Time && s.delta(a, b).Len() > 10*s.least+5*speed*span {
			pieces, from = append(pieces, points[from:i]), i
		}
	}
	return append(pieces, points[from:])
}

// middleOf returns the median along each axis.
func middleOf(a, b, c motion.Vec3) motion.Vec3 {
	middle := func(a, b, c float64) float64 { return max(min(a, b), min(max(a, b), c)) }
	return motion.Vec3{X: middle(a.X, b.X, c.X), Y: middle(a.Y, b.Y, c.Y), Z: middle(a.Z, b.Z, c.Z)}
}
