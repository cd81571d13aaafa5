package capture

import (
	"cmp"
	"errors"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

const (
	// maxGap is the longest time, in seconds, over which a moving camera's pose is interpolated.
	maxGap = 0.25
	// A camera counts as at rest during a gap if the anchor's corners move by less than restPixels, from
	// restTime seconds before the gap until restTime seconds after it.
	restPixels, restTime = 1.0, 0.5
	// steadyPixels is the largest difference between two poses of the anchor that is taken for noise.
	steadyPixels = 0.3
)

// longestInterpolation returns maxGap, or zero for photos, each of which may be taken from another place.
func longestInterpolation(photos bool) float64 {
	if photos {
		return 0
	}
	return maxGap
}

// moveToAnchor puts the take's poses in the anchor's frame, if the anchor was seen.
func (s *Session) moveToAnchor(t *Take) {
	if s.anchor == nil {
		return
	}
	located, warnings := s.odometer.finish(s.last)
	t.Warnings = append(t.Warnings, warnings...)
	path := anchorPath{s.anchor.path.Sightings(), newTrail(located, longestInterpolation(s.photos)), s.anchor.target, s.camera.Fx, s.photos}
	if !slices.ContainsFunc(path.sightings, s.isSurelyAnchor) {
		if s.settings.Anchor != nil {
			s.diagnoser.expected = s.target.target
			t.warn("the anchor was not found, so poses are in the camera's frame: %v",
				cmp.Or(s.diagnoser.explain(s.anchor.target, fileerr.NameAnchor), errors.New("keep it in view, sharp and well lit")))
		}
		return
	}
	path.place(t)
}

// place moves the take's rows into the anchor's frame, and leaves out those for which that is not known.
func (a anchorPath) place(t *Take) {
	var rows []tracker.Sighting
	var gaps [][2]float64
	var drift float64
	trimmed, origins, before := a.withoutGlimpses(), map[poseOrigin]int{}, observed
	for _, row := range t.Rows {
		anchor, how := trimmed.at(row.Time)
		if how == unknown {
			anchor, how = a.seenAt(row.Time)
		}
		if how == followed {
			drift = max(drift, trimmed.driftAround(row.Time))
		}
		switch {
		case how != unknown:
			row.Pose = anchor.Inverse().Mul(row.Pose)
			rows = append(rows, row)
		case before == unknown:
			gaps[len(gaps)-1][1] = row.Time
		default:
			gaps = append(gaps, [2]float64{row.Time, row.Time})
		}
		origins[how]++
		before = how
	}
	if len(rows) == 0 {
		t.warn("the anchor and the target were never seen together, so poses are in the camera's frame")
		return
	}
	if held := origins[assumed]; held > 0 {
		t.warn("the anchor was out of sight in %s, during which the camera is taken to have stayed at rest", plural(held, "frame"))
	}
	if drift > notableDrift {
		t.warn("with the anchor out of sight the camera's path drifted by %.0f cm, which was spread over that time: "+
			"check the calibration, and show the anchor more often", 100*drift)
	}
	if lost := origins[unknown]; lost > 0 {
		t.warn("left out %s, from %s, in which the camera moved with the anchor out of sight and could not be followed: "+
			"move a little with the anchor in view first, and keep a detailed background in view, or %v",
			plural(lost, "frame"), Stretches(gaps), fileerr.IgnoreAnchor)
	}
	t.Rows, t.Anchored, t.Bridged = rows, true, origins[followed]
}

// isSurelyAnchor reports whether a sighting can be trusted to be of the anchor. A lone marker with one of the
// default sheet's ids may belong to something else.
func (s *Session) isSurelyAnchor(a tracker.Sighting) bool {
	return s.settings.Anchor != nil || len(a.Markers) > 1+len(a.Conflicts)
}

// anchorPath is the anchor's pose in the camera's frame over time. focal is the focal length in pixels.
type anchorPath struct {
	sightings []tracker.Sighting
	odometry  trail
	anchor    tracker.Target
	focal     float64
	photos    bool
}

// poseOrigin says how the anchor's pose at some time is known: not at all, from a sighting at or near that
// time, by following the room, or by assuming that the camera stayed at rest.
type poseOrigin int

const (
	unknown poseOrigin = iota
	observed
	followed
	assumed
)

// at returns the anchor's pose at a time. It interpolates over a short gap between sightings. In a longer one it
// holds the pose if the camera was at rest, and otherwise takes the odometry's.
func (a anchorPath) at(time float64) (motion.Pose, poseOrigin) {
	i, exact := a.search(time)
	if exact {
		return a.smoothed(i), observed
	}
	first, last := max(i-1, 0), min(i, len(a.sightings)-1)
	before, after := a.sightings[first], a.sightings[last]
	if first != last && after.Time-before.Time <= longestInterpolation(a.photos) {
		return a.smoothed(first).Lerp(a.smoothed(last), (time-before.Time)/(after.Time-before.Time)), observed
	}
	// A camera that rests in one place on both sides of a gap has stayed there, which is surer than any odometry.
	rest, rests := a.restAround(first, last)
	if pose, known := a.bridge(first, last, time); known && (!rests || first == last) {
		return pose, followed
	}
	if !rests || first == last && a.leftBefore(first, time) {
		return motion.Pose{}, unknown
	}
	return rest, assumed
}

// seenAt returns the anchor's pose at a time, if it was seen then.
func (a anchorPath) seenAt(time float64) (motion.Pose, poseOrigin) {
	if i, exact := a.search(time); exact {
		return a.smoothed(i), observed
	}
	return motion.Pose{}, unknown
}

// search returns the index of the first sighting that is not before a time, and whether it is at that time.
func (a anchorPath) search(time float64) (int, bool) {
	return slices.BinarySearchFunc(a.sightings, time, func(s tracker.Sighting, t float64) int { return cmp.Compare(s.Time, t) })
}

// restAround returns the anchor's mean pose, if it rests from restTime before sighting first until restTime
// after sighting last.
func (a anchorPath) restAround(first, last int) (motion.Pose, bool) {
	before, after := a.sightings[first], a.sightings[last]
	for first > 0 && a.sightings[first].Time > before.Time-restTime {
		first--
	}
	for last < len(a.sightings)-1 && a.sightings[last].Time < after.Time+restTime {
		last++
	}
	moved := func(s tracker.Sighting) bool { return a.pixelDistance(s, before) > restPixels }
	if first == last || slices.ContainsFunc(a.sightings[first:last+1], moved) {
		return motion.Pose{}, false
	}
	return a.mean(first, last), true
}

// smoothed averages sighting i with its neighbours, as far as they differ from it by noise alone. This
// matters because an error in the anchor's rotation is multiplied by the target's distance from the anchor.
// The window is symmetric, so that a slow pan causes no lag.
func (a anchorPath) smoothed(i int) motion.Pose {
	reach := 0
	for reach < min(15, i, len(a.sightings)-1-i) &&
		max(a.pixelDistance(a.sightings[i], a.sightings[i-reach-1]), a.pixelDistance(a.sightings[i], a.sightings[i+reach+1])) < steadyPixels {
		reach++
	}
	return a.mean(i-reach, i+reach)
}

// mean returns the running average of the poses from first to last, inclusive.
func (a anchorPath) mean(first, last int) motion.Pose {
	mean := a.sightings[first].Pose
	for n, s := range a.sightings[first+1 : last+1] {
		mean = mean.Lerp(s.Pose, 1/float64(n+2))
	}
	return mean
}

func (a anchorPath) pixelDistance(p, q tracker.Sighting) float64 {
	return pixelDistance(a.anchor, a.focal, p, q.Pose)
}

// pixelDistance returns how far the corners of the markers seen in p move from p to q, at most.
func pixelDistance(anchor tracker.Target, focal float64, p tracker.Sighting, q motion.Pose) (pixels float64) {
	for _, marker := range anchor.Markers {
		if slices.Contains(p.Markers, marker.ID) {
			for _, corner := range marker.Corners {
				pixels = max(pixels, focal*p.Apply(corner).Unit().Dist(q.Apply(corner).Unit()))
			}
		}
	}
	return pixels
}
