//go:build !race

package tracker_test

import (
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testboard"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// cornerErrors compares the corners that were found with the true ones of a 9x6 board. It returns the distance
// of each, and fails the test unless they are numbered as one grid that is seen from the front.
func cornerErrors(t *testing.T, view tracker.BoardView, camera tracker.Camera, pose motion.Pose) (errors []float64) {
	t.Helper()
	var places []complex128
	for _, pixel := range view.Pixels {
		least, place := math.Inf(1), complex128(0)
		for i, corner := range testboard.Corners(9, 6) {
			if at, _ := camera.Project(pose.Apply(corner)); math.Hypot(at.X-pixel.X, at.Y-pixel.Y) < least {
				least, place = math.Hypot(at.X-pixel.X, at.Y-pixel.Y), complex(float64(i%9), float64(i/9))
			}
		}
		errors, places = append(errors, least), append(places, place)
	}
	for _, turn := range []complex128{1, 1i, -1, -1i} {
		agree := 0
		for i, p := range view.Board {
			if complex(p.X-view.Board[0].X, p.Y-view.Board[0].Y)*turn == places[i]-places[0] {
				agree++
			}
		}
		if agree == len(places) {
			return errors
		}
	}
	t.Errorf("the corners %v are numbered %v", places, view.Board)
	return errors
}

func TestHeavyChessboardsAreFoundExactly(t *testing.T) {
	webcam, plain := testvideo.Webcam(640, 480), testboard.Chessboard(9, 6, 0)
	thumb := func(u, v float64) bool { return math.Hypot(u-0.25, v-0.8) < 0.2 }
	for name, c := range map[string]struct {
		camera tracker.Camera
		panels []testvideo.Panel
		change func(*testvideo.Renderer)
		// distance multiplies that of the hand's path.
		distance float64
		// share is the least share of all corners to be found, and rms their largest error in pixels.
		share, rms float64
	}{
		"sharp":         {webcam, plain, nil, 1, 0.9, 0.04},
		"tone curve":    {webcam, plain, func(r *testvideo.Renderer) { r.Gamma, r.Sharpening = 2.2, 1 }, 1, 0.9, 0.04},
		"blurred":       {webcam, plain, func(r *testvideo.Renderer) { r.Blur = 3.5 }, 1, 0.9, 0.2},
		"dim and noisy": {webcam, plain, func(r *testvideo.Renderer) { r.Noise, r.Light = 5, func(int, int) float64 { return 0.2 } }, 1, 0.9, 0.3},
		"uneven light": {webcam, plain, func(r *testvideo.Renderer) {
			r.Light = func(x, y int) float64 { return 0.75 + 0.5*math.Sin(float64(x+y)/90) }
		}, 1, 0.9, 0.15},
		"small":          {webcam, plain, nil, 2.5, 0.95, 0.1},
		"cut off":        {webcam, plain, nil, 0.55, 0.6, 0.04},
		"covered":        {webcam, testvideo.Covered(plain, thumb), nil, 1, 0.7, 0.06},
		"fisheye":        {testboard.Fisheye(640, 480), plain, nil, 0.8, 0.85, 0.05},
		"near a fisheye": {testboard.Fisheye(640, 480), plain, nil, 0.4, 0.5, 0.1},
		"small markers":  {webcam, testboard.Chessboard(9, 6, 0.5), nil, 1, 0.9, 0.05},
		"large markers":  {webcam, testboard.Chessboard(9, 6, 0.75), nil, 1, 0.9, 0.1},
		"large photo":    {testvideo.Webcam(2400, 1800), testboard.Chessboard(9, 6, 0.75), func(r *testvideo.Renderer) { r.Blur = 1.5 }, 1.2, 0.9, 0.1},
	} {
		t.Run(name, func(t *testing.T) {
			renderer, hand, views := testvideo.NewRenderer(c.camera), testboard.Hand(c.camera, 1), 6
			if c.change != nil {
				c.change(renderer)
			}
			if testing.Short() {
				views = 2
			}
			views = max(views*640/c.camera.Width, 1)
			var squares, count float64
			for i := range views {
				pose := hand(0.7 * float64(i))
				pose.Position = pose.Position.Scale(c.distance)
				view, _ := tracker.FindChessboard(renderer.Frame(testvideo.Object{Panels: c.panels, Pose: pose}), image.Point{})
				for _, e := range cornerErrors(t, view, c.camera, pose) {
					squares, count = squares+e*e, count+1
				}
			}
			share, rms := count/float64(54*views), math.Sqrt(squares/count)
			t.Logf("%.0f%% of the corners, within %.3f px", 100*share, rms)
			if !(share >= c.share && rms <= c.rms) {
				t.Errorf("want %.0f%% within %.2f px", 100*c.share, c.rms)
			}
		})
	}
}

func TestHeavyAGivenSizeChoosesTheChessboard(t *testing.T) {
	camera := testvideo.Webcam(640, 480)
	at := func(x float64) motion.Pose {
		return motion.Pose{Position: motion.Vec3{X: x, Z: -0.6}, Rotation: motion.Exp(motion.Vec3{X: 1.3})}
	}
	frame := testvideo.NewRenderer(camera).Frame(
		testvideo.Object{Panels: testboard.Chessboard(9, 6, 0), Pose: at(-0.15)}, testvideo.Object{Panels: testboard.Chessboard(3, 4, 0), Pose: at(0.2)})
	for size, last := range map[image.Point]tracker.Point{{}: {X: 8, Y: 5}, {9, 6}: {X: 8, Y: 5}, {6, 9}: {X: 5, Y: 8}, {4, 3}: {X: 3, Y: 2}} {
		view, found := tracker.FindChessboard(frame, size)
		if count := int((last.X + 1) * (last.Y + 1)); !found || len(view.Board) != count || view.Board[count-1] != last {
			t.Errorf("size %v: found %v", size, view.Board)
		}
	}
	part, _ := tracker.FindChessboard(frame.SubImage(image.Rect(30, 50, 400, 450)).(*image.Gray), image.Point{})
	if errors := cornerErrors(t, part, camera, at(-0.15)); len(errors) != 54 || errors[0] > 0.1 {
		t.Errorf("in a part of the frame, the corners are off by %v", errors)
	}
}

func TestHeavyOtherPatternsAreNoChessboard(t *testing.T) {
	camera, random := testvideo.Webcam(640, 480), rand.New(rand.NewPCG(1, 1))
	noise := image.NewGray(image.Rect(0, 0, 320, 240))
	for i := range noise.Pix {
		noise.Pix[i] = uint8(random.IntN(256))
	}
	markers := testvideo.Object{Panels: testvideo.Panels(tracker.DefaultBoard()), Pose: testboard.Hand(camera, 1)(0)}
	// lattice renders light blobs on a dark sheet. inside is given a place in units of their spacing.
	lattice := func(inside func(x, y float64) bool) *image.Gray {
		panels := testboard.Chessboard(9, 6, 0)
		panels[0].Shade = func(u, v float64) float64 {
			if inside(16*u, 12*v) {
				return testvideo.Paper
			}
			return testvideo.Ink
		}
		return testvideo.NewRenderer(camera).Frame(testvideo.Object{Panels: panels, Pose: markers.Pose})
	}
	for name, frame := range map[string]*image.Gray{
		"dots":     lattice(func(x, y float64) bool { return math.Hypot(math.Mod(x, 1)-0.5, math.Mod(y, 1)-0.5) < 0.35 }),
		"keyboard": lattice(func(x, y float64) bool { return math.Mod(x+math.Floor(y)/4, 1) < 0.75 && math.Mod(y, 1) < 0.7 }),
		"markers":  testvideo.NewRenderer(camera).Frame(markers), "noise": noise, "empty": {}, "one row": image.NewGray(image.Rect(0, 0, 500, 1)),
	} {
		if view, found := tracker.FindChessboard(frame, image.Point{}); found {
			t.Errorf("%s: found %d corners", name, len(view.Board))
		}
	}
}
