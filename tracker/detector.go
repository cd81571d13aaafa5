package tracker

import (
	"image"

	"github.com/kiseki-mr/kiseki/tracker/internal/detect"
)

// MarkerDetector is the [Detector] for every [Dictionary]. It is pure Go, and safe for concurrent use.
type MarkerDetector struct{}

// Detect implements [Detector]. It finds nothing for an unknown dictionary.
func (MarkerDetector) Detect(frame *image.Gray, dictionary Dictionary, shrink int) (found []Detection) {
	if dictionary.Len() == 0 {
		return nil
	}
	for _, marker := range detect.Find(frame, shrink, dictionary.spec().codebook()) {
		found = append(found, detectionOf(marker))
	}
	return found
}

// DetectAll is Detect for every dictionary at once, in one search of the frame. A marker that is in several
// dictionaries, as those of 6X6_50 are in 6X6_100, is listed under each one that it matches best.
func (MarkerDetector) DetectAll(frame *image.Gray, shrink int) map[Dictionary][]Detection {
	books := make([]*detect.Codebook, len(dictionarySpecs))
	for i, spec := range dictionarySpecs {
		books[i] = spec.codebook()
	}
	found := map[Dictionary][]Detection{}
	for _, marker := range detect.Find(frame, shrink, books...) {
		name := dictionarySpecs[marker.Book].name
		found[name] = append(found[name], detectionOf(marker))
	}
	return found
}

func detectionOf(marker detect.Marker) Detection {
	d := Detection{ID: marker.ID}
	for i, corner := range marker.Corners {
		d.Corners[i] = Point(corner)
	}
	return d
}
