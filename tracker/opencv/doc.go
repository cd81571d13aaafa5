// Package opencv is the part of tracking that needs OpenCV: reading videos, cameras and photos, and
// detecting markers.
//
// It is built in with the tag "opencv". Without the tag it still compiles, finds nothing, and fails
// with [ErrUnavailable].
package opencv

import "github.com/kiseki-mr/kiseki/internal/camera/vision"

// ErrUnavailable is returned by a build without OpenCV.
var ErrUnavailable = vision.ErrUnavailable
