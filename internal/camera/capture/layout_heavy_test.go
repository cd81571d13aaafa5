//go:build !race

package capture_test

import (
	"fmt"
	"image"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/camera/calibration"
	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/internal/test/testwait"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// offCentre returns a camera that is far from symmetric, so that using it the wrong way round shows.
func offCentre() tracker.Camera {
	camera := webcam
	camera.Cx, camera.Cy, camera.Distortion[2], camera.Distortion[3] = camera.Cx+15, camera.Cy-9, 0.01, -0.008
	return camera
}

func circling(t float64) motion.Pose { return testvideo.OnCircle(2 * math.Pi * t / 3) }

// mirrorMendedBy returns the mirror that a picture was stored with, if a display matrix mends it. A matrix
// that also gives it a quarter turn mends an exchange of left and right.
func mirrorMendedBy(display testvideo.Display) testvideo.Display {
	if display.Matrix[0] != 0 {
		return display
	}
	return testvideo.Displays[1]
}

// seenIn returns a pose in the camera of a picture that was turned by a display matrix. If that mirrors, the
// true picture was mirrored once more: before it was stored, or from left to right after it was shown.
func seenIn(display testvideo.Display, storedMirrored bool, pose motion.Pose) motion.Pose {
	right, down := float64(display.Matrix[0]), float64(display.Matrix[1]) // where the true picture's X axis points
	if storedMirrored {
		right, down = math.Abs(right), -down
	} else if display.Mirrors() {
		right = -right
	}
	return motion.Pose{Rotation: motion.Exp(motion.Vec3{Z: -math.Atan2(down, right)})}.Mul(pose)
}

// encode writes frames at 30 a second, and converts them with ffmpeg. Each output is its options and its name.
func encode(t *testing.T, count int, frame func(t float64) *image.Gray, outputs ...string) (in func(name string) string) {
	dir := t.TempDir()
	in = func(name string) string { return filepath.Join(dir, name) }
	testwait.Must(t, testvideo.WriteY4M(in("raw.y4m"), 30, count, func(i int) *image.Gray { return frame(float64(i) / 30) }))
	arguments := []string{"-i", in("raw.y4m")}
	for _, output := range outputs {
		words := strings.Fields(output)
		arguments = slices.Concat(arguments, []string{"-preset", "ultrafast", "-crf", "12"}, words[:len(words)-1], []string{in(words[len(words)-1])})
	}
	testvideo.Run(t, "ffmpeg", arguments...)
	return in
}

func recordFile(t *testing.T, path string, settings capture.Settings) capture.Take {
	t.Helper()
	take, err := capture.Record(t.Context(), path, opencv.Options{}, settings, nil)
	testwait.Must(t, err)
	return take
}

func TestHeavySourcesTurnTheLensAndTheShutterWithThePicture(t *testing.T) {
	camera := offCentre()
	camera.Readout.Down = 0.03
	renderer := testvideo.NewRenderer(camera)
	in := encode(t, 8, func(t float64) *image.Gray {
		return renderer.Moving(t, func(t float64) []testvideo.Object { return []testvideo.Object{one(cube, circling(t))} })
	}, "-movflags faststart level.mp4")
	for _, display := range testvideo.Displays {
		t.Run(fmt.Sprint(display.Matrix), func(t *testing.T) {
			path := testvideo.Rewrite(t, in("level.mp4"), in("tagged.mp4"), display.Tag)
			// Asking to undo a file's mirror does what the session would have done unasked.
			take := recordFile(t, path, capture.Settings{Camera: &camera, Readout: new(0.03), Mirror: display.EXIF == 7})
			limits{8, 0.35, 1, 1}.check(t, take, func(t float64) motion.Pose { return seenIn(display, false, circling(t)) })
		})
	}
	t.Run("calibrated upright", func(t *testing.T) {
		portrait, upright := testvideo.Displays[5], camera.Turn()
		take := recordFile(t, testvideo.Rewrite(t, in("level.mp4"), in("tagged.mp4"), portrait.Tag), capture.Settings{Camera: &upright, Readout: new(0.03)})
		limits{8, 0.35, 1, 1}.check(t, take, func(t float64) motion.Pose { return seenIn(portrait, false, circling(t)) })
	})
}

// Photos of the board and then of the cube are each held another way up.
func TestHeavySourcesOfMixedOrientationCalibrateAndTrack(t *testing.T) {
	renderer, board := testvideo.NewRenderer(offCentre()), testvideo.Panels(tracker.DefaultBoard())
	var boards, cubes []*image.Gray
	for i := range 8 {
		sin, cos := math.Sincos(math.Pi * float64(i) / 4)
		boards = append(boards, renderer.Frame(one(board, motion.Pose{
			Position: motion.Vec3{X: 0.17 * cos, Y: 0.12 * sin, Z: -0.42},
			Rotation: motion.Exp(motion.Vec3{X: 0.55 * sin, Y: -0.55 * cos}).Mul(motion.Exp(motion.Vec3{X: math.Pi / 2})),
		})))
		cubes = append(cubes, renderer.Frame(one(cube, circling(float64(i)/30))))
	}
	for _, storedMirrored := range []bool{false, true} {
		t.Run(fmt.Sprint("stored mirrored: ", storedMirrored), func(t *testing.T) {
			// A picture that is stored mirrored has a tag that mends it.
			displays := slices.DeleteFunc(slices.Clone(testvideo.Displays), func(d testvideo.Display) bool { return storedMirrored && !d.Mirrors() })
			folder := func(pictures []*image.Gray) string {
				dir := t.TempDir()
				for i, picture := range pictures {
					if storedMirrored {
						picture = mirrorMendedBy(displays[i%len(displays)]).Show(picture)
					}
					testvideo.WritePhoto(t, dir, i, picture, displays[i%len(displays)])
				}
				return dir
			}
			result, err := calibration.FromSource(t.Context(), folder(boards), opencv.Options{}, calibration.Settings{}, nil)
			if err != nil || result.Views != 8 || result.Camera.Width != 640 {
				t.Fatalf("got %+v (%v)", result, err)
			}
			// The calibration from these files and the sensor's own are interchangeable.
			for _, camera := range []tracker.Camera{result.Camera, offCentre()} {
				limits{8, 1.5, 2, 1}.check(t, recordFile(t, folder(cubes), capture.Settings{Camera: &camera}), func(t float64) motion.Pose {
					return seenIn(displays[int(math.Round(30*t))%len(displays)], storedMirrored, circling(t))
				})
			}
		})
	}
}

func TestHeavySourcesWhosePixelsAreNotSquare(t *testing.T) {
	const usual = 68 * math.Pi / 180
	shown := tracker.CameraFromFOV(640, 480, usual)
	renderer := testvideo.NewRenderer(shown)
	in := encode(t, 4, func(t float64) *image.Gray { return renderer.Frame(one(cube, circling(t))) },
		"-vf scale=448:480 -movflags faststart narrow.mp4", "-vf scale=640:440 low.mkv")
	stored, sizeless := shown, shown
	stored.Width, stored.Fx, stored.Cx = 448, shown.Fx*448/640, 447.0/2
	sizeless.Width, sizeless.Height = 0, 0
	portrait := testvideo.Displays[5]
	testvideo.Rewrite(t, in("narrow.mp4"), in("portrait.mp4"), portrait.Tag)
	for _, c := range []struct {
		file, lens string
		settings   capture.Settings
	}{
		{"narrow.mp4", "nothing", capture.Settings{}},
		{"narrow.mp4", "a calibration as stored", capture.Settings{Camera: &stored}},
		{"narrow.mp4", "a calibration as shown", capture.Settings{Camera: &shown}},
		{"low.mkv", "a field of view", capture.Settings{FOV: usual}},
		{"low.mkv", "a calibration of no size", capture.Settings{Camera: &sizeless}},
		{"portrait.mp4", "a field of view", capture.Settings{FOV: usual}},
		{"portrait.mp4", "a calibration as shown", capture.Settings{Camera: &shown}},
	} {
		t.Run(c.file+" with "+c.lens, func(t *testing.T) {
			truth := circling
			if c.file == "portrait.mp4" {
				truth = func(t float64) motion.Pose { return seenIn(portrait, false, circling(t)) }
			}
			limits{4, 0.5, 1, 1}.check(t, recordFile(t, in(c.file), c.settings), truth)
		})
	}
}

// The cube moves 4 mm from one field to the next, and half a row is 0.5 mm.
func TestHeavySourcesThatAreInterlaced(t *testing.T) {
	renderer := testvideo.NewRenderer(webcam)
	halfSpeed := func(t float64) *image.Gray { return renderer.Frame(one(cube, circling(t/2))) }
	const fields, flagged = "-vf settb=1/600,setpts=PTS/2,fps=60,", " -r 30 -flags +ildct+ilme "
	in := encode(t, 20, halfSpeed,
		fields+"interlace=tff"+flagged+"top.mp4", fields+"interlace=bff:lowpass=0"+flagged+"bottom.ts",
		fields+"interlace=bff,setfield=prog -r 30 unflagged.mp4", fields+"interlace=tff,setfield=bff"+flagged+"misflagged.mkv",
		"-vf setfield=tff"+flagged+"progressive.mp4")
	for _, name := range []string{"top.mp4", "bottom.ts", "unflagged.mp4", "misflagged.mkv"} {
		t.Run(name, func(t *testing.T) {
			limits{10, 0.3, 0.7, 1}.check(t, recordFile(t, in(name), capture.Settings{Camera: &webcam}), circling)
		})
	}
	t.Run("progressive.mp4", func(t *testing.T) {
		take := recordFile(t, in("progressive.mp4"), capture.Settings{Camera: &webcam})
		limits{20, 0.12, 0.3, 1}.check(t, take, func(t float64) motion.Pose { return circling(t / 2) })
	})
}
