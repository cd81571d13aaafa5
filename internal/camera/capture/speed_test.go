//go:build unix

package capture_test

import (
	"syscall"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/test/testdir"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

func usage() (u syscall.Rusage) {
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &u)
	return u
}

// BenchmarkFrame gives the processor time of a whole session over its frames, without decoding, as
// bench/tracker/opencv_track.py counts it.
func BenchmarkFrame(b *testing.B) {
	for _, video := range []struct{ name, dir, file, camera, target string }{
		{"hand-webcam", "cube", "hand-webcam.mp4", "camera.yml", "cube.json"},
		{"hand-phone", "cube", "hand-phone.mp4", "camera.yml", "cube.json"},
		{"circle", "cube", "circle.mp4", "camera.yml", "cube.json"},
		{"tumble", "cube", "tumble.mp4", "camera.yml", "cube.json"},
		{"one-face", "cube", "one-face.mp4", "camera.yml", "cube.json"},
		{"handheld", "photos/handheld-board", "chessboard.avi", "intrinsics.yml", "chessboardinfo_meters.yml"},
	} {
		b.Run(video.name, func(b *testing.B) {
			path := func(name string) string { return testdir.Shared(b, "data", video.dir, name) }
			settings := capture.Settings{Camera: new(must(tracker.LoadCamera(path(video.camera)))), Target: new(must(tracker.LoadTarget(path(video.target))))}
			source := must(opencv.Open(path(video.file), opencv.Options{}))
			defer source.Close()
			var frames []opencv.Frame
			for frame, err := range source.Frames(b.Context()) {
				frames = append(frames, opencv.Frame{Time: frame.Time, Gray: capture.Clone(must(frame, err).Gray)})
			}
			before := usage()
			for b.Loop() {
				session := must(capture.NewSession(settings))
				for _, frame := range frames {
					must(session.Track(frame.Gray, frame.Time))
				}
				must(session.Finish())
			}
			after := usage()
			spent := after.Utime.Nano() + after.Stime.Nano() - before.Utime.Nano() - before.Stime.Nano()
			b.ReportMetric(float64(spent)/1e6/float64(b.N*len(frames)), "cpu-ms/frame")
		})
	}
}
