//go:build !race

package capture_test

import (
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

func TestHeavyPoorPictures(t *testing.T) {
	shadows := func(x, y int) float64 { return 0.65 + 0.45*math.Tanh(4*math.Sin(float64(x+y/2)/25)) }
	for name, c := range map[string]struct {
		renderer                  testvideo.Renderer
		distance, speed, exposure float64 // the last in frames
		limits
	}{
		"sharp":          {testvideo.Renderer{Blur: 0.7, Noise: 2}, 0.5, 1, 0, limits{60, 0.15, 0.4, 1}},
		"25 pixels":      {testvideo.Renderer{Blur: 0.8, Noise: 3}, 1.1, 1, 0, limits{60, 2, 5, 5}},
		"soft, gamma":    {testvideo.Renderer{Blur: 1.3, Noise: 2, Gamma: 2.2}, 0.5, 1, 0, limits{60, 0.8, 1.5, 1}},
		"shadows":        {testvideo.Renderer{Blur: 0.7, Noise: 3, Light: shadows}, 0.5, 1, 0, limits{60, 0.5, 1.2, 1}},
		"motion blur":    {testvideo.Renderer{Blur: 0.7, Noise: 2}, 0.5, 2, 0.5, limits{60, 0.5, 1.5, 3}},
		"unrelated":      {testvideo.Renderer{Blur: 0.8, Noise: 2}, 0.7, 37, 0, limits{60, 0.5, 1.2, 3}},
		"smeared beyond": {testvideo.Renderer{Blur: 0.7, Noise: 2}, 0.5, 4, 1, limits{25, 8, 25, 15}},
	} {
		t.Run(name, func(t *testing.T) {
			c.renderer.Camera = webcam
			truth := func(t float64) motion.Pose { return tumbling(c.distance)(c.speed * t) }
			c.check(t, must(recordFrames(capture.Settings{}, 60, func(t float64) *image.Gray {
				moments := make([][]testvideo.Object, 1+12*int(math.Ceil(c.exposure)))
				for i := range moments {
					moments[i] = append(moments[i], one(cube, truth(t+c.exposure/30*((float64(i)+0.5)/float64(len(moments))-0.5))))
				}
				return c.renderer.Exposure(moments)
			})), truth)
		})
	}
}

// No detector reads a half-covered marker, so the frames before the one clear view are retraced.
func TestHeavyHalfCoveredFaces(t *testing.T) {
	renderer, truth := testvideo.NewRenderer(webcam), tumbling(0.5)
	covered := testvideo.Covered(cube, func(u, v float64) bool { return u+0.3*v > 0.65 })
	limits{60, 0.5, 1.5, 3}.check(t, must(recordFrames(capture.Settings{}, 60, func(t float64) *image.Gray {
		if t == 0.5 {
			return renderer.Frame(one(cube, truth(t)))
		}
		return renderer.Frame(one(covered, truth(t)))
	})), truth)
}

func TestHeavyCubeLeavesAndReturns(t *testing.T) {
	renderer := testvideo.NewRenderer(webcam)
	truth := func(t float64) motion.Pose {
		pose := tumbling(0.5)(t)
		pose.Position.X = 0.6 * t
		if t > 1 { // out to the right, and in from the left
			pose.Position.X -= 1.2
		}
		return pose
	}
	take := must(recordFrames(capture.Settings{}, 60, func(t float64) *image.Gray { return renderer.Frame(one(cube, truth(t))) }))
	limits{30, 0.3, 2, 3}.check(t, take, truth)
	if first, last := take.Rows[0], take.Rows[len(take.Rows)-1]; first.Time != 0 || last.Time < 1.96 {
		t.Errorf("the take runs from %g s to %g s", first.Time, last.Time)
	}
}

func TestHeavyMeasuringACubeOutOfTrue(t *testing.T) {
	glued := gluedCube()
	renderer, panels := testvideo.NewRenderer(webcam), testvideo.Panels(glued)
	var frames []*image.Gray
	video := func(t float64) *image.Gray {
		i := int(math.Round(30 * t))
		if i == len(frames) {
			frames = append(frames, renderer.Frame(one(panels, tumbling(0.35)(3*t))))
		}
		return frames[i]
	}
	measured := must(recordFrames(capture.Settings{Measure: true}, 80, video)).Measurement.Target
	worst := shapeError(measured, glued)
	before, after := must(recordFrames(capture.Settings{}, 80, video)), must(recordFrames(capture.Settings{Target: &measured}, 80, video))
	t.Logf("corners within %.3f mm; residual %.2f px, from %.2f", 1000*worst, after.Residual(), before.Residual())
	if worst > 0.00015 || after.Residual() > before.Residual()/4 || len(after.Rows) < 80 || len(after.Warnings) > 0 {
		t.Errorf("the measured cube is not the glued one; warnings: %q", after.Warnings)
	}
	limits{80, 3, 8, 5}.check(t, before, func(t float64) motion.Pose { return tumbling(0.35)(3 * t) })
	wantText(t, before.Warnings, "mrrecord measure")
}

func TestHeavyAnchor(t *testing.T) {
	sheet := testvideo.Panels(tracker.DefaultAnchor())
	truth := func(t float64) motion.Pose {
		return motion.Pose{Position: motion.Vec3{X: 0.17 * math.Cos(t), Y: 0.1, Z: -0.1 * math.Sin(t)}, Rotation: motion.Exp(motion.Vec3{Y: t})}
	}
	video := func(speed float64, hidden func(t float64) bool) (capture.Take, error) {
		renderer := testvideo.NewRenderer(webcam)
		return recordFrames(capture.Settings{}, 45, func(t float64) *image.Gray {
			world := testvideo.LookAt(motion.Vec3{X: 0.2 * math.Sin(speed*t), Y: 0.5, Z: 0.5 * math.Cos(speed*t)}, motion.Vec3{}).Inverse()
			if hidden(t) {
				return renderer.Frame(one(cube, world.Mul(truth(t))))
			}
			return renderer.Frame(one(sheet, world), one(cube, world.Mul(truth(t))))
		})
	}
	moving := must(video(0.6, func(t float64) bool { return t > 0.59 && t < 0.65 || t > 1.19 }))
	limits{36, 0.4, 1, 1}.check(t, moving, truth)
	wantText(t, moving.Warnings, "left out 9 frames")
	resting := must(video(0, func(t float64) bool { return t > 0.59 }))
	limits{45, 0.4, 1, 1}.check(t, resting, truth)
	wantText(t, resting.Warnings, "out of sight in 27 frames")
}

// After skipped frames, the predicted pose can fit half of a sheet's markers and leave out the rest.
func TestHeavyASheetIsFoundRightAfterAJump(t *testing.T) {
	camera, anchor := tracker.CameraFromFOV(1280, 720, 72*math.Pi/180), tracker.DefaultAnchor()
	renderer, random := testvideo.NewRenderer(camera), rand.New(rand.NewPCG(1, 2))
	var truths []motion.Pose
	var frames []*image.Gray
	for i := range 20 {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / 90)
		bearing, out := 0.6*sin-0.8, 0.5+0.12*cos
		eye := motion.Vec3{X: out * math.Sin(bearing), Y: 0.45 + 0.05*cos, Z: out * math.Cos(bearing)}
		truths = append(truths, testvideo.LookAt(eye, motion.Vec3{X: 0.1 * sin * cos, Y: 0.03}).Inverse())
		frames = append(frames, renderer.Frame(one(testvideo.Panels(anchor), truths[i])))
	}
	follow, at := must(tracker.New(camera, anchor, tracker.MarkerDetector{})), 0
	for range 150 {
		at += 1 + random.IntN(4)
		i := min(at%38, 38-at%38) // to and fro
		got, found := follow.Track(frames[i], float64(at)/30+0.004*random.NormFloat64())
		if !found || got.Position.Dist(truths[i].Position) > 0.001 {
			t.Errorf("frame %d: got %+v, want %+v", at, got, truths[i])
		}
	}
}
