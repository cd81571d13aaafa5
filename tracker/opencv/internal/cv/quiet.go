//go:build opencv

package cv

// #cgo pkg-config: opencv4
// #cgo CXXFLAGS: -std=c++11
// void kiseki_quiet(void);
import "C"

import (
	"os"
	"sync"
)

// Quiet silences OpenCV and its FFmpeg, which log to standard error what Kiseki already returns as errors. A
// user who sets their environment variables still gets their logs.
var Quiet = sync.OnceFunc(func() {
	if os.Getenv("OPENCV_LOG_LEVEL") == "" {
		C.kiseki_quiet()
	}
	if os.Getenv("OPENCV_FFMPEG_LOGLEVEL") == "" {
		_ = os.Setenv("OPENCV_FFMPEG_LOGLEVEL", "-8")
	}
})
