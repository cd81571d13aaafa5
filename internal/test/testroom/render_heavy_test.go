//go:build !race

package testroom_test

import (
	"bytes"
	"image"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testroom"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

var room = testroom.NewRoom(testroom.Classroom, 6, 5, 1)

// sweep passes the first sheet in a quick turn, which is at its middle after half a second.
func sweep(camera tracker.Camera) *testroom.Visit {
	path := testroom.NewPath(motion.Vec3{Y: 0.35, Z: 0.35}, motion.Vec3{X: 0.35}, 1).Look(motion.Vec3{X: -0.35}, 1)
	v := testroom.NewVisit(room, path, camera)
	v.Noise, v.ExposureTime, v.Sharpening = 0, 0, 0
	return v
}

// The tracker finds the pose from the markers' edges, and knows nothing of how they were drawn.
func TestHeavySheetsAreDrawnWhereTheTruthSays(t *testing.T) {
	for _, camera := range []tracker.Camera{testroom.Tablet(640, 480, 0), testroom.Tablet(640, 480, 0.03), testroom.Tablet(640, 480, 0.03).Turn()} {
		v := sweep(camera)
		follower, err := tracker.New(camera, room.Target(), tracker.MarkerDetector{})
		if err != nil {
			t.Fatal(err)
		}
		follower.FixReadout()
		var seen tracker.Sighting
		for i := 11; i <= 16; i++ {
			seen, _ = follower.Track(v.Frame(i), v.Truth(i).Time)
		}
		if miss := seen.Inverse().Position.Dist(v.Truth(16).Position); !(miss < 0.001) {
			t.Errorf("with the readout %v, the sheet puts the camera %.1f mm from its place", camera.Readout, 1000*miss)
		}
	}
}

// difference returns the root mean square difference in grey levels between a frame and the mean light of
// others, which may be a whole number of times larger.
func difference(frame *image.Gray, others ...*image.Gray) float64 {
	light, times := make([]float64, len(frame.Pix)), others[0].Stride/frame.Stride
	for _, other := range others {
		for i, level := range other.Pix {
			light[i/other.Stride/times*frame.Stride+i%other.Stride/times] += math.Pow(float64(level), 2.2) / float64(len(others)*times*times)
		}
	}
	var sum float64
	for i, level := range frame.Pix {
		sum += math.Pow(float64(level)-math.Pow(light[i], 1/2.2), 2)
	}
	return math.Sqrt(sum / float64(len(light)))
}

func TestHeavyFiltersGiveWhatManySamplesDo(t *testing.T) {
	camera := testroom.Tablet(160, 120, 0.02)
	large, _ := camera.Resize(640, 480)
	quick, fine := sweep(camera), sweep(large)
	fine.Blur *= 4
	if got := difference(quick.Frame(15), fine.Frame(15)); got > 2.5 {
		t.Errorf("a frame is %.1f grey levels from one with 16 samples a pixel", got)
	}

	blurred, sharp := sweep(camera), sweep(camera)
	blurred.ExposureTime, sharp.FPS = 0.042, 500
	var moments []*image.Gray
	for i := 240; i <= 260; i++ {
		moments = append(moments, sharp.Frame(i))
	}
	if got, without := difference(blurred.Frame(15), moments...), difference(moments[10], moments...); got > without/3 {
		t.Errorf("a blurred frame is %.1f grey levels from the mean of 21 moments, and a sharp one %.1f", got, without)
	}
}

func TestHeavyAFrameDependsOnlyOnItsTime(t *testing.T) {
	var last [2]*image.Gray
	for i, first := range []int{0, 20} {
		v := sweep(testroom.Tablet(100, 75, 0.02))
		v.Noise, v.Light = 2, testroom.ChangingLight(0.3, 0.6)
		v.Cross(0.6, 0.8, 1)
		for frame := first; frame <= 20; frame++ {
			last[i] = v.Frame(frame)
		}
	}
	if !bytes.Equal(last[0].Pix, last[1].Pix) {
		t.Error("a frame differs when those before it are left out")
	}
}

func TestHeavyTheBlankWallAndTheHandShowNothing(t *testing.T) {
	eye := room.Blank.Sub(motion.Vec3{Z: 1})
	v := testroom.NewVisit(room, testroom.NewPath(eye, room.Blank, 1).Stand(1).Look(motion.Vec3{}, 1).Stand(1).Stand(1).Covered(), testroom.Tablet(160, 120, 0))
	v.Noise = 0
	for frame, blank := range map[int]bool{10: true, 75: false, 105: true} {
		picture, steepest := v.Frame(frame), 0.0
		for i, level := range picture.Pix[picture.Stride:] {
			steepest = max(steepest, math.Abs(float64(level)-float64(picture.Pix[i])))
		}
		if steepest < 4 != blank {
			t.Errorf("the steepest edge of frame %d is of %v grey levels", frame, steepest)
		}
	}
}

func TestHeavyAFolderHasTheFramesAndTheMarkers(t *testing.T) {
	testvideo.Run(t, "ffmpeg", "-version")
	v, dir := sweep(testroom.Tablet(160, 120, 0.02)), t.TempDir()
	if err := v.Write(dir); err != nil {
		t.Fatal(err)
	}
	pixels := testvideo.Run(t, "ffmpeg", "-i", filepath.Join(dir, "video.mp4"), "-f", "rawvideo", "-pix_fmt", "gray", "-")
	frames := slices.Collect(slices.Chunk(pixels, 160*120))
	if len(frames) != 30 {
		t.Fatalf("the video has %d frames", len(frames))
	}
	if got := difference(v.Frame(15), &image.Gray{Pix: frames[15], Stride: 160}); got > 6 {
		t.Errorf("a frame of the video is %.1f grey levels off", got)
	}
	if target, err := tracker.LoadTarget(filepath.Join(dir, "room.json")); err != nil || len(target.Markers) != 30 {
		t.Errorf("the room has %d markers: %v", len(target.Markers), err)
	}
}

func BenchmarkFrame(b *testing.B) {
	v, frames := testroom.Named["hard"](), 0
	for ; b.Loop(); frames++ {
		v.Frame(frames * 7 % v.Frames())
	}
	b.ReportMetric(float64(b.Elapsed())/float64(frames*v.Camera.Width*v.Camera.Height), "ns/pixel")
}
