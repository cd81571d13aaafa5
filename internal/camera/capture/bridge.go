package capture

import (
	"cmp"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// When the anchor returns, the odometry may be off by this much, in metres and radians. If it is further off,
// something has misled it, and the gap's poses are not known.
const maxDrift, maxTurnDrift = 0.1, 0.1

// glimpseTime is the longest that the anchor is taken to need to leave the picture or to enter it, in seconds.
const glimpseTime = 0.5

// withoutGlimpses leaves out the sightings at the edges of each gap in which only a part of the anchor is seen,
// where the odometry can take their place. The last marker or two give a poor pose, and its error would be
// spread over the whole gap.
func (a anchorPath) withoutGlimpses() anchorPath {
	glimpse := make([]bool, len(a.sightings))
	// peel marks glimpses from the sighting at a gap's edge on, going away from the gap by steps of way.
	peel := func(edge, way int) {
		fullest := edge
		for i := edge; i >= 0 && i < len(a.sightings) && math.Abs(a.sightings[i].Time-a.sightings[edge].Time) <= glimpseTime; i += way {
			if _, known := a.odometryAt(a.sightings[i].Time); !known {
				break
			}
			if len(a.sightings[i].Markers) > len(a.sightings[fullest].Markers) {
				fullest = i
			}
		}
		for i := edge; i != fullest; i += way {
			glimpse[i] = true
		}
	}
	for i, sighting := range a.sightings {
		// A gap follows if the odometry has a pose before the next sighting.
		next, _ := searchTime(a.odometry, math.Nextafter(sighting.Time, math.Inf(1)))
		if next == len(a.odometry) {
			continue
		}
		if i+1 == len(a.sightings) {
			peel(i, -1)
		} else if a.odometry[next].Time < a.sightings[i+1].Time {
			peel(i, -1)
			peel(i+1, 1)
		}
	}
	all := a.sightings
	a.sightings = nil
	for i, sighting := range all {
		if !glimpse[i] {
			a.sightings = append(a.sightings, sighting)
		}
	}
	return a
}

// bridge returns the anchor's pose at a time between the sightings first and last, from the odometry. They are
// the same sighting if the anchor does not return.
//
// The odometry has drifted by the time that the anchor returns. It is corrected by a rigid motion, which goes
// evenly from the one that makes it meet the first sighting to the one that makes it meet the last.
func (a anchorPath) bridge(first, last int, time float64) (motion.Pose, bool) {
	camera, known := a.odometryAt(time)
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
	camera, known := a.odometryAt(a.sightings[i].Time)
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

// odometryAt returns the odometry's pose at a time, if it has one then or shortly before and after.
func (a anchorPath) odometryAt(time float64) (motion.Pose, bool) {
	path := a.odometry
	i, exact := searchTime(path, time)
	if exact {
		return path[i].Pose, true
	}
	if i == 0 || i == len(path) || path[i].Time-path[i-1].Time > longestInterpolation(a.photos) {
		return motion.Pose{}, false
	}
	return path[i-1].Lerp(path[i].Pose, (time-path[i-1].Time)/(path[i].Time-path[i-1].Time)), true
}

// searchTime returns the index of the first sample that is not before a time, and whether it is at that time.
func searchTime(path []motion.Sample, time float64) (int, bool) {
	return slices.BinarySearchFunc(path, time, func(s motion.Sample, t float64) int { return cmp.Compare(s.Time, t) })
}
