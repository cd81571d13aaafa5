package tracker

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// search is a [Locator]'s detector. A visitor looks away from the anchor most of the time, so it keeps the
// frames in which nothing is found cheap.
type search struct {
	// misses counts the frames since the anchor was last found.
	misses int
	// otherIDs are the markers that the last searches read, if none of them is the anchor's.
	otherIDs []int

	// The rest is about the current frame. whole is its bounds, and detections is all that was found in it.
	whole      image.Rectangle
	reduced    bool
	detections []Detection
}

const (
	// After this many misses, the last pose says nothing about where to look.
	maxMisses = 8
	// More markers than maxFaces cost time and add little. All are looked for again when fewer than minFaces
	// remain.
	maxFaces, minFaces = 12, 8
)

// fits returns what [Tracker.fits] does. If the lens is unsure, it may leave the tracker with another one.
func (s *search) fits(t *Tracker, frame *image.Gray, time float64, unsure bool) (found, other *fit) {
	s.whole, s.reduced, s.detections = frame.Rect, false, s.detections[:0]
	if s.misses == maxMisses {
		t.sightings = 0
	}
	found, other = t.fits(frame, time)
	if (found == nil || len(found.seen) < minFaces) && restoreFaces(t) {
		found, other = t.fits(frame, time)
	}
	ours := t.ownDetections(s.detections)
	if unsure && len(ours) > 0 && (found == nil || len(found.seen) < min(len(ours), minFaces)) {
		if better := withBetterFocal(t, frame, ours, found); better != nil {
			found, other = t.complete(frame, better, time)
		}
	}
	if found != nil || len(ours) > 0 {
		s.otherIDs = nil
	} else if len(s.detections) > 0 || s.thorough() {
		s.otherIDs = sortedIDs(s.detections)
	}
	s.misses++
	if found != nil {
		s.misses = 0
		limitFaces(t, found)
	}
	return found, other
}

// withBetterFocal looks for a focal length that fits the markers' corners far better than the tracker's, because
// one that is far off puts their edges out of reach. If that gives a better fit than best, which may be nil, it
// returns the fit and leaves the tracker with that lens. Otherwise it returns nil.
func withBetterFocal(t *Tracker, frame *image.Gray, ours []Detection, best *fit) *fit {
	fitCorners := func() (pose motion.Pose, misfit float64) {
		var corners []observation
		for _, d := range ours[:min(len(ours), minFaces)] {
			corners = append(corners, t.cornerObservations(d)...)
		}
		misfit = math.Inf(1)
		for _, start := range t.squarePoses(ours[0]) {
			e := solve(corners, estimate{Pose: start}, 10)
			if rms := weightedRMS(corners, e); rms < misfit {
				pose, misfit = e.Pose, rms
			}
		}
		return pose, misfit
	}
	believed, chosen := t.camera, t.camera
	start, least := fitCorners()
	least /= 1.5
	for _, degrees := range []float64{25, 40, 60, 80, 100, 120} {
		t.camera = CameraFromFOV(believed.Width, believed.Height, degrees*math.Pi/180)
		if pose, misfit := fitCorners(); misfit < least {
			chosen, start, least = t.camera, pose, misfit
		}
	}
	t.camera = chosen
	if chosen != believed {
		if f := t.refine(frame, start); f != nil && f.whole && (best == nil || f.score > best.score) {
			return f
		}
	}
	t.camera = believed
	return nil
}

// limitFaces makes the tracker skip all but the largest markers of a fit in the next frames. The choice then
// stays for as long as it can, because on bent paper each change moves the pose.
func limitFaces(t *Tracker, f *fit) {
	p := matrixOf(f.Pose)
	area := func(i int) float64 {
		face := &t.faces[i]
		centre := p.apply(face.centre)
		return face.facing(p) * face.axes[0].Dot(face.axes[0]) / centre.Dot(centre)
	}
	largest := slices.SortedFunc(slices.Values(f.seen), func(a, b int) int { return cmp.Compare(area(b), area(a)) })
	for _, i := range largest[min(len(largest), maxFaces):] {
		t.faces[i].skipped = true
	}
}

// restoreFaces undoes limitFaces, and reports whether any marker had been skipped.
func restoreFaces(t *Tracker) (some bool) {
	for i := range t.faces {
		some, t.faces[i].skipped = some || t.faces[i].skipped, false
	}
	return some
}

// thorough reports whether to search the current frame at its full size, which shows distant markers but is
// slow. It does so in every fourth frame, and after a second or so in every eighth.
func (s *search) thorough() bool { return s.misses%8 == 0 || s.misses%4 == 0 && s.misses < 32 }

// Detect implements [Detector].
func (s *search) Detect(frame *image.Gray, dictionary Dictionary, shrink int) []Detection {
	if frame.Rect == s.whole && shrink == 1 && !s.thorough() {
		if s.reduced {
			return nil
		}
		if max(s.whole.Dx(), s.whole.Dy()) >= 900 {
			shrink = 2
		}
	}
	s.reduced = s.reduced || shrink > 1
	found := MarkerDetector{}.Detect(frame, dictionary, shrink)
	s.detections = append(s.detections, found...)
	return found
}

func sortedIDs(detections []Detection) (ids []int) {
	for _, d := range detections {
		ids = append(ids, d.ID)
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}
