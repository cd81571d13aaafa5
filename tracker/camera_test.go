package tracker_test

import (
	"math"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testdir"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

var lens = tracker.Camera{Width: 640, Height: 480, Fx: 500, Fy: 510, Cx: 330, Cy: 230, Distortion: [8]float64{-0.3, 0.1, 0.002, -0.001, 0.02}}

func near(p tracker.Point, x, y float64) bool { return math.Hypot(p.X-x, p.Y-y) < 1e-3 }

func TestProjectionAgreesWithOpenCV(t *testing.T) {
	fisheye := lens
	fisheye.Fisheye, fisheye.Distortion = true, [8]float64{0.05, -0.01, 0.002, 0.001}
	point := motion.Vec3{X: 0.2, Y: 0.1, Z: -0.5}
	// From cv2.projectPoints and cv2.fisheye.projectPoints, for (0.2, -0.1, 0.5).
	for camera, want := range map[tracker.Camera]tracker.Point{lens: {X: 518.4120, Y: 134.0629}, fisheye: {X: 519.6751, Y: 133.2657}} {
		if got, ok := camera.Project(point); !ok || !near(got, want.X, want.Y) {
			t.Errorf("projected to %v, want %v", got, want)
		}
		if ray := camera.Ray(want); ray.Scale(0.5).Dist(point) > 1e-5 {
			t.Errorf("the ray is %v", ray)
		}
	}
}

func TestResizeAndTurnFollowThePixels(t *testing.T) {
	point := motion.Vec3{X: 0.2, Y: 0.1, Z: -0.5}
	p, _ := lens.Project(point)
	double, err := lens.Resize(1280, 960)
	if got, _ := double.Project(point); err != nil || !near(got, 2*p.X+0.5, 2*p.Y+0.5) {
		t.Errorf("%v became %v at twice the size (%v)", p, got, err)
	}
	turned := lens.Turn()
	if got, _ := turned.Project(motion.Vec3{X: point.Y, Y: -point.X, Z: point.Z}); !near(got, 479-p.Y, p.X) {
		t.Errorf("%v became %v when turned", p, got)
	}
	for size, want := range map[[2]int]string{{1280, 720}: "another shape", {480, 640}: "portrait"} {
		if _, err := lens.Resize(size[0], size[1]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", size, err, want)
		}
	}
}

func TestCameraFileForms(t *testing.T) {
	for _, text := range []string{
		string(lens.YAML()),
		"image_width: 640\r\nimage_height: 480\r\ncamera_matrix:\r\n  data: [500, 0, 330, 0, 510, 230, 0, 0, 1]\r\n" +
			"distortion_model: plumb_bob\r\ndistortion_coefficients: {data: [-0.3, 0.1, 2e-3, -0.001, 0.02]}",
		`{"width":640,"height":480,"intrinsic_matrix":[500,0,0,0,510,0,330,230,1],"dist":[[-0.3,0.1,0.002,-0.001,0.02]]}`,
		`{"width":640,"height":480,"mtx":[500,0,330,0,510,230,0,0,1],"dist_coefs":[-0.3,0.1,0.002,-0.001,0.02]}`,
		`{"width":640,"height":480,"intrinsics":{"fx":500,"fy":510,"cx":330,"cy":230},"distortion":{"k1":-0.3,"k2":0.1,"k3":0.02,"p1":0.002,"p2":-0.001}}`,
		"cam0:\n  camera_model: pinhole\n  intrinsics: [500, 510, 330, 230]\n  resolution: [640, 480]\n  distortion_model: radtan\n  distortion_coeffs: [-0.3, 0.1, 0.002, -0.001, 0.02]",
		"%YAML:1.0\nCamera.type: PinHole\nCamera.fx: 500\nCamera.fy: 510\nCamera.cx: 330\nCamera.cy: 230\nCamera.k1: -0.3\nCamera.k2: 0.1\n" +
			"Camera.p1: 0.002\nCamera.p2: -0.001\nCamera.k3: 0.02\nCamera.width: 640\nCamera.height: 480",
		"<opencv_storage><image_Width>640</image_Width><image_Height>480</image_Height><Camera_Matrix><data>500. 0. 330. 0. 510. 230. 0. 0. 1.</data>" +
			"</Camera_Matrix><Distortion_Coefficients><data>-0.3 0.1 0.002 -0.001 0.02</data></Distortion_Coefficients></opencv_storage>",
	} {
		if got, err := tracker.ParseCamera([]byte(text)); err != nil || got != lens {
			t.Errorf("read %+v, %v from %s", got, err, text)
		}
	}
	for text, want := range map[string]string{
		"": "no camera_matrix", "K: [500, 0, 330, 0, nan, 230, 0, 0, 1]": "not a number", "K: [5, 0, 3, 0, 5, 2, 0, 0, 1]\nD: [1, 2]": "2 distortion",
		"K: [500, 0, 900, 0, 500, 230, 0, 0, 1]\nresolution: [640, 480]":     "outside",
		"K: [5, 0, 3, 0, 5, 2, 0, 0, 1]\nRadialDistortion: [0.1, 0.2]":       "looks like the lens's distortion",
		"K: [5, 0, 3, 0, 5, 2, 0, 0, 1]\nlens_distortion: {a: 1}":            "line 2",
		"cam0: {intrinsics: [5, 5, 3, 2]}\ncam1: {intrinsics: [5, 5, 3, 2]}": "one camera's",
		"K: [5, 0, 3, 0, 5, 2, 0, 0, 1]\nD: [0.1, null, 0, 0, 0.2]":          `"null", which is not`,
		"camera_model: omni\nintrinsics: [1, 5, 5, 3, 2]":                    "not a pinhole", "{fx: 5, fy: 5, cx: 3}": "no camera_matrix",
	} {
		if _, err := tracker.ParseCamera([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestRealCameraFiles(t *testing.T) {
	for name, want := range map[string][4]float64{ // width, fx, cy, k1
		"fdcl/calibration_params.yml":         {1920, 1679.427, 550.151, 0.197},
		"open3d/default_intrinsics.json":      {640, 525, 239.5, 0},
		"opencv-xml/out_camera_data.xml":      {640, 870.302, 240, -0.479},
		"ros-raspicam/camerav2_1280x960.yaml": {1280, 999.461, 474.147, 0.164},
		"ros-raspicam/camerav2_410x308.yaml":  {410, 322.070, 155.253, 0.164},
	} {
		c, err := tracker.LoadCamera(testdir.Shared(t, "data/calibration", name))
		for i, got := range []float64{float64(c.Width), c.Fx, c.Cy, c.Distortion[0]} {
			if err != nil || math.Abs(got-want[i]) > 1e-3 {
				t.Errorf("%s: read %+v, %v", name, c, err)
			}
		}
	}
}
