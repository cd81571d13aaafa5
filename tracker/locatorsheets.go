package tracker

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/odometry"
	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
	"github.com/kiseki-mr/kiseki/tracker/internal/six"
)

// sheetFinder measures sheets for the odometry. It looks for each where the odometry expects it, and runs the detector
// only now and then, on a part of the frame.
type sheetFinder struct {
	dictionary Dictionary
	sheets     []*sheet
	// searches counts the runs of the detector, frames all frames, and waited those since its last run.
	searches, frames, waited int
	// surveying makes the odometry win over a listed sheet that is far from where it is expected.
	surveying bool

	// The rest is about the present frame.
	frame      *image.Gray
	camera     Camera
	detections []Detection
	// anchor is a tracker that has just found the anchor, or nil.
	anchor *Tracker
	// jumped says that a listed sheet is far from where it was a frame ago.
	jumped    bool
	sightings []sheetSighting
}

// sheetSighting is a sheet in one frame. The fit's pose is the sheet's in the camera's frame.
type sheetSighting struct {
	sheet   *sheet
	fit     *fit
	corners []odometry.Corner
}

func newSheetFinder(anchor Target, groups [][]Marker) sheetFinder {
	return sheetFinder{dictionary: cmp.Or(anchor.Dictionary, RoomSheet(1).Dictionary), sheets: sheetsOf(anchor, groups)}
}

// begin starts on the present frame, and runs the detector if that is due. Distant markers show only at the full size, which is
// slow, so the searches take turns: the upper part, the lower part, and the whole at half the size. idle says that
// this frame has time for one.
func (s *sheetFinder) begin(camera Camera, haste float64, idle bool) {
	frame := s.frame
	s.camera, s.detections, s.anchor, s.frames = camera, nil, nil, s.frames+1
	s.jumped, s.waited = false, s.waited+1
	if soonest := 3 + int(4*haste); s.waited < soonest || !idle && s.waited < soonest+2 {
		return
	}
	s.waited = 0
	part, shrink := frame.Rect, 1
	s.searches++
	switch s.searches % 3 {
	case 0:
		shrink = 2
	case 1:
		part.Max.Y = part.Max.Y * 55 / 100
	case 2:
		part.Min.Y = part.Max.Y * 45 / 100
	}
	s.detections = MarkerDetector{}.Detect(frame.SubImage(part).(*image.Gray), s.dictionary, shrink*s.finestShrink())
}

// markers searches the whole frame, and returns the corners of its markers.
func (s *sheetFinder) markers() (found [][4]plane.Point) {
	for _, d := range (MarkerDetector{}).Detect(s.frame, s.dictionary, s.finestShrink()) {
		c := d.Corners
		found = append(found, [4]plane.Point{plane.Point(c[0]), plane.Point(c[1]), plane.Point(c[2]), plane.Point(c[3])})
	}
	return found
}

// finestShrink returns the least factor by which the frame is reduced for the detector, which bounds its time.
func (s *sheetFinder) finestShrink() int {
	return max(max(s.frame.Rect.Dx(), s.frame.Rect.Dy())/1300, 1)
}

// measure finds the sheets in the frame, whose node has about the right pose. If a listed sheet is so far from its place
// that the odometry must have gone astray, it reports that, and returns the camera's pose by that sheet.
func (s *sheetFinder) measure(o *odometry.Odometry, node *graph.Node) (camera motion.Pose, astray bool) {
	s.sightings = s.sightings[:0]
	var jumped bool
	for _, sheet := range s.sheets {
		f := s.find(sheet, node)
		if f != nil && sheet.agreed > 2 && !s.surveying && !o.Inertial() && swungRound(sheet, node, f) {
			sheet.agreed = 0
			return cameraBy(sheet, f), true
		}
		if f != nil && (sheet.landmark == nil || !plausiblePlace(o, sheet, node, f)) {
			if !sheet.certain(f) {
				f = nil
			} else if sheet.listed && !s.surveying {
				camera, astray, jumped = cameraBy(sheet, f), true, sheet.agreed > 0
				f = nil
			} else {
				// It is new, has been moved, or is a second copy.
				sheet.listed, sheet.landmark = false, odometry.NewSheet(sheet.points(), node.Mul(f.Pose))
			}
		}
		if f == nil {
			sheet.agreed = 0
			continue
		}
		if corners := sheet.corners(f); len(corners) > 0 {
			s.sightings = append(s.sightings, sheetSighting{sheet, f, corners})
		}
	}
	// If another listed sheet is where it should be, it is the first one that has been moved.
	astray = astray && !slices.ContainsFunc(s.sightings, func(seen sheetSighting) bool { return seen.sheet.listed })
	s.jumped = s.jumped || astray && jumped
	return camera, astray
}

// show gives the odometry what measure has found.
func (s *sheetFinder) show(o *odometry.Odometry) {
	for _, sighting := range s.sightings {
		o.See(sighting.sheet.landmark, sighting.corners)
	}
}

// find returns a sheet's fit, or nil. node may be nil if the camera's pose is not known.
func (s *sheetFinder) find(sheet *sheet, node *graph.Node) (best *fit) {
	sheet.camera, sheet.sweep = s.camera, sweep{}
	try := func(pose motion.Pose) {
		if node != nil {
			sheet.sweep = sweepFrom(node, pose, s.camera.Readout)
		}
		sheet.limitFaces(pose)
		if f := sheet.refine(s.frame, pose); f != nil && (best == nil || f.score > best.score) {
			best = f
		}
	}
	if s.anchor != nil && sheet.home {
		sheet.camera = s.anchor.camera
		return sheet.partOf(s.anchor.last)
	}
	detections := slices.Clone(s.detections)
	if node != nil && sheet.landmark != nil {
		expected := expectedPose(sheet, node)
		region := sheet.region(expected).Intersect(s.frame.Rect)
		if !region.Empty() {
			try(expected)
		}
		small := 4*region.Dx()*region.Dy() < s.frame.Rect.Dx()*s.frame.Rect.Dy()
		if best == nil && !region.Empty() && small && (sheet.agreed > 0 || s.frames%4 == 1) {
			detections = append(detections, MarkerDetector{}.Detect(s.frame.SubImage(region).(*image.Gray), s.dictionary, 1)...)
		}
	}
	if best == nil {
		for _, pose := range sheet.posesFromCorners(detections) {
			try(pose)
		}
	}
	// A fit that starts from the expected pose stays on that side of the sheet's two tilts, even if it is the wrong one.
	if best != nil && s.frames%3 == 0 {
		if other := best.flipped(); other != nil && other.penalty(best) > clearly {
			best = cmp.Or(sheet.refine(s.frame, other.Pose), best)
		}
	}
	return best
}

// expectedPose returns a sheet's pose in a frame. One that is larger than it should be looks nearer.
func expectedPose(sheet *sheet, node *graph.Node) motion.Pose {
	inRoom, scale := sheet.landmark.Pose()
	pose := node.Inverse().Mul(inRoom)
	pose.Position = pose.Position.Scale(1 / scale)
	return pose
}

// cameraBy returns the camera's pose that follows from a sheet's fit.
func cameraBy(sheet *sheet, f *fit) motion.Pose {
	inRoom, scale := sheet.landmark.Pose()
	return inRoom.Mul(motion.Pose{Position: f.Position.Scale(scale), Rotation: f.Rotation}.Inverse())
}

// sweepFrom returns how a sheet at a pose seems to move while the shutter of a moving camera passes.
func sweepFrom(node *graph.Node, pose motion.Pose, readout Readout) sweep {
	back := pose.Rotation.Inverse()
	turn, shift := back.Rotate(node.Turning), back.Rotate(node.Turning.Cross(pose.Position).Add(node.Moving))
	return sweep{readout: readout, velocity: six.Motion(turn.Scale(-1), shift.Scale(-1))}
}

// limitFaces skips all but the nearest of a large board's markers, which cost time and add little.
func (s *sheet) limitFaces(pose motion.Pose) {
	if len(s.faces) <= maxFaces {
		return
	}
	p, distances := matrixOf(pose), make([]float64, len(s.faces))
	for i := range s.faces {
		centre := p.apply(s.faces[i].centre)
		distances[i] = centre.Len()
		if pixel, ok := s.camera.Project(centre); !ok || !(image.Point{int(pixel.X), int(pixel.Y)}).In(image.Rect(0, 0, s.camera.Width, s.camera.Height)) {
			distances[i] += 100
		}
	}
	limit := slices.Sorted(slices.Values(distances))[maxFaces-1]
	for i := range s.faces {
		s.faces[i].skipped = distances[i] > limit
	}
}

// placeCamera returns the camera's pose from a sheet that is not listed, but whose place has been learnt.
func (s *sheetFinder) placeCamera() (motion.Pose, bool) {
	for _, sheet := range s.sheets {
		if sheet.listed || sheet.landmark == nil || !sheet.landmark.Placed() {
			continue
		}
		f := s.find(sheet, nil)
		if f != nil && sheet.certain(f) && f.cameraSigma() < maxStartSigma {
			return cameraBy(sheet, f), true
		}
	}
	return motion.Pose{}, false
}

// homeSigma returns the standard deviation with which the sheet at the origin alone places the camera in this frame. It is
// infinite if the sheet is not seen.
func (s *sheetFinder) homeSigma() float64 {
	if len(s.sightings) > 0 && s.sightings[0].sheet.home && s.sightings[0].sheet.listed {
		return s.sightings[0].fit.cameraSigma()
	}
	return math.Inf(1)
}

// forget drops the places of the sheets that are not listed.
func (s *sheetFinder) forget() {
	s.sightings = s.sightings[:0]
	for _, sheet := range s.sheets {
		sheet.agreed, sheet.disagreed = 0, 0
		if !sheet.listed {
			sheet.landmark = nil
		}
	}
}
