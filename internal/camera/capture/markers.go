package capture

import (
	"cmp"
	"image"
	"math"
	"reflect"
	"slices"

	"github.com/kiseki-mr/kiseki/tracker"
)

// Markers returns the markers of a dictionary in a frame, sorted by id, with their corners refined by
// [tracker.Sharpen]. It searches at several scales. The camera may be a guess.
func Markers(frame *image.Gray, camera tracker.Camera, dictionary tracker.Dictionary) (found []tracker.Detection) {
	for shrink := 1; shrink == 1 || max(frame.Rect.Dx(), frame.Rect.Dy())/shrink >= 600; shrink *= 2 {
		for _, d := range (tracker.MarkerDetector{}).Detect(frame, dictionary, shrink) {
			if slices.ContainsFunc(found, func(other tracker.Detection) bool { return overlap(d, other) }) {
				continue
			}
			if sharp, ok := tracker.Sharpen(frame, camera, dictionary, d); ok {
				found = append(found, sharp)
			}
		}
	}
	slices.SortStableFunc(found, func(a, b tracker.Detection) int { return cmp.Compare(a.ID, b.ID) })
	return found
}

// overlap reports whether two detections have nearly the same centre.
func overlap(a, b tracker.Detection) bool {
	p, q := a.Corners, b.Corners
	return math.Hypot(p[0].X+p[2].X-q[0].X-q[2].X, p[0].Y+p[2].Y-q[0].Y-q[2].Y) < math.Hypot(p[0].X-p[2].X, p[0].Y-p[2].Y)/3
}

// Identify returns the dictionary that has the most markers in a frame, and those markers. Some
// dictionaries start with the same patterns, as 6X6_50 and 6X6_250 do. Of those it names the smallest that
// has all the markers.
func Identify(frame *image.Gray) (best tracker.Dictionary, markers []tracker.Detection) {
	camera, all := GuessCamera(frame), tracker.Dictionaries()
	for i, dictionary := range all {
		if i+1 < len(all) && samePatterns(dictionary, all[i+1]) {
			continue
		}
		// A chance match is likelier with few cells, so a tie goes to the dictionary with more.
		found := Markers(frame, camera, dictionary)
		if len(found) > len(markers) || len(found) > 0 && len(found) == len(markers) && len(dictionary.Cells(0)) > len(best.Cells(0)) {
			best, markers = dictionary, found
		}
	}
	for _, dictionary := range all {
		if len(markers) > 0 && samePatterns(dictionary, best) && markers[len(markers)-1].ID < dictionary.Len() {
			return dictionary, markers
		}
	}
	return best, markers
}

// samePatterns reports whether two dictionaries start with the same patterns, so that the smaller is part
// of the larger.
func samePatterns(a, b tracker.Dictionary) bool { return reflect.DeepEqual(a.Cells(0), b.Cells(0)) }

// GuessCamera returns a camera of the frame's size with a typical field of view.
func GuessCamera(frame *image.Gray) tracker.Camera {
	return tracker.CameraFromFOV(frame.Rect.Dx(), frame.Rect.Dy(), usualFOV)
}
