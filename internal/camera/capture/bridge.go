package capture

import (
	"cmp"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// When the anchor returns, the odometry may be off by this much, in metres and radians. If it is further off,
// something has misled it, and the gap's poses are not known.
const maxDrift, maxTurnDrift = 0.1, 0.1

// bridge returns the anchor's pose at a time between the sightings first and last, from the odometry. They are
// the same sighting if the anchor does not return.
//
// The odometry has drifted by the time that the anchor returns. It is corrected by a rigid motion, which goes
// evenly from the one that makes it meet the first sighting to the one that makes it meet the last.
func (a anchorPath) bridge(first, last int, time float64) (motion.Pose, bool) {
	camera, known := poseAt(a.odometry, time)
	if !known {
		return motion.Pose{}, false
	}
	from, to := a.correction(first), a.correction(last)
	if from.Position.Dist(to.Position) > maxDrift || from.Rotation.Angle(to.Rotation) > maxTurnDrift {
		return motion.Pose{}, false
	}
	if first != last {
		from = from.Lerp(to, (time-a.sightings[first].Time)/(a.sightings[last].Time-a.sightings[first].Time))
	}
	return from.Mul(camera).Inverse(), true
}

// correction returns the motion that takes the odometry's pose of the camera to that of sighting i. It is none
// if the odometry has no pose then.
func (a anchorPath) correction(i int) motion.Pose {
	camera, known := poseAt(a.odometry, a.sightings[i].Time)
	if !known {
		return motion.Pose{Rotation: motion.Identity()}
	}
	return camera.Mul(a.smoothed(i)).Inverse()
}

// leftBefore reports whether the odometry, before it was lost at a time, saw the camera leave the place of the
// anchor's last sighting.
func (a anchorPath) leftBefore(last tracker.Sighting, time float64) bool {
	from, _ := searchTime(a.odometry, last.Time)
	to, _ := searchTime(a.odometry, time)
	return to > from && pixelDistance(a.anchor, a.focal, last, a.odometry[to-1].Inverse()) > movingPixels
}

// poseAt returns a path's pose at a time, if it has one then or on both sides within maxGap.
func poseAt(path []motion.Sample, time float64) (motion.Pose, bool) {
	i, exact := searchTime(path, time)
	if exact {
		return path[i].Pose, true
	}
	if i == 0 || i == len(path) || path[i].Time-path[i-1].Time > maxGap {
		return motion.Pose{}, false
	}
	return path[i-1].Lerp(path[i].Pose, (time-path[i-1].Time)/(path[i].Time-path[i-1].Time)), true
}

// searchTime returns the index of the first sample that is not before a time, and whether it is at that time.
func searchTime(path []motion.Sample, time float64) (int, bool) {
	return slices.BinarySearchFunc(path, time, func(s motion.Sample, t float64) int { return cmp.Compare(s.Time, t) })
}
