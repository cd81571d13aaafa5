package opencv

import (
	"image"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv/internal/cv"
)

// Detector is OpenCV's ArUco detector as a [tracker.Detector]. It is safe for concurrent use.
type Detector struct{}

// Detect implements [tracker.Detector].
func (Detector) Detect(frame *image.Gray, dictionary tracker.Dictionary, shrink int) (distinct []tracker.Detection) {
	number := slices.Index(tracker.Dictionaries(), dictionary)
	shrink = max(shrink, 1)
	if number < 0 || min(frame.Rect.Dx(), frame.Rect.Dy()) < 12*shrink {
		return nil
	}
	for _, found := range cv.Detect(frame, number, shrink) {
		for i, p := range found.Corners {
			found.Corners[i] = tracker.Point{X: p.X + float64(frame.Rect.Min.X), Y: p.Y + float64(frame.Rect.Min.Y)}
		}
		// OpenCV thresholds the image several times, and may report the same marker once for each.
		same := func(d tracker.Detection) bool {
			return d.ID == found.ID && distance(d.Corners[0], found.Corners[0]) < distance(d.Corners[0], d.Corners[2])/4
		}
		if !slices.ContainsFunc(distinct, same) {
			distinct = append(distinct, found)
		}
	}
	return distinct
}

func distance(p, q tracker.Point) float64 { return math.Hypot(p.X-q.X, p.Y-q.Y) }
