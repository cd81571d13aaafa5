//go:build !race

package capture_test

import (
	"math"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

func TestHeavySourcesAsCamerasWriteThem(t *testing.T) {
	video, dir := testvideo.Circle(t), t.TempDir()
	truth := func(t float64) motion.Pose { return testvideo.OnCircle(2 * math.Pi * t / 3) }
	convert := func(from, name string, options string) string {
		path := filepath.Join(dir, name)
		testvideo.Run(t, "ffmpeg", slices.Concat([]string{"-i", from}, strings.Fields(options), []string{path})...)
		return path
	}
	record := func(path string, camera tracker.Camera, mirror bool) capture.Take {
		return must(capture.Record(t.Context(), path, opencv.Options{}, capture.Settings{Camera: &camera, Mirror: mirror}, nil))
	}
	// Frames are dropped unevenly, up to the very end.
	variable := convert(video.Path, "variable.mp4", "-vf select='not(n)+mod(n,4)*mod(n,3)' -fps_mode vfr -preset superfast -crf 18 -movflags faststart")
	t.Run("variable rate", func(t *testing.T) {
		take := record(variable, webcam, false)
		(limits{46, 0.2, 0.5, 1}).check(t, take, truth)
		if len(take.Warnings) > 0 {
			t.Error(take.Warnings)
		}
	})
	t.Run("a stated rate that is not the frames'", func(t *testing.T) {
		path := convert(video.Path, "slow.mkv", "-frames:v 20 -vf fps=120,select='not(mod(n,4))' -fps_mode vfr -preset superfast -crf 18")
		limits{20, 0.2, 0.7, 1}.check(t, record(path, webcam, false), truth)
	})
	t.Run("mirrored at half size", func(t *testing.T) {
		limits{20, 0.8, 1.5, 1}.check(t, record(convert(video.Path, "mirrored.avi", "-vf hflip,scale=320:240 -frames:v 20 -c:v mjpeg -q:v 2"), webcam, true), truth)
	})
	t.Run("truncated", func(t *testing.T) {
		data, cut := must(os.ReadFile(variable)), filepath.Join(dir, "cut.mp4")
		if err := os.WriteFile(cut, data[:len(data)*6/10], 0o666); err != nil {
			t.Fatal(err)
		}
		take := record(cut, webcam, false)
		limits{15, 0.2, 0.5, 1}.check(t, take, truth)
		wantText(t, take.Warnings, "cut off")
	})
}

// The process's resident size shows a leak in OpenCV's heap too. A single leaked frame in a hundred
// would add 6 MB.
func TestHeavyMemoryStaysFlat(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: it tracks 10,000 frames, and runs in make test-long")
	}
	if _, err := os.Stat("/proc/self/statm"); err != nil {
		t.Skip("skipped: the resident size is read from /proc")
	}
	short, long := filepath.Join(t.TempDir(), "short.mp4"), filepath.Join(t.TempDir(), "long.mp4")
	testvideo.Run(t, "ffmpeg", "-i", testvideo.Circle(t).Path, "-vf", "scale=320:240,drawbox=t=fill:enable='between(n,40,42)'", "-preset", "ultrafast", short)
	testvideo.Run(t, "ffmpeg", "-stream_loop", "111", "-i", short, "-c", "copy", long)
	resident := map[int]int{}
	take := must(capture.Record(t.Context(), long, opencv.Options{}, capture.Settings{Camera: &webcam}, func(p capture.Progress) error {
		if p.Done == 2000 || p.Done == 10000 {
			debug.FreeOSMemory()
			resident[p.Done] = os.Getpagesize() * must(strconv.Atoi(strings.Fields(string(must(os.ReadFile("/proc/self/statm"))))[1]))
		}
		return nil
	}))
	growth := resident[10000] - resident[2000]
	t.Logf("grew by %d kB", growth>>10)
	if growth > 6<<20 || len(take.Rows) != 112*87 {
		t.Errorf("memory went from %d to %d bytes, with %d rows", resident[2000], resident[10000], len(take.Rows))
	}
}
