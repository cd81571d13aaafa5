//go:build !race

package capture_test

import (
	"fmt"
	"image"
	"image/png"
	"os"
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// listed describes each marker by its dictionary and its id, and marks those that are not sharp.
func listed(markers []capture.Marker) (names []string) {
	for _, m := range markers {
		names = append(names, fmt.Sprint(m.Dictionary, " ", m.ID, map[bool]string{false: " rough"}[m.Sharp]))
	}
	return names
}

// markerAt returns a marker that faces the webcam, in one of six places from left to right.
func markerAt(place int, dictionary tracker.Dictionary, id int) testvideo.Object {
	square := tracker.Marker{ID: id, Corners: [4]motion.Vec3{{Y: 0.1}, {X: 0.1, Y: 0.1}, {X: 0.1}, {}}}
	pose := motion.Pose{Position: motion.Vec3{X: 0.18*float64(place) - 0.5, Z: -1}, Rotation: motion.Exp(motion.Vec3{Z: 0.2})}
	return one(testvideo.Panels(tracker.Target{Dictionary: dictionary, Markers: []tracker.Marker{square}}), pose)
}

func TestHeavyMarkersThroughAWideLens(t *testing.T) {
	file := must(os.Open("testdata/wide-lens.png"))
	defer file.Close()
	var want []string
	for id := range 12 {
		want = append(want, fmt.Sprint("5X5_50 ", id))
	}
	if got := listed(capture.Identify(capture.Gray(must(png.Decode(file))))); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestHeavyMarkersOfSeveralDictionaries(t *testing.T) {
	frame := testvideo.NewRenderer(webcam).Frame(markerAt(0, "APRILTAG_36H11", 5), markerAt(1, "6X6_250", 120), markerAt(2, "6X6_50", 3),
		markerAt(3, "6X6_50", 3), markerAt(4, "4X4_50", 20), markerAt(5, "4X4_50", 8))
	want := []string{"6X6_250 3", "6X6_250 3", "6X6_250 120", "4X4_50 8", "4X4_50 20", "APRILTAG_36H11 5"}
	if got := listed(capture.Identify(frame)); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestHeavyABlurredMarkerIsListedButNotMeasured(t *testing.T) {
	frame := (&testvideo.Renderer{Camera: webcam, Blur: 4, Noise: 2, Wall: 200}).Frame(markerAt(2, "5X5_50", 1))
	if got := listed(capture.FindMarkers(frame, webcam, "5X5_50")); !slices.Equal(got, []string{"5X5_50 1 rough"}) {
		t.Errorf("got %q", got)
	}
	if got := capture.Markers(frame, webcam, "5X5_50"); got != nil {
		t.Errorf("measured %v", got)
	}
	wantText(t, capture.Explain(frame, false, tracker.DefaultCube()), "too blurred")
}

func TestHeavyAMarkerWithoutAMarginIsExplainedAtAnySize(t *testing.T) {
	renderer := &testvideo.Renderer{Camera: webcam, Blur: 0.7, Noise: 2, Wall: 20}
	for _, distance := range []float64{0.25, 0.4, 0.6, 0.8} {
		frame := renderer.Frame(one(testvideo.PanelsWithMargin(tracker.DefaultCube(), 0), tumbling(distance)(0)))
		wantText(t, capture.Explain(frame, false, tracker.DefaultCube()), "white margin")
	}
	if err := capture.Explain(image.NewGray(image.Rect(0, 0, 100, 1)), false, tracker.DefaultCube()); err != nil {
		t.Error(err)
	}
}

func TestHeavyADictionaryKeepsItsNameInAVideo(t *testing.T) {
	var names capture.DictionaryNames
	for _, step := range [][2]tracker.Dictionary{{"6X6_50", "6X6_50"}, {"6X6_250", "6X6_250"}, {"5X5_50", "5X5_50"}, {"6X6_100", "6X6_250"}} {
		if got := names.Steady(step[0]); got != step[1] {
			t.Errorf("%s is named %s, want %s", step[0], got, step[1])
		}
	}
}
