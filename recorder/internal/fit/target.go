package fit

import (
	"math"
	"slices"
	"sort"

	"github.com/kiseki-mr/kiseki/motion"
)

// Position and rotation are fitted side by side, as two groups of three numbers.
const (
	position = iota
	rotation
	groups
)

// target is a pose that the curve must pass near: a sample, a corner between samples, or a guide. The
// first two kinds are also called stops.
type target struct {
	motion.Sample
	// inverseBound is one over the error allowed. An angle is measured as twice the sine of half of it.
	inverseBound [groups]float64
	// guide marks a point that was interpolated between samples. Guides keep the curve from swinging out
	// where no sample would notice.
	guide bool
	// step is the time between the samples on either side of a guide.
	step           float64
	corner, marked bool
	// violated marks a target that has been outside the bound. From then on it is always a probe.
	violated bool
}

func newTarget(sample motion.Sample, allowed Bound) target {
	chord := 2 * math.Sin(min(allowed.Angle, math.Pi)/2)
	if allowed.Angle >= math.Pi {
		chord = allowed.Angle // any rotation will do
	}
	return target{Sample: sample, inverseBound: [groups]float64{1 / allowed.Distance, 1 / chord}}
}

// newTargets returns the stroke's samples, its corners and the guides between them, with strictly rising
// times. A guide's bound is wider by the uncertainty of its interpolation.
func newTargets(stroke Stroke, bound Bound) []target {
	stops := withCorners(merge(stroke.Samples, bound), stroke.Corners, bound)
	interval := (stops[len(stops)-1].Time - stops[0].Time) / float64(len(stops))
	targets := make([]target, 0, 3*len(stops))
	for i, a := range stops[:len(stops)-1] {
		b := stops[i+1]
		offset, slack := sagitta(stops, i)
		guide := newTarget(a.Sample, Bound{bound.Distance + slack.Distance, bound.Angle + slack.Angle})
		guide.guide, guide.step = true, b.Time-a.Time
		targets = append(targets, a)
		parts := 3 * min(max(1, int((b.Time-a.Time)/interval/2)), 10)
		move, turn := b.Position.Sub(a.Position), a.Rotation.To(b.Rotation)
		for part := 1; part < parts; part++ {
			u := float64(part) / float64(parts)
			guide.Time = a.Time + u*(b.Time-a.Time)
			guide.Position = a.Position.Add(move.Scale(u)).Add(offset[position].Scale(4 * u * (1 - u)))
			guide.Rotation = exp(turn.Add(offset[rotation].Scale(4*(1-u))), u).Mul(a.Rotation)
			targets = append(targets, guide)
		}
	}
	return append(targets, stops[len(stops)-1])
}

// merge replaces samples that have the same time by their mean. It tightens the bound there by their
// distance from the mean, so that the curve is within the bound of each of them if that is possible.
func merge(samples []motion.Sample, bound Bound) []target {
	targets := make([]target, 0, len(samples))
	for len(samples) > 0 {
		middle, n := samples[0], 1
		for ; n < len(samples) && samples[n].Time == middle.Time; n++ {
			middle.Pose = middle.Lerp(samples[n].Pose, 1/float64(n+1))
		}
		room := bound
		for _, s := range samples[1-min(n-1, 1) : n] {
			room.Distance = min(room.Distance, bound.Distance-s.Position.Dist(middle.Position))
			room.Angle = min(room.Angle, bound.Angle-s.Rotation.Angle(middle.Rotation))
		}
		room = Bound{max(room.Distance, bound.Distance/1000), max(room.Angle, bound.Angle/1000)}
		targets, samples = append(targets, newTarget(middle, room)), samples[n:]
	}
	return targets
}

// withCorners marks the stops that are corners. A corner between two samples gets a new stop, placed
// where the straight continuations of the two sides nearly meet.
func withCorners(stops []target, corners []Corner, bound Bound) []target {
	var added []target
	for _, c := range corners {
		t := c.Time
		i := sort.Search(len(stops), func(i int) bool { return stops[i].Time >= t })
		if i == 0 || i == len(stops) {
			continue
		}
		switch u := (t - stops[i-1].Time) / (stops[i].Time - stops[i-1].Time); {
		case u < 0.01 || i == len(stops)-1:
			stops[i-1].corner, stops[i-1].marked = true, c.Marked
		case u > 0.99 || i == 1:
			stops[i].corner, stops[i].marked = true, c.Marked
		default:
			a, b := extrapolate(stops[i-2], stops[i-1], t), extrapolate(stops[i], stops[i+1], t)
			corner := newTarget(motion.Sample{Time: t, Pose: a.Lerp(b, u)},
				Bound{2*bound.Distance + a.Position.Dist(b.Position), 2*bound.Angle + a.Rotation.Angle(b.Rotation)})
			corner.corner, corner.marked = true, c.Marked
			added = append(added, corner)
		}
	}
	if len(added) > 0 {
		stops = append(stops, added...)
		sort.Slice(stops, func(i, j int) bool { return stops[i].Time < stops[j].Time })
	}
	return slices.CompactFunc(stops, func(a, b target) bool { return a.Time == b.Time })
}

// extrapolate returns the pose at time t on the straight line through a and b.
func extrapolate(a, b target, t float64) motion.Pose {
	return a.Lerp(b.Pose, (t-a.Time)/(b.Time-a.Time))
}

// sagitta estimates how far the middle of the path between stops i and i+1 lies from their chord, and how
// uncertain that is. It fits one parabola through an earlier stop and one through a later stop. If both
// bend the same way it takes the flatter one, and otherwise the chord. That is the minmod limiter, and it
// keeps the path from overshooting next to a pause.
func sagitta(stops []target, i int) (offset [groups]motion.Vec3, uncertainty Bound) {
	a, b := &stops[i], &stops[i+1]
	length := b.Time - a.Time
	before, after := i, i+1
	for before > 0 && a.Time-stops[before].Time < length/2 && !stops[before].corner {
		before--
	}
	for after < len(stops)-1 && stops[after].Time-b.Time < length/2 && !stops[after].corner {
		after++
	}
	across := Chord(a.Sample, b.Sample)
	var sides [2]motion.Velocity
	for s, ends := range [2][2]*target{{&stops[before], a}, {b, &stops[after]}} {
		if span := ends[1].Time - ends[0].Time; span >= length/2 {
			v, share := Chord(ends[0].Sample, ends[1].Sample), float64(1-2*s)*length*length/(length+span)/4
			sides[s] = motion.Velocity{Linear: v.Linear.Sub(across.Linear).Scale(share), Angular: v.Angular.Sub(across.Angular).Scale(share)}
		}
	}
	var spread [groups]float64
	for g := range groups {
		flat, steep := *part(&sides[0], g), *part(&sides[1], g)
		if flat.Len() > steep.Len() {
			flat, steep = steep, flat
		}
		if flat.Dot(steep) > 0 {
			offset[g] = flat
		}
		spread[g] = steep.Dist(offset[g])
	}
	return offset, Bound{spread[position], spread[rotation]}
}
