//go:build !opencv

package cv

import (
	"image"

	"github.com/kiseki-mr/kiseki/tracker"
)

// Detect finds nothing in this build.
func Detect(*image.Gray, int, int) []tracker.Detection { return nil }
