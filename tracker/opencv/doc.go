// Package opencv is the part of tracking that needs OpenCV: reading videos, cameras and photos, and
// detecting markers.
//
// OpenCV is linked in by the build tag "opencv". Without the tag the package still compiles, but it finds
// nothing and fails with [ErrUnavailable].
//
// It may import tracker, internal/format and internal/camera/vision. Start with [Open] and [Detector].
package opencv

import "github.com/kiseki-mr/kiseki/internal/camera/vision"

// ErrUnavailable is returned by a build without OpenCV.
var ErrUnavailable = vision.ErrUnavailable
