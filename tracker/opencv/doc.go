// Package opencv reads the frames of videos, cameras, streams and photos, upright and with their true times.
//
// It works in every build. With the build tag "opencv", videos and cameras are decoded by OpenCV, through cgo.
// Without it they are decoded by the program ffmpeg, which must be on the PATH. Photos need neither.
//
// It may import tracker, internal/format, and from internal/camera the packages ffmpeg, interlace and
// overlay. Start with [Open].
package opencv

import "github.com/kiseki-mr/kiseki/internal/camera/ffmpeg"

// ErrUnavailable is the error from [Open] if a source needs ffmpeg, and that is not installed. Its
// message names the command that installs it on this system.
var ErrUnavailable error = ffmpeg.MissingError{}
