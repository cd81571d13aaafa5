package fit

import (
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// pause is a run of targets over which the curve holds one pose.
type pause struct {
	first, last int
	pose        motion.Pose
}

const (
	// shortestPause is in seconds.
	shortestPause = 0.4
	// minDeparture is how far the path must move on both sides of a pause, as a multiple of the pause's
	// radius. It tells a pause from a slow drift, and from the moment of rest at the end of a swing.
	minDeparture = 10
)

// findPauses returns, in order, the runs in which the path stays still. A pose counts as still within a
// radius of jitter, which is kept between a tenth and a half of the bound.
func findPauses(targets []target, bound, jitter Bound) (pauses []pause) {
	radius := Bound{
		min(max(jitter.Distance, bound.Distance/10), bound.Distance/2),
		min(max(jitter.Angle, bound.Angle/10), bound.Angle/2),
	}
	for first := 0; first < len(targets)-1; {
		p := stillFrom(targets, first, radius)
		length := targets[p.last].Time - targets[first].Time
		if length >= shortestPause {
			earliest := 0
			if len(pauses) > 0 {
				earliest = pauses[len(pauses)-1].last + 1
			}
			p.widen(targets, earliest, radius)
			if p.isDistinct(targets, radius) && p.holds(targets) {
				pauses = append(pauses, p)
			}
		}
		for first = p.last + 1; first < len(targets) && targets[first].guide; {
			first++
		}
	}
	return join(pauses, targets, radius)
}

// join merges pauses that only noise has separated. It also extends a pause to the start or the end of
// the path, if that is as close in time and in pose.
func join(pauses []pause, targets []target, radius Bound) (joined []pause) {
	span := func(a, b pause) (pause, bool) {
		whole := pause{a.first, b.last, a.pose}
		if b.last == len(targets)-1 && a.first > 0 {
			whole.pose = b.pose
		}
		near := targets[b.first].Time-targets[a.last].Time < shortestPause && radius.scale(2).holds(a.pose, b.pose)
		return whole, near && whole.holds(targets)
	}
	last := len(targets) - 1
	for _, p := range slices.Concat([]pause{{0, 0, targets[0].Pose}}, pauses, []pause{{last, last, targets[last].Pose}}) {
		if n := len(joined); n > 0 && len(pauses) > 0 {
			if whole, ok := span(joined[n-1], p); ok {
				joined[n-1] = whole
				continue
			}
		}
		joined = append(joined, p)
	}
	return slices.DeleteFunc(joined, func(p pause) bool { return p.first == p.last })
}

// stillFrom returns the longest run from first that stays within radius of its running mean.
func stillFrom(targets []target, first int, radius Bound) pause {
	p, count := pause{first, first, targets[first].Pose}, 1.0
	for i := first + 1; i < len(targets); i++ {
		if targets[i].guide {
			continue
		}
		if !radius.holds(p.pose, targets[i].Pose) {
			break
		}
		count++
		p.last, p.pose = i, p.pose.Lerp(targets[i].Pose, 1/count)
	}
	return p
}

// widen extends p backwards, at most to earliest, over the samples that are within radius of its pose. A
// pause at either end of the path takes the pose of that end, because the curve must pass through it.
func (p *pause) widen(targets []target, earliest int, radius Bound) {
	for i := p.first - 1; i >= earliest && radius.holds(p.pose, targets[i].Pose); i-- {
		if !targets[i].guide {
			p.first = i
		}
	}
	if p.first == 0 {
		p.pose = targets[0].Pose
	} else if p.last == len(targets)-1 {
		p.pose = targets[p.last].Pose
	}
}

// isDistinct reports whether the path moves well away on both sides of p, within half of p's duration. A
// side at which the path ends counts too.
func (p pause) isDistinct(targets []target, radius Bound) bool {
	reach, far := (targets[p.last].Time-targets[p.first].Time)/2, radius.scale(minDeparture)
	leaves := func(from, step int) bool {
		for i := from; i >= 0 && i < len(targets); i += step {
			if !far.holds(p.pose, targets[i].Pose) {
				return true
			}
			if (targets[i].Time-targets[from].Time)*float64(step) > reach {
				break
			}
		}
		return from+step < 0 || from+step == len(targets)
	}
	return leaves(p.first, -1) && leaves(p.last, 1)
}

// holds reports whether p's pose is within the bound of every target in it, with no marked corner inside.
func (p pause) holds(targets []target) bool {
	for i := p.first; i <= p.last; i++ {
		if targets[i].marked && i > p.first && i < p.last {
			return false
		}
		if e := targets[i].errors(targets[i].residual(p.pose)); max(e[position], e[rotation]) > 1 {
			return false
		}
	}
	return true
}
