//go:build !race

package capture_test

import (
	"image"
	"math"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// inHand returns the motion of a cube that is held 0.45 m from the camera, turned by a rotation vector.
func inHand(seed uint64, turn motion.Vec3) func(t float64) motion.Pose {
	hand := testvideo.Hand(seed)
	return func(t float64) motion.Pose {
		pose := hand(t)
		return motion.Pose{Position: pose.Position.Add(motion.Vec3{Z: -0.45}), Rotation: pose.Rotation.Mul(motion.Exp(turn))}
	}
}

var threeFaces = motion.Vec3{X: 0.5, Y: 0.7}

// rollingVideo returns the frames of a scene through a realistic webcam with a rolling shutter.
func rollingVideo(readout tracker.Readout, scene func(t float64) []testvideo.Object) func(t float64) *image.Gray {
	renderer := testvideo.NewRealisticRenderer(webcam)
	renderer.Camera.Readout = readout
	return cachedVideo(renderer, scene)
}

// cachedVideo returns the frames of a scene, and renders each of them once.
func cachedVideo(renderer *testvideo.Renderer, scene func(t float64) []testvideo.Object) func(t float64) *image.Gray {
	frames := map[float64]*image.Gray{}
	return func(t float64) *image.Gray {
		if frames[t] == nil {
			frames[t] = renderer.Moving(t, scene)
		}
		return frames[t]
	}
}

func cubeVideo(readout tracker.Readout, panels []testvideo.Panel, truth func(t float64) motion.Pose) func(t float64) *image.Gray {
	return rollingVideo(readout, func(t float64) []testvideo.Object { return []testvideo.Object{one(panels, truth(t))} })
}

func wantReadout(t *testing.T, got tracker.Shutter, want tracker.Readout, tolerance float64) {
	t.Helper()
	t.Logf("%+.3v", got)
	if !got.Measured || math.Hypot(got.Readout.Down-want.Down, got.Readout.Right-want.Right) > tolerance {
		t.Errorf("the shutter is %+v, want %+v", got, want)
	}
}

func TestHeavyRollingShutterIsFoundAndUndone(t *testing.T) {
	fingers := testvideo.Covered(cube, func(u, v float64) bool { return math.Hypot(u-1, 1.6*(v-0.6)) < 0.3 })
	for _, c := range []struct {
		name    string
		seed    uint64
		readout tracker.Readout
		panels  []testvideo.Panel
		turn    motion.Vec3
	}{
		{"webcam", 0, tracker.Readout{Down: 0.03}, append(fingers[:2:2], cube[2:]...), threeFaces},
		{"phone in portrait", 1, tracker.Readout{Right: -0.014}, cube, threeFaces},
		{"upside down", 2, tracker.Readout{Down: -0.02}, cube, threeFaces},
		{"mostly one face", 6, tracker.Readout{Down: 0.03}, cube, motion.Vec3{}},
	} {
		t.Run(c.name, func(t *testing.T) {
			truth := inHand(c.seed, c.turn)
			video := cubeVideo(c.readout, c.panels, truth)
			take := must(recordFrames(capture.Settings{}, 60, video))
			limits{60, 0.6, 2.5, 5}.check(t, take, truth)
			wantReadout(t, take.Shutter, c.readout, 0.002)

			// A given time is kept, and the frames still tell which way the rows run.
			given := must(recordFrames(capture.Settings{Readout: new(c.readout.Duration())}, 60, video))
			limits{60, 0.6, 2.5, 5}.check(t, given, truth)
			if given.Shutter != (tracker.Shutter{Readout: c.readout}) {
				t.Errorf("with the time given, the shutter is %+v", given.Shutter)
			}
			if ignored := must(recordFrames(capture.Settings{Readout: new(0.0)}, 60, video)); medianError(ignored, truth) < 2*medianError(take, truth) {
				t.Errorf("the shutter hardly matters here: ignoring it gives %g m", medianError(ignored, truth))
			}
		})
	}
}

// A recorder that wants 30 frames a second shows each picture of a slower camera twice.
func TestHeavyRepeatedPicturesDoNotHideTheShutter(t *testing.T) {
	exposed := func(t float64) float64 { return math.Floor(15*t+0.1) / 15 }
	truth := inHand(4, threeFaces)
	video := cubeVideo(tracker.Readout{Down: 0.03}, cube, truth)
	take := must(recordFrames(capture.Settings{}, 60, func(t float64) *image.Gray { return video(exposed(t)) }))
	limits{60, 0.6, 2.5, 5}.check(t, take, func(t float64) motion.Pose { return truth(exposed(t)) })
	wantReadout(t, take.Shutter, tracker.Readout{Down: 0.03}, 0.003)
}

func TestHeavyGlobalShutterIsNotTakenForARollingOne(t *testing.T) {
	truth := inHand(5, threeFaces)
	video := cubeVideo(tracker.Readout{}, cube, truth)
	take := must(recordFrames(capture.Settings{}, 60, video))
	limits{60, 0.4, 1.5, 2}.check(t, take, truth)
	wantReadout(t, take.Shutter, tracker.Readout{}, 0)

	// A wrong lens bends the cube too.
	session := must(capture.NewSession(capture.Settings{FOV: 58 * math.Pi / 180}))
	for i := range 60 {
		must(session.Track(video(float64(i)/30), float64(i)/30))
	}
	if shutter := must(session.Finish()).Shutter; shutter.Readout.Duration() != 0 {
		t.Errorf("with a wrong field of view, the shutter is %+v", shutter)
	}
}

func TestHeavySlowMotionTellsNoReadout(t *testing.T) {
	truth := func(t float64) motion.Pose { return inHand(6, threeFaces)(t / 100) }
	video := cubeVideo(tracker.Readout{Down: 0.03}, cube, truth)
	take := must(recordFrames(capture.Settings{}, 30, video))
	limits{30, 0.4, 1, 1}.check(t, take, truth)
	if take.Shutter != (tracker.Shutter{}) {
		t.Errorf("the shutter is %+v", take.Shutter)
	}

	calibrated := webcam
	calibrated.Readout.Down = 0.03
	session := must(capture.NewSession(capture.Settings{Camera: &calibrated}))
	for i := range 30 {
		must(session.Track(video(float64(i)/30), float64(i)/30))
	}
	if shutter := must(session.Finish()).Shutter; shutter != (tracker.Shutter{Readout: calibrated.Readout}) {
		t.Errorf("with a readout in the calibration, the shutter is %+v", shutter)
	}
}

// One small marker that is seen head-on leaves its tilt open in each frame, but not over several.
func TestHeavyHindsightSteadiesATilt(t *testing.T) {
	renderer, hand := testvideo.NewRenderer(webcam), testvideo.Hand(9)
	renderer.Noise = 6
	follow := must(tracker.New(webcam, tracker.DefaultCube(), tracker.MarkerDetector{}))
	truth := func(t float64) motion.Pose {
		return motion.Pose{Position: motion.Vec3{Z: -0.9}, Rotation: motion.Identity()}.Mul(motion.Pose{Rotation: motion.Identity()}.Lerp(hand(t), 0.2))
	}
	var path tracker.Path
	var first []tracker.Sighting
	for i := range 40 {
		if sighting, found := follow.Track(renderer.Frame(one(cube, truth(float64(i)/30))), float64(i)/30); found {
			first = append(first, sighting)
			path.Add(follow)
		}
	}
	squares := func(sightings []tracker.Sighting) (sum float64) {
		for _, s := range sightings {
			sum += math.Pow(s.Rotation.Angle(truth(s.Time).Rotation), 2)
		}
		return sum
	}
	if before, after := squares(first), squares(path.Sightings()); len(first) < 40 || after > before/2 {
		t.Errorf("over %d frames, the sum of squares goes from %g to %g", len(first), before, after)
	}
}

// Each photo shows the cube at rest, so the step from one to the next is no velocity.
func TestHeavyUnrelatedPhotosGetNoVelocity(t *testing.T) {
	renderer := testvideo.NewRenderer(webcam)
	truth := func(t float64) motion.Pose { return inHand(7, threeFaces)(20 * t) }
	take := must(recordFrames(capture.Settings{Readout: new(0.03)}, 40, func(t float64) *image.Gray { return renderer.Frame(one(cube, truth(t))) }))
	limits{40, 0.15, 0.5, 1}.check(t, take, truth)
}

// The cube rests beside the sheet, and the camera is in a hand. Each lies in other rows of the picture.
func TestHeavyRollingShutterOfAMovingCamera(t *testing.T) {
	sheet, hand := testvideo.Panels(tracker.DefaultAnchor()), testvideo.Hand(8)
	resting := motion.Pose{Position: motion.Vec3{X: 0.05, Y: 0.1, Z: -0.16}, Rotation: motion.Exp(motion.Vec3{Y: 0.6})}
	video := rollingVideo(tracker.Readout{Down: 0.025}, func(t float64) []testvideo.Object {
		shake := motion.Pose{Rotation: motion.Identity()}.Lerp(hand(t), 0.3)
		world := testvideo.LookAt(motion.Vec3{Y: 0.45, Z: 0.35}, motion.Vec3{Z: -0.08}).Mul(shake).Inverse()
		return []testvideo.Object{one(sheet, world), one(cube, world.Mul(resting))}
	})
	take := must(recordFrames(capture.Settings{}, 40, video))
	limits{40, 0.8, 2.5, 2}.check(t, take, func(float64) motion.Pose { return resting })
	wantReadout(t, take.Shutter, tracker.Readout{Down: 0.025}, 0.004)
}

func TestHeavyMeasuringUnderARollingShutter(t *testing.T) {
	glued := gluedCube()
	// The cube turns quickly, so that a few frames show every side. A short exposure keeps it sharp.
	renderer, panels := testvideo.NewRenderer(webcam), testvideo.Panels(glued)
	renderer.Camera.Readout.Down = 0.03
	video := cachedVideo(renderer, func(t float64) []testvideo.Object { return []testvideo.Object{one(panels, tumbling(0.35)(3*t))} })
	take := must(recordFrames(capture.Settings{Measure: true}, 80, video))
	wantReadout(t, take.Shutter, tracker.Readout{Down: 0.03}, 0.003)
	ignored := must(recordFrames(capture.Settings{Measure: true, Readout: new(0.0)}, 80, video))
	worst, worstIgnored := shapeError(take.Measurement.Target, glued), shapeError(ignored.Measurement.Target, glued)
	t.Logf("corners within %.3f mm, and %.3f mm if the shutter is ignored", 1000*worst, 1000*worstIgnored)
	if worst > 0.00015 || worst > worstIgnored/2 {
		t.Error("the measured cube is not the glued one")
	}
}
