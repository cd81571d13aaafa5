package capture

import (
	"cmp"
	"image"
	"maps"
	"math"
	"reflect"
	"slices"

	"github.com/kiseki-mr/kiseki/tracker"
)

// Marker is a marker found in a frame.
type Marker struct {
	tracker.Detection
	Dictionary tracker.Dictionary
	// Sharp says that [tracker.Sharpen] refined the corners. If not, the marker is too blurred, too small or
	// too covered for that, and its corners may be off by several pixels.
	Sharp bool
}

// FindMarkers returns every marker of a dictionary in a frame, sorted by id. It searches at several scales.
// The camera may be a guess.
func FindMarkers(frame *image.Gray, camera tracker.Camera, dictionary tracker.Dictionary) (found []Marker) {
	for _, shrink := range shrinks(frame) {
		found = addMarkers(found, dictionary, tracker.MarkerDetector{}.Detect(frame, dictionary, shrink))
	}
	return sharpened(frame, camera, found)
}

// Markers returns those of [FindMarkers] whose corners are exact enough to measure with.
func Markers(frame *image.Gray, camera tracker.Camera, dictionary tracker.Dictionary) (sharp []tracker.Detection) {
	for _, marker := range FindMarkers(frame, camera, dictionary) {
		if marker.Sharp {
			sharp = append(sharp, marker.Detection)
		}
	}
	return sharp
}

// Identify returns the markers of all dictionaries in a frame. Those of the dictionary that has the most come
// first, and each dictionary's are sorted by id.
//
// Some dictionaries start with the same patterns, as 6X6_50 and 6X6_250 do. Of those it names the smallest that
// has all the markers. A marker that is in two unrelated dictionaries goes to the one with more markers here.
func Identify(frame *image.Gray) (markers []Marker) {
	// A family has the markers of the dictionaries that start with the same patterns.
	all, families := tracker.Dictionaries(), map[tracker.Dictionary][]Marker{}
	for _, shrink := range shrinks(frame) {
		found := tracker.MarkerDetector{}.DetectAll(frame, shrink)
		for _, dictionary := range all {
			if len(found[dictionary]) > 0 {
				family := smallestWith(dictionary, 0)
				families[family] = addMarkers(families[family], family, found[dictionary])
			}
		}
	}
	groups := slices.Collect(maps.Values(families))
	for _, group := range groups {
		highest := slices.MaxFunc(group, byID)
		for i := range group {
			group[i].Dictionary = smallestWith(highest.Dictionary, highest.ID)
		}
	}
	// A chance match is likelier with few cells and with many patterns, which settles a tie.
	slices.SortFunc(groups, func(a, b []Marker) int {
		p, q := a[0].Dictionary, b[0].Dictionary
		return cmp.Or(len(b)-len(a), len(q.Cells(0))-len(p.Cells(0)), p.Len()-q.Len(), cmp.Compare(p, q))
	})
	for _, group := range groups {
		group = slices.DeleteFunc(group, func(m Marker) bool { return covered(markers, m.Detection) })
		markers = append(markers, sharpened(frame, GuessCamera(frame), group)...)
	}
	return markers
}

// DictionaryNames remembers the dictionaries that [Identify] has named in a video.
type DictionaryNames []tracker.Dictionary

// Steady returns the largest dictionary so far that starts with the same patterns as this one. A marker thus
// keeps its dictionary's name when those with higher ids leave the picture.
func (names *DictionaryNames) Steady(dictionary tracker.Dictionary) tracker.Dictionary {
	for i, name := range *names {
		if samePatterns(name, dictionary) {
			if dictionary.Len() > name.Len() {
				(*names)[i] = dictionary
			}
			return (*names)[i]
		}
	}
	*names = append(*names, dictionary)
	return dictionary
}

// shrinks returns the reductions at which a frame is searched. A large photo needs several, to show markers
// whose edges are blurred over dozens of pixels.
func shrinks(frame *image.Gray) []int {
	all := []int{1}
	for shrink := 2; max(frame.Rect.Dx(), frame.Rect.Dy())/shrink >= 600; shrink *= 2 {
		all = append(all, shrink)
	}
	return all
}

// addMarkers appends the detections that are not among the markers yet.
func addMarkers(markers []Marker, dictionary tracker.Dictionary, detections []tracker.Detection) []Marker {
	for _, d := range detections {
		if !covered(markers, d) {
			markers = append(markers, Marker{Detection: d, Dictionary: dictionary})
		}
	}
	return markers
}

// covered reports whether one of the markers has nearly the same centre as a detection.
func covered(markers []Marker, d tracker.Detection) bool {
	p := d.Corners
	shortest := math.Inf(1)
	for i, corner := range p {
		shortest = min(shortest, math.Hypot(corner.X-p[(i+1)%4].X, corner.Y-p[(i+1)%4].Y))
	}
	return slices.ContainsFunc(markers, func(m Marker) bool {
		var x, y float64
		for i, q := range m.Corners {
			x, y = x+(q.X-p[i].X)/4, y+(q.Y-p[i].Y)/4
		}
		return math.Hypot(x, y) < shortest/4
	})
}

// sharpened refines the markers' corners where it can, and sorts the markers by id.
func sharpened(frame *image.Gray, camera tracker.Camera, markers []Marker) []Marker {
	for i := range markers {
		m := &markers[i]
		m.Detection, m.Sharp = tracker.Sharpen(frame, camera, m.Dictionary, m.Detection)
	}
	slices.SortStableFunc(markers, byID)
	return markers
}

func byID(a, b Marker) int { return cmp.Compare(a.ID, b.ID) }

// smallestWith returns the smallest dictionary that has one of a dictionary's markers under the same id.
func smallestWith(dictionary tracker.Dictionary, id int) tracker.Dictionary {
	all := tracker.Dictionaries()
	return all[slices.IndexFunc(all, func(d tracker.Dictionary) bool { return id < d.Len() && samePatterns(d, dictionary) })]
}

// samePatterns reports whether two dictionaries start with the same patterns, so that the smaller is part
// of the larger.
func samePatterns(a, b tracker.Dictionary) bool { return reflect.DeepEqual(a.Cells(0), b.Cells(0)) }

// GuessCamera returns a camera of the frame's size with a typical field of view.
func GuessCamera(frame *image.Gray) tracker.Camera {
	return tracker.CameraFromFOV(frame.Rect.Dx(), frame.Rect.Dy(), usualFOV)
}
