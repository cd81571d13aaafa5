package tracker_test

import (
	"image"
	"image/color"
	"image/draw"
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// roughDetector reports the cube's front marker at a pose, with its corners over a pixel out.
type roughDetector struct {
	camera tracker.Camera
	pose   motion.Pose
	calls  int
}

func (d *roughDetector) Detect(*image.Gray, tracker.Dictionary, int) []tracker.Detection {
	d.calls++
	var found tracker.Detection
	for i, corner := range tracker.DefaultCube().Markers[0].Corners {
		p, _ := d.camera.Project(d.pose.Apply(corner))
		found.Corners[i] = tracker.Point{X: p.X + float64(i%2), Y: p.Y - 1}
	}
	return []tracker.Detection{found}
}

func TestOneRoughDetectionIsEnough(t *testing.T) {
	renderer, cube := testvideo.NewRenderer(testvideo.Webcam(640, 480)), tracker.DefaultCube()
	detector := &roughDetector{camera: renderer.Camera, pose: testvideo.OnCircle(0)}
	follow, err := tracker.New(renderer.Camera, cube, detector)
	if err != nil {
		t.Fatal(err)
	}
	for i := range 8 {
		truth := testvideo.OnCircle(0.06 * float64(i))
		got, found := follow.Track(renderer.Frame(testvideo.Object{Panels: testvideo.Panels(cube), Pose: truth}), float64(i)/30)
		if !found || got.Position.Dist(truth.Position) > 0.0003 || !slices.Equal(got.Markers, []int{0, 3, 4}) {
			t.Errorf("frame %d: got %+v, want %+v", i, got, truth)
		}
	}
	if detector.calls != 1 {
		t.Errorf("the detector ran %d times", detector.calls)
	}
}

func TestABlackSquareIsNoMarker(t *testing.T) {
	camera := tracker.CameraFromFOV(320, 240, 1)
	detector := &roughDetector{camera: camera, pose: motion.Pose{Position: motion.Vec3{Z: -0.3}, Rotation: motion.Identity()}}
	corners := detector.Detect(nil, "", 1)[0].Corners
	frame := image.NewGray(image.Rect(0, 0, 320, 240))
	draw.Draw(frame, frame.Rect, image.NewUniform(color.Gray{Y: 200}), image.Point{}, draw.Src)
	draw.Draw(frame, image.Rect(int(corners[0].X), int(corners[0].Y), int(corners[2].X), int(corners[2].Y)), image.Black, image.Point{}, draw.Src)
	follow, _ := tracker.New(camera, tracker.DefaultCube(), detector)
	if got, found := follow.Track(frame, 0); found {
		t.Errorf("found %+v", got)
	}
}
