package capture

import (
	"image"
	"maps"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// assemblyCheck finds markers that are not where the target's file has them, such as a face that was glued
// on rotated. Alone, such a marker gives a wrong pose with a small residual. Only a frame that shows it
// beside another marker reveals the fault.
type assemblyCheck struct {
	// checks counts the checks so far, and wait is the number of frames until the next.
	checks, wait int
	// disagreements counts, for each pair of ids in rising order, the frames in which no one pose explained
	// both markers.
	disagreements map[[2]int]int
}

// minCheckInterval is the fewest frames from one check to the next.
const minCheckInterval = 4

// check runs the detector over the target if only one marker is seen, or if a marker that faces the camera
// is missing. It notes each marker that it finds out of place. A finger also makes markers go missing, so
// the checks become rarer as they add up.
func (a *assemblyCheck) check(frame *image.Gray, camera *tracker.Camera, target tracker.Target, s tracker.Sighting) {
	missing := func(m tracker.Marker) bool {
		right, down := m.Axes()
		return !slices.Contains(s.Markers, m.ID) && s.Rotation.Rotate(right.Cross(down).Unit()).Dot(s.Apply(m.Centre()).Unit()) > 0.3
	}
	// A wrong pose matches one marker, and at most the outlines of two more. So a pose with four is right.
	a.wait--
	if a.wait > 0 || len(s.Markers) > 3 || len(s.Markers) > 1 && !slices.ContainsFunc(target.Markers, missing) {
		return
	}
	a.checks++
	a.wait = minCheckInterval + a.checks/4
	places, box := project(camera, target, s.Pose)
	box = box.Inset(-max(box.Dx(), box.Dy()) / 2).Add(frame.Rect.Min)
	found := tracker.MarkerDetector{}.Detect(frame.SubImage(box).(*image.Gray), target.Dictionary, 1+min(box.Dx(), box.Dy())/600)
	var right, wrong []int
	for _, d := range found {
		if place, known := places[d.ID]; known && inPlace(d, place, frame.Rect.Min) {
			right = append(right, d.ID)
		} else if known && !slices.Contains(s.Markers, d.ID) {
			wrong = append(wrong, d.ID)
		}
	}
	for _, r := range right {
		for _, w := range wrong {
			if a.disagreements == nil {
				a.disagreements = map[[2]int]int{}
			}
			a.disagreements[[2]int{min(r, w), max(r, w)}]++
		}
	}
}

// project returns the corners of each marker in pixels, and the box round them all.
func project(camera *tracker.Camera, target tracker.Target, pose motion.Pose) (places map[int][4]tracker.Point, box image.Rectangle) {
	places = map[int][4]tracker.Point{}
markers:
	for _, marker := range target.Markers {
		var place [4]tracker.Point
		for i, corner := range marker.Corners {
			p, ok := camera.Project(pose.Apply(corner))
			if !ok || math.Hypot(p.X, p.Y) > 1e5 {
				continue markers
			}
			place[i], box = p, box.Union(image.Rect(int(p.X), int(p.Y), int(p.X)+1, int(p.Y)+1))
		}
		places[marker.ID] = place
	}
	return places, box
}

// inPlace reports whether a detection's corners are near their projected places. The limit is loose, to
// allow for a poor calibration: a marker that is rotated by 90° has each corner off by a whole side.
func inPlace(d tracker.Detection, place [4]tracker.Point, origin image.Point) bool {
	var miss, outline float64
	for i, p := range d.Corners {
		next := d.Corners[(i+1)%4]
		miss += math.Hypot(p.X-float64(origin.X)-place[i].X, p.Y-float64(origin.Y)-place[i].Y)
		outline += math.Hypot(p.X-next.X, p.Y-next.Y)
	}
	return miss < 0.6*outline
}

// warn adds a warning if markers have disagreed. If one marker is part of every disagreement, the warning
// names that one.
func (a *assemblyCheck) warn(t *Take) {
	partners, pairs, frames := map[int]int{}, 0, 0
	for pair, count := range a.disagreements {
		together := 0
		for _, row := range t.Rows {
			if slices.Contains(row.Markers, pair[0]) && slices.Contains(row.Markers, pair[1]) {
				together++
			}
		}
		// If the two markers mostly agree, it was the pose that was wrong in those frames, not the target.
		if together > minCheckInterval*count {
			continue
		}
		partners[pair[0]]++
		partners[pair[1]]++
		pairs, frames = pairs+1, frames+count
	}
	if frames < 2 {
		return
	}
	ids := slices.Sorted(maps.Keys(partners))
	suspects := slices.DeleteFunc(slices.Clone(ids), func(id int) bool { return partners[id] < pairs })
	const remedy = "glued on turned or on the wrong face, which makes the pose jump: compare it with the printed net"
	switch len(suspects) {
	case 1:
		t.warn("marker %d is not where the target has it, and may be %s", suspects[0], remedy)
	case 2:
		t.warn("markers %d and %d do not lie to each other as the target has them, and one may be %s", suspects[0], suspects[1], remedy)
	default:
		t.warn("the markers %v do not lie to each other as the target has them, which makes the pose jump: "+
			"compare it with the printed net, or check that its file lists each one's corners clockwise from the top left", ids)
	}
}
