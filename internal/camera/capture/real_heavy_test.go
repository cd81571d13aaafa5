//go:build !race

package capture_test

import (
	"image"
	_ "image/jpeg"
	_ "image/png"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/test/testdir"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

func recordShared(t *testing.T, dir, video, camera, target string) capture.Take {
	path := func(name string) string { return testdir.Shared(t, "data", dir, name) }
	settings := capture.Settings{Camera: new(must(tracker.LoadCamera(path(camera)))), Target: new(must(tracker.LoadTarget(path(target))))}
	return must(capture.Record(t.Context(), path(video), opencv.Options{}, settings, nil))
}

func TestHeavyVideosOfAnotherRenderer(t *testing.T) {
	for name, want := range map[string]struct {
		limits
		readout float64
	}{
		"circle": {limits{180, 0.05, 0.15, 1}, 0}, "tumble": {limits{180, 0.09, 0.35, 1}, 0}, "one-face": {limits{180, 0.17, 0.7, 2}, 0},
		"hand-webcam": {limits{180, 0.3, 1.5, 3}, 0.03}, "hand-phone": {limits{180, 0.3, 1, 2}, 0.014},
	} {
		data := must(os.ReadFile(testdir.Shared(t, "data/cube", name+".truth.csv")))
		truth := must(recorder.ReadTake(name, data, recorder.ReadOptions{})).Samples
		take := recordShared(t, "cube", name+".mp4", "camera.yml", "cube.json")
		want.check(t, take, func(t float64) motion.Pose { return truth[int(math.Round(30*t))].Pose })
		wantReadout(t, take.Shutter, tracker.Readout{Down: want.readout}, want.readout/20)
	}
}

func TestHeavyHandHeldBoard(t *testing.T) {
	take := recordShared(t, "photos/handheld-board", "chessboard.avi", "intrinsics.yml", "chessboardinfo_meters.yml")
	if len(take.Rows) != 147 || take.Residual() > 0.5 { // the first two frames are black, and the paper is bent
		t.Errorf("%d rows, with a residual of %.2f px", len(take.Rows), take.Residual())
	}
	for i, row := range take.Rows[1:] {
		if turn := row.Rotation.Angle(take.Rows[i].Rotation); turn > 0.06 {
			t.Errorf("it turns by %.2f rad at %.2f s", turn, row.Time)
		}
	}
}

func TestHeavyMarkersInPhotos(t *testing.T) {
	for name, want := range map[string][]int{
		"singlemarkersoriginal.jpg": {23, 40, 62, 98, 124, 203},
		"img_01.jpg":                {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16},
		"gboriginal.png":            nil, // its dictionary is not predefined
	} {
		file := must(os.Open(testdir.Shared(t, "data/photos/markers", name)))
		picture, _, err := image.Decode(file)
		file.Close()
		markers := capture.Identify(capture.Gray(must(picture, err)))
		var ids []int
		for _, m := range markers {
			ids = append(ids, m.ID)
			if m.ID == 40 && (m.Dictionary != "6X6_250" || math.Hypot(m.Corners[2].X-410, m.Corners[2].Y-350) > 1.5) {
				t.Errorf("marker 40 of %s is at %v", m.Dictionary, m.Corners)
			}
		}
		if !slices.Equal(ids, want) {
			t.Errorf("%s: found %v", name, ids)
		}
	}
}
