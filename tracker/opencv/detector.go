package opencv

import (
	"image"

	"github.com/kiseki-mr/kiseki/tracker"
)

// Detector does the same as [tracker.MarkerDetector], which new code should use. It works in every build,
// and is safe for concurrent use.
type Detector struct{}

// Detect implements [tracker.Detector].
func (Detector) Detect(frame *image.Gray, dictionary tracker.Dictionary, shrink int) []tracker.Detection {
	return tracker.MarkerDetector{}.Detect(frame, dictionary, shrink)
}
