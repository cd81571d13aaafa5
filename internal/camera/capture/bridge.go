package capture

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

const (
	// When the anchor returns, the odometry may be off by maxDrift, and by driftRate more for each second of the
	// gap. Both count metres and radians alike. If it is further off, something has misled it.
	maxDrift, driftRate = 0.1, 0.02
	// notableDrift is the drift, in metres, of which the author is told.
	notableDrift = 0.03
	// glimpseTime is the longest that the anchor is taken to need to leave the picture or to enter it, in seconds.
	glimpseTime = 0.5
)

// withoutGlimpses leaves out the sightings of a lone marker, and those at the edges of each gap in which only a
// part of the anchor is seen, where the odometry can take their place. They give a poor pose, and its error
// would be spread over the whole gap.
func (a anchorPath) withoutGlimpses() anchorPath {
	several := func(s tracker.Sighting) bool { return len(s.Markers) > 1 }
	replaceable := func(s tracker.Sighting) bool {
		_, known := a.odometry.at(s.Time)
		return known
	}
	all := a.sightings
	if slices.ContainsFunc(all, several) {
		all = slices.DeleteFunc(slices.Clone(all), func(s tracker.Sighting) bool { return !several(s) && replaceable(s) })
	}
	glimpse := make([]bool, len(all))
	// peel marks glimpses from the sighting at a gap's edge on, going away from the gap by steps of way.
	peel := func(edge, way int) {
		fullest := edge
		for i := edge; i >= 0 && i < len(all) && math.Abs(all[i].Time-all[edge].Time) <= glimpseTime && replaceable(all[i]); i += way {
			if len(all[i].Markers) > len(all[fullest].Markers) {
				fullest = i
			}
		}
		for i := edge; i != fullest; i += way {
			glimpse[i] = true
		}
	}
	for i := 1; i < len(all); i++ {
		if len(a.odometry.between(all[i-1].Time, all[i].Time)) > 0 {
			peel(i-1, -1)
			peel(i, 1)
		}
	}
	if last := len(all) - 1; len(a.odometry.between(all[last].Time, math.Inf(1))) > 0 {
		peel(last, -1)
	}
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
	camera, known := a.odometry.at(time)
	if !known {
		return motion.Pose{}, false
	}
	start, end := a.sightings[first].Time, a.sightings[last].Time
	from, leaves := a.correction(first)
	to, returns := a.correction(last)
	switch {
	case first != last && leaves && returns:
		metres, radians := a.drift(first, last)
		known, from = max(metres, radians) <= maxDrift+driftRate*(end-start), from.Lerp(to, (time-start)/(end-start))
	// With one end to tie it to, a jump on the way from there shows that the odometry was wrong.
	case leaves:
		known = !a.jumpsBetween(start, time)
	default:
		known, from = returns && !a.jumpsBetween(time, end), to
	}
	return from.Mul(camera).Inverse(), known
}

// correction returns the motion that takes the odometry's pose of the camera to that of sighting i, if the
// odometry has a pose then.
func (a anchorPath) correction(i int) (motion.Pose, bool) {
	camera, known := a.odometry.at(a.sightings[i].Time)
	if !known {
		return motion.Pose{}, false
	}
	return camera.Mul(a.smoothed(i)).Inverse(), true
}

// drift returns how far the odometry has strayed from sighting first to sighting last, or zero if that is not known.
func (a anchorPath) drift(first, last int) (metres, radians float64) {
	from, leaves := a.correction(first)
	camera, returns := a.odometry.at(a.sightings[last].Time)
	if !leaves || !returns {
		return 0, 0
	}
	reckoned, seen := from.Mul(camera), a.smoothed(last).Inverse()
	return reckoned.Position.Dist(seen.Position), reckoned.Rotation.Angle(seen.Rotation)
}

// driftAround returns the drift of the gap that a time lies in, in metres.
func (a anchorPath) driftAround(time float64) float64 {
	i, _ := a.search(time)
	metres, _ := a.drift(max(i-1, 0), min(i, len(a.sightings)-1))
	return metres
}

func (a anchorPath) jumpsBetween(from, to float64) bool {
	return slices.ContainsFunc(a.odometry.jumps, func(jump float64) bool { return min(from, to) < jump && jump <= max(from, to) })
}

// leftBefore reports whether the odometry saw the camera leave the place of the anchor's last sighting, before
// it was lost at a time.
func (a anchorPath) leftBefore(last int, time float64) bool {
	since := a.odometry.between(a.sightings[last].Time, time)
	correction, known := a.correction(last)
	return known && len(since) > 0 &&
		pixelDistance(a.anchor, a.focal, a.sightings[last], correction.Mul(since[len(since)-1].Pose).Inverse()) > movingPixels
}
