package overlay_test

import (
	"image"
	"image/color"
	"image/draw"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/camera/overlay"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/internal/test/testwait"
	"github.com/kiseki-mr/kiseki/tracker"
)

func grey(width, height int) *image.RGBA {
	frame := image.NewRGBA(image.Rect(0, 0, width, height))
	draw.Draw(frame, frame.Rect, image.NewUniform(color.Gray{100}), image.Point{}, draw.Src)
	return frame
}

func TestLinesLieOnThePictureWhateverItsShape(t *testing.T) {
	white := color.RGBA{255, 255, 255, 255}
	// One line ends far outside, as an axis that points at the camera does, and one has no length.
	lines := []overlay.Line{{tracker.Point{X: 40, Y: 20}, tracker.Point{X: 40, Y: 1e12}, white}, {Color: white}, {tracker.Point{X: math.NaN()}, tracker.Point{}, white}}
	for _, name := range []string{"12:30.mp4", "a.AVI"} {
		path := filepath.Join(t.TempDir(), name)
		w, err := overlay.NewWriter(path)
		if err != nil {
			t.Skip("skipped:", err)
		}
		testwait.Must(t, w.Write(grey(161, 121), 1, lines, "1.0 s: 3 markers"))
		testwait.Must(t, w.Write(grey(80, 120), 2, lines, "")) // stretched to fill the video
		testwait.Must(t, w.Write(grey(60, 120), 1, lines, "")) // between black bars, 50 pixels wide
		testwait.Must(t, w.Close())
		frames := testvideo.Run(t, "ffmpeg", "-i", path, "-f", "rawvideo", "-pix_fmt", "gray", "-")
		if len(frames) != 3*160*120 {
			t.Fatalf("%s has %d pixels", name, len(frames))
		}
		level := func(frame, x, y int) int { return int(frames[(120*frame+y)*160+x]) }
		for frame, x := range []int{40, 80, 90} {
			if level(frame, x, 80) < 180 || math.Abs(float64(level(frame, x-6, 80)-100)) > 15 {
				t.Errorf("%s: frame %d has %d on the line, and %d beside it", name, frame, level(frame, x, 80), level(frame, x-6, 80))
			}
		}
		if level(0, 0, 4) > 70 || level(2, 20, 60) > 15 {
			t.Errorf("%s: the caption's strip is %d, and the bar %d", name, level(0, 0, 4), level(2, 20, 60))
		}
	}
}

func TestAVideoThatCannotBeWrittenSaysWhy(t *testing.T) {
	if _, err := overlay.NewWriter("a.gif"); err == nil || !strings.Contains(err.Error(), ".mp4") {
		t.Errorf("got %v", err)
	}
	w, err := overlay.NewWriter(filepath.Join(t.TempDir(), "gone", "a.avi"))
	if err != nil {
		t.Skip("skipped:", err)
	}
	_ = w.Write(grey(64, 48), 1, nil, "") // ffmpeg may not have tried the file yet
	if err := w.Close(); err == nil || !strings.Contains(err.Error(), "No such file") {
		t.Errorf("got %v", err)
	}
}
