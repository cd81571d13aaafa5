//go:build !race

package tracker_test

import (
	"image"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testboard"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// boardShoot makes views of a hand-held chessboard by projecting its corners, without rendering it.
type boardShoot struct {
	camera tracker.Camera
	seed   uint64
	views  int
	// noise is the standard deviation of the corners in pixels, and bend the board's sag in metres.
	noise, bend float64
	// speed multiplies the hand's speed within a view and its neighbours. With zero there are no neighbours.
	speed float64
}

func (s boardShoot) take() (views []tracker.BoardView) {
	hand, random := testboard.Hand(s.camera, s.seed), rand.New(rand.NewPCG(s.seed, 1))
	see := func(start, time float64) tracker.BoardView {
		view := tracker.BoardView{Time: start + time}
		for _, corner := range testboard.Corners(9, 6) {
			corner.Y = s.bend * corner.X * corner.X / 0.01
			// A corner's row decides when it is seen, and that decides its row.
			var pixel tracker.Point
			var seen bool
			for range 5 {
				pixel, seen = s.camera.Project(hand(start + s.speed*(time+s.camera.Delay(pixel))).Apply(corner))
			}
			if seen && pixel.X > 0 && pixel.Y > 0 && pixel.X < float64(s.camera.Width) && pixel.Y < float64(s.camera.Height) {
				view.Board = append(view.Board, tracker.Point{X: corner.X, Y: corner.Z})
				view.Pixels = append(view.Pixels, tracker.Point{X: pixel.X + s.noise*random.NormFloat64(), Y: pixel.Y + s.noise*random.NormFloat64()})
			}
		}
		return view
	}
	for i := range s.views {
		start := 0.45 * float64(i)
		view := see(start, 0)
		if s.speed != 0 {
			view.Neighbours = []tracker.BoardView{see(start, -1.0/30), see(start, 1.0/30)}
		}
		views = append(views, view)
	}
	return views
}

func (s boardShoot) calibrate(t *testing.T, views []tracker.BoardView, readout *float64) tracker.Calibration {
	t.Helper()
	result, err := tracker.Calibrate(views, image.Pt(s.camera.Width, s.camera.Height), tracker.CalibrationOptions{Readout: readout})
	if err != nil {
		t.Fatalf("%+v: %v", s, err)
	}
	return result
}

func TestHeavyEachKindOfLensIsCalibrated(t *testing.T) {
	long, anamorphic, round := tracker.CameraFromFOV(640, 480, 0.35), testvideo.Webcam(640, 480), testboard.Fisheye(640, 480)
	anamorphic.Fx *= 0.75
	round.Fx, round.Fy = 195, 195
	seeds := 10
	if testing.Short() {
		seeds = 2
	}
	for name, camera := range map[string]tracker.Camera{
		"webcam": testvideo.Webcam(640, 480), "wide": testboard.Wide(640, 480), "long": long, "anamorphic": anamorphic,
		"fisheye": testboard.Fisheye(640, 480), "190°": round,
	} {
		var squares float64
		for seed := range uint64(seeds) {
			shoot := boardShoot{camera: camera, seed: seed, views: 14, noise: 0.05}
			got := shoot.calibrate(t, shoot.take(), nil)
			deviations := (got.Camera.Fx - camera.Fx) / got.FocalError
			squares += deviations * deviations
			if got.Camera.Fisheye != camera.Fisheye || math.Abs(got.Camera.Fy/camera.Fy-1) > 0.004 || math.Abs(got.Error-0.07) > 0.01 {
				t.Errorf("%s, seed %d: got %+v", name, seed, got)
			}
		}
		// The standard deviation must be neither too hopeful nor too wary.
		if ratio := math.Sqrt(squares / float64(seeds)); ratio > 2 || ratio < 0.4 && !testing.Short() {
			t.Errorf("%s: the focal length's errors are %.2f of their stated size", name, ratio)
		}
	}
}

func TestHeavyWrongCornersAndABentBoardDoNotShiftTheLens(t *testing.T) {
	shoot := boardShoot{camera: testvideo.Webcam(640, 480), seed: 1, views: 14, noise: 0.05, bend: 0.002}
	views, random := shoot.take(), rand.New(rand.NewPCG(2, 2))
	for _, view := range views {
		for range 3 {
			view.Pixels[random.IntN(len(view.Pixels))].X += 10 + 30*random.Float64()
		}
	}
	got := shoot.calibrate(t, views, nil)
	if miss := testboard.LensError(got.Camera, shoot.camera); miss > 0.5 || got.Error > 0.1 || got.Camera.Fisheye {
		t.Errorf("the lens is off by %.2f px: %+v", miss, got)
	}
}

func TestHeavyTheShutterIsFoundWhicheverWayItSweeps(t *testing.T) {
	for _, readout := range []tracker.Readout{{Down: 0.03}, {Down: -0.012}, {Right: 0.02}, {Right: -0.03}, {}} {
		shoot := boardShoot{camera: testvideo.Webcam(640, 480), seed: 3, views: 12, noise: 0.05, speed: 1}
		shoot.camera.Readout = readout
		views := shoot.take()
		views[0].Neighbours, views[1].Neighbours = nil, views[1].Neighbours[:1]
		for _, given := range []*float64{nil, new(readout.Duration())} {
			got := shoot.calibrate(t, views, given)
			miss := math.Hypot(got.Camera.Readout.Down-readout.Down, got.Camera.Readout.Right-readout.Right)
			if miss > 0.03*readout.Duration() || got.ReadoutError > 0.001 || math.Abs(got.Camera.Fx/shoot.camera.Fx-1) > 0.001 {
				t.Errorf("%+v: got %+v", readout, got)
			}
			if math.IsNaN(got.ViewErrors[0]) != (readout.Duration() > 0) {
				t.Errorf("%+v: the view without neighbours has the error %v", readout, got.ViewErrors[0])
			}
		}
	}
}

func TestHeavySlowMotionDoesNotTellTheShutter(t *testing.T) {
	shoot := boardShoot{camera: testvideo.Webcam(640, 480), seed: 4, views: 12, noise: 0.1, speed: 0.003}
	shoot.camera.Readout.Down = 0.03
	if got := shoot.calibrate(t, shoot.take(), nil); got.Camera.Readout != (tracker.Readout{}) || got.ReadoutError < 0.005 {
		t.Errorf("got %+v", got)
	}
	if got := shoot.calibrate(t, shoot.take(), new(0.03)); got.Camera.Readout != shoot.camera.Readout {
		t.Errorf("with the time given, got %+v", got)
	}
}

func TestHeavyViewsThatTellNothingAreRefused(t *testing.T) {
	for _, noise := range []float64{0.05, 0} {
		refusesViewsThatTellNothing(t, noise)
	}
}

func refusesViewsThatTellNothing(t *testing.T, noise float64) {
	camera, random := tracker.CameraFromFOV(640, 480, 1), rand.New(rand.NewPCG(5, 5))
	var facing, inLine, unknown []tracker.BoardView
	for i := range 5 {
		var view tracker.BoardView
		for _, corner := range testboard.Corners(9, 6) {
			pixel, _ := camera.Project(motion.Vec3{X: corner.X + 0.02*float64(i), Y: -corner.Z, Z: -0.4 - 0.03*float64(i)})
			pixel.X, pixel.Y = pixel.X+noise*random.NormFloat64(), pixel.Y+noise*random.NormFloat64()
			view.Board, view.Pixels = append(view.Board, tracker.Point{X: corner.X, Y: corner.Z}), append(view.Pixels, pixel)
		}
		facing, inLine = append(facing, view), append(inLine, tracker.BoardView{Board: view.Board[:9], Pixels: view.Pixels[:9]})
		unknown = append(unknown, tracker.BoardView{Board: view.Board[:4], Pixels: []tracker.Point{{X: math.NaN()}, {}, {}, {}}})
	}
	for _, c := range []struct {
		views []tracker.BoardView
		want  string
	}{{facing, "do not determine"}, {inLine, "do not determine"}, {unknown, "finite"}, {nil, "two views"}, {make([]tracker.BoardView, 3), "four points"}} {
		if got, err := tracker.Calibrate(c.views, image.Pt(640, 480), tracker.CalibrationOptions{}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %+v, %v, want %q", got, err, c.want)
		}
	}
}
