//go:build !race

package calibration_test

import (
	"fmt"
	"image"
	"math"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/camera/calibration"
	"github.com/kiseki-mr/kiseki/internal/test/testboard"
	"github.com/kiseki-mr/kiseki/internal/test/testdir"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// calibrate shows the board round a ring of the given reach in metres, tilted by the given angle.
func calibrate(camera tracker.Camera, views int, reach, tilt float64) (calibration.Result, error) {
	renderer, board := testvideo.NewRenderer(camera), testvideo.Panels(tracker.DefaultBoard())
	collector := calibration.New(calibration.Board{})
	for i := range views {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(views))
		collector.Add(renderer.Frame(testvideo.Object{Panels: board, Pose: motion.Pose{
			Position: motion.Vec3{X: 1.4 * reach * cos, Y: reach * sin, Z: -0.45},
			Rotation: motion.Exp(motion.Vec3{X: tilt * sin, Y: -tilt * cos}).Mul(motion.Exp(motion.Vec3{X: math.Pi / 2})),
		}}))
	}
	return collector.Solve()
}

func TestHeavyThePrintedBoardGivesTheLens(t *testing.T) {
	camera := testvideo.Webcam(640, 480)
	result, err := calibrate(camera, 12, 0.14, 0.55)
	t.Logf("%+v", result)
	if err != nil || len(result.Advice) > 0 || math.Abs(result.Camera.Fx/camera.Fx-1) > 0.002 {
		t.Fatalf("want %+v (%v)", camera, err)
	}
	for _, pixel := range []tracker.Point{{X: 40, Y: 40}, {X: 320, Y: 240}, {X: 600, Y: 300}} {
		if got, _ := result.Camera.Project(camera.Ray(pixel)); math.Hypot(got.X-pixel.X, got.Y-pixel.Y) > 1 {
			t.Errorf("%v is seen at %v", pixel, got)
		}
	}
}

func TestHeavyPoorViewsGetAdvice(t *testing.T) {
	for _, c := range []struct {
		views       int
		reach, tilt float64
		want        string
	}{{4, 0.02, 0.5, "did not reach the picture's top left"}, {4, 0.05, 0, "faces the camera squarely"}, {2, 0.05, 0.5, "at least 3"}, {1, 5, 0, "not found"}} {
		result, err := calibrate(testvideo.Webcam(640, 480), c.views, c.reach, c.tilt)
		if got := fmt.Sprint(result.Advice, err); !strings.Contains(got, c.want) {
			t.Errorf("got %s, want %q", got, c.want)
		}
	}
}

func TestHeavyRealChessboard(t *testing.T) {
	for _, size := range []image.Point{{9, 6}, {}} {
		result, err := calibration.FromSource(t.Context(), testdir.Shared(t, "data/photos/chessboard"), opencv.Options{}, calibration.Settings{Board: calibration.Board{Chessboard: size}}, nil)
		if err != nil || math.Abs(result.Camera.Fx/535.9-1) > 0.01 || result.Error > 0.2 || result.Views != 13 {
			t.Errorf("size %v: got %+v, %v", size, result, err)
		}
	}
}

func TestHeavyAChequeredBackgroundGivesWayToThePrintedBoard(t *testing.T) {
	camera, collector := testvideo.Webcam(640, 480), calibration.New(calibration.Board{})
	renderer, hand := testvideo.NewRenderer(camera), testboard.Hand(camera, 1)
	cloth, board := testboard.Chessboard(9, 6, 0), testvideo.Panels(tracker.DefaultBoard())
	for i, panels := range [][]testvideo.Panel{cloth, board, board, cloth} {
		found := collector.Add(renderer.Frame(testvideo.Object{Panels: panels, Pose: hand(float64(i))}))
		if want := []int{1, 1, 2, 2}[i]; found != (i < 3) || collector.Views() != want {
			t.Errorf("picture %d: found %v with %d views, want %d", i, found, collector.Views(), want)
		}
	}
}
