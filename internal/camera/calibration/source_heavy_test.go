//go:build !race

package calibration_test

import (
	"image"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/camera/calibration"
	"github.com/kiseki-mr/kiseki/internal/test/testboard"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/internal/test/testwait"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// photos renders ten photos of a board into a folder. Each has the next of the displays as its orientation.
func photos(t *testing.T, camera tracker.Camera, board []testvideo.Panel, displays ...testvideo.Display) string {
	dir, renderer, hand := t.TempDir(), testvideo.NewRenderer(camera), testboard.Hand(camera, 1)
	for i := range 10 {
		testvideo.WritePhoto(t, dir, i, renderer.Frame(testvideo.Object{Panels: board, Pose: hand(0.6 * float64(i))}), displays[i%len(displays)])
	}
	return dir
}

func fromSource(t *testing.T, name string, settings calibration.Settings) calibration.Result {
	t.Helper()
	result, err := calibration.FromSource(t.Context(), name, opencv.Options{}, settings, nil)
	testwait.Must(t, err)
	return result
}

func TestHeavyPhotosOfAnyOrientationGiveTheSensor(t *testing.T) {
	var turns []testvideo.Display
	for _, display := range testvideo.Displays {
		if !display.Mirrors() {
			turns = append([]testvideo.Display{display}, turns...)
		}
	}
	camera := testboard.Fisheye(640, 480)
	camera.Cx, camera.Cy = camera.Cx+12, camera.Cy-7
	result := fromSource(t, photos(t, camera, testvideo.Panels(tracker.DefaultBoard()), turns...), calibration.Settings{})
	if got := result.Camera; got.Width != 640 || !got.Fisheye || result.Views != 10 || result.Shutter.Measured || testboard.LensError(got, camera) > 0.5 {
		t.Errorf("got %+v", result)
	}
	if degrees := calibration.FieldOfView(result.Camera) * 180 / math.Pi; math.Abs(degrees-135.3) > 1 {
		t.Errorf("the field of view is %.1f°", degrees)
	}
}

// This board's markers include those of the default board, in other places.
func TestHeavyAChArUcoBoardIsTakenAsAChessboard(t *testing.T) {
	camera := testboard.Wide(640, 480)
	dir := photos(t, camera, testboard.Chessboard(9, 6, 0.75), testvideo.Displays[0])
	result := fromSource(t, dir, calibration.Settings{Readout: new(0.02)})
	if got := result.Camera; got.Fisheye || got.Readout.Down != 0.02 || testboard.LensError(got, camera) > 0.5 {
		t.Errorf("got %+v", result)
	}
	for _, size := range []image.Point{{10, 7}, {8, 6}} {
		_, err := calibration.FromSource(t.Context(), dir, opencv.Options{}, calibration.Settings{Board: calibration.Board{Chessboard: size}}, nil)
		if err == nil || !strings.Contains(err.Error(), "but one of 9x6") {
			t.Errorf("size %v: got %v", size, err)
		}
	}
}

// video renders a hand-held board, at 15 frames a second so that there are few to render.
func video(t *testing.T, camera tracker.Camera, board []testvideo.Panel, frames int) string {
	path, renderer, hand := filepath.Join(t.TempDir(), "board.y4m"), testvideo.NewRenderer(camera), testboard.Hand(camera, 2)
	testwait.Must(t, testvideo.WriteY4M(path, 15, frames, func(i int) *image.Gray {
		return renderer.Moving(float64(i)/15, func(time float64) []testvideo.Object { return []testvideo.Object{{Panels: board, Pose: hand(time)}} })
	}))
	return path
}

func TestHeavyAVideoGivesTheShutterAndABetterLens(t *testing.T) {
	for name, c := range map[string]struct {
		board   []testvideo.Panel
		readout tracker.Readout
		frames  int
		// rate is that of the file. Above 15 it repeats frames.
		rate string
	}{
		"chessboard":       {testboard.Chessboard(9, 6, 0), tracker.Readout{Down: 0.03}, 40, "30"},
		"markers sideways": {testvideo.Panels(tracker.DefaultBoard()), tracker.Readout{Right: -0.03}, 90, "15"},
		"global":           {testboard.Chessboard(7, 7, 0), tracker.Readout{}, 90, "15"},
	} {
		t.Run(name, func(t *testing.T) {
			if testing.Short() && c.frames > 40 {
				t.Skip("skipped: it takes several seconds")
			}
			camera := testvideo.Webcam(480, 360)
			camera.Readout = c.readout
			path := filepath.Join(t.TempDir(), "board.mp4")
			testvideo.Run(t, "ffmpeg", "-i", video(t, camera, c.board, c.frames), "-r", c.rate, "-preset", "ultrafast", "-crf", "18", path)
			rolling, global := fromSource(t, path, calibration.Settings{}), fromSource(t, path, calibration.Settings{Readout: new(0.0)})
			got, with, without := rolling.Shutter, testboard.LensError(rolling.Camera, camera), testboard.LensError(global.Camera, camera)
			t.Logf("%+v: fx %.2f for %.2f, and the lens within %.2f px; without the shutter, %.2f and %.2f px",
				got, rolling.Camera.Fx, camera.Fx, with, global.Camera.Fx, without)
			if !got.Measured || math.Hypot(got.Readout.Down-c.readout.Down, got.Readout.Right-c.readout.Right) > 0.05*c.readout.Duration() {
				t.Errorf("want the readout %+v", c.readout)
			}
			if with > 0.5 || math.Abs(rolling.Camera.Fx/camera.Fx-1) > 0.001 || with > without || c.readout.Duration() > 0 && with > without/4 {
				t.Error("the lens is too far off")
			}
		})
	}
}

func TestHeavyAVideoMadeFromPhotosHasNoMotion(t *testing.T) {
	camera := testvideo.Webcam(480, 360)
	path := filepath.Join(t.TempDir(), "photos.mp4")
	dir := photos(t, camera, testboard.Chessboard(9, 6, 0), testvideo.Displays[0])
	testvideo.Run(t, "ffmpeg", "-framerate", "30", "-i", filepath.Join(dir, "%d.png"), "-pix_fmt", "yuv420p", "-preset", "ultrafast", "-crf", "12", path)
	if result := fromSource(t, path, calibration.Settings{}); result.Shutter.Measured || result.Views != 10 || testboard.LensError(result.Camera, camera) > 0.5 {
		t.Errorf("got %+v", result)
	}
}
