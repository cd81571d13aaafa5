package capture

import (
	"cmp"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// trail is a camera's path by odometry, in the anchor's frame but for its drift.
type trail struct {
	samples []motion.Sample
	// reach is the longest time between samples over which a pose is interpolated.
	reach float64
	// jumps has the times at which the locator corrected itself at once.
	jumps []float64
}

// newTrail returns a locator's path without its jumps. Each becomes a step like the one before it, and the
// rest of the path is moved along, so that a correction shows as drift and can be spread over a gap.
func newTrail(located []motion.Sample, reach float64) trail {
	t, shift := trail{samples: slices.Clone(located), reach: reach}, motion.Pose{Rotation: motion.Identity()}
	for i, sample := range located {
		if i >= 2 && i+1 < len(located) && located[i+1].Time-located[i-2].Time <= 3*reach &&
			isSurprise(t.samples[i-2], t.samples[i-1], motion.Sample{Time: sample.Time, Pose: shift.Mul(sample.Pose)}) &&
			isSurprise(located[i+1], sample, located[i-1]) {
			shift = extrapolate(t.samples[i-2], t.samples[i-1], sample.Time).Mul(sample.Inverse())
			t.jumps = append(t.jumps, sample.Time)
		}
		t.samples[i].Pose = shift.Mul(sample.Pose)
	}
	return t
}

// extrapolate returns the pose at a time, of a steady motion from a to b.
func extrapolate(a, b motion.Sample, time float64) motion.Pose {
	return a.Lerp(b.Pose, (time-a.Time)/(b.Time-a.Time))
}

// isSurprise reports whether c is further from the motion of a and b than noise and a hand's acceleration explain.
func isSurprise(a, b, c motion.Sample) bool {
	const metres, radians, acceleration, turnAcceleration = 0.005, 0.01, 8, 30
	expected, squared := extrapolate(a, b, c.Time), (c.Time-b.Time)*(c.Time-a.Time)/2
	return expected.Position.Dist(c.Position) > metres+acceleration*squared || expected.Rotation.Angle(c.Rotation) > radians+turnAcceleration*squared
}

// at returns the pose at a time, if the trail has one then or shortly before and after.
func (t trail) at(time float64) (motion.Pose, bool) {
	i, exact := searchTime(t.samples, time)
	if exact {
		return t.samples[i].Pose, true
	}
	if i == 0 || i == len(t.samples) || t.samples[i].Time-t.samples[i-1].Time > t.reach {
		return motion.Pose{}, false
	}
	return extrapolate(t.samples[i-1], t.samples[i], time), true
}

// between returns the samples that lie after one time and before another.
func (t trail) between(from, to float64) []motion.Sample {
	first, exact := searchTime(t.samples, from)
	if exact {
		first++
	}
	end, _ := searchTime(t.samples, to)
	return t.samples[first:max(first, end)]
}

// searchTime returns the index of the first sample that is not before a time, and whether it is at that time.
func searchTime(path []motion.Sample, time float64) (int, bool) {
	return slices.BinarySearchFunc(path, time, func(s motion.Sample, t float64) int { return cmp.Compare(s.Time, t) })
}
