package tracker_test

import (
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

var fisheyeLens = tracker.Camera{Width: 640, Height: 480, Fx: 280, Fy: 280, Cx: 320, Cy: 240, Fisheye: true, Distortion: [8]float64{-0.02, 0.01, -0.004, 0.001}}

// Each folder holds one lens, in the layout of one tool after another.
func TestEachToolsCameraFile(t *testing.T) {
	pinhole := lens
	pinhole.Distortion[4] = 0
	for folder, want := range map[string]tracker.Camera{"fisheye": fisheyeLens, "pinhole": pinhole} {
		paths, _ := filepath.Glob(filepath.Join("testdata", "cameras", folder, "*"))
		if len(paths) == 0 {
			t.Fatalf("%s has no files", folder)
		}
		for _, path := range paths {
			if got, err := tracker.LoadCamera(path); err != nil || got != want {
				t.Errorf("%s: read %+v, %v", path, got, err)
			}
		}
	}
}

const (
	wideMatrix   = "K: [280, 0, 320, 0, 280, 240, 0, 0, 1]\nresolution: [640, 480]\n"
	narrowMatrix = "K: [800, 0, 320, 0, 800, 240, 0, 0, 1]\n"
	wideFields   = "fx: 280\nfy: 280\ncx: 320\ncy: 240\n"
	fourListed   = "D: [-0.02, 0.01, -0.004, 0.001]\n"
	fourNamed    = "k1: -0.02\nk2: 0.01\nk3: -0.004\nk4: 0.001\n"
)

func TestTheModelOfFourCoefficients(t *testing.T) {
	for text, fisheye := range map[string]bool{
		wideMatrix + fourListed + "distortion_model: equidistant":               true,
		wideMatrix + fourListed + "model: fisheye":                              true,
		wideFields + fourNamed + "type: KannalaBrandt8\ndistortion_model: equi": true,
		wideMatrix + fourListed + "distortion_model: plumb_bob":                 false,
		wideMatrix + fourListed + "camera_model: pinhole":                       false,
		wideMatrix + fourListed + "model: fisheye\ndistortion_model: radtan":    false,
		wideMatrix + "D: [-0.02, 0.01, -0.004, 0.001, 0]\nmodel: fisheye":       false,
		narrowMatrix + fourListed + "model: C920\ncols: 9\nrows: 6\nw: wide":    false,
	} {
		if got, err := tracker.ParseCamera([]byte(text)); err != nil || got.Fisheye != fisheye || got.Distortion != fisheyeLens.Distortion {
			t.Errorf("%q: read %+v, %v", text, got, err)
		}
	}
}

func TestShortNamesAloneDoNotChangeAFile(t *testing.T) {
	for text, width := range map[string]int{"DIM: [640, 480]": 640, "DIM: [640, 480]\nD: [0, 0, 0, 0]": 640, "w: 420\nh: 297": 0} {
		if got, err := tracker.ParseCamera([]byte(narrowMatrix + text)); err != nil || got.Fisheye || got.Width != width {
			t.Errorf("%q: read %+v, %v", text, got, err)
		}
	}
}

func TestOpenAndUnknownModelsAreRefusedByName(t *testing.T) {
	for text, want := range map[string]string{
		wideMatrix + fourListed:                                        "add distortion_model: equidistant",
		narrowMatrix + "D: [0.1, 0.4, -1.2, 0.9]":                      "or distortion_model: plumb_bob",
		wideFields + fourNamed:                                         "add distortion_model: equidistant",
		wideFields + fourNamed + "camera_model: pinhole":               "four radial terms",
		wideFields + "k0: 0.1\nk1: 0.1\nmodel: fisheye":                "from k0",
		wideMatrix + "D: [1, 1, 1, 1, 1]\ndistortion_model: fisheye":   "gives 5",
		wideMatrix + fourListed + "distortion_model: poly5":            `"poly5"`,
		wideMatrix + fourListed + "xi: 1.2":                            "omnidirectional",
		wideMatrix + "digital_lens: gopro_superview":                   `"gopro_superview"`,
		wideMatrix + "input_horizontal_stretch: 1.33":                  "input_horizontal_stretch",
		wideFields + "model: radial_division\ndistortion: -0.2":        `"radial_division"`,
		"model_type: MEI\nprojection_parameters: {gamma1: 900}":        `"MEI"`,
		"intrinsics: [{camera_type: ds, intrinsics: {fx: 1, xi: 1}}]":  `"ds"`,
		"intrinsic_type: DIVISION_UNDISTORTION":                        `"DIVISION_UNDISTORTION"`,
		"1 THIN_PRISM_FISHEYE 640 480 280 280 320 240 0 0 0 0 0 0 0 0": `"THIN_PRISM_FISHEYE"`,
		"1 RADIAL 640 480 280 320 240 0.1":                             "has 5 parameters",
		"1 PINHOLE 64 48 28 28 32 24\n2 PINHOLE 64 48 29 29 32 24":     "second camera",
		"Camera1.fx: 280\nCamera2.fx: 281":                             "one camera's",
		"K: [280, 3, 320, 0, 280, 240, 0, 0, 1]":                       "skew",
		wideFields + "k1: null\nk2: 0.1":                               "none for k1",
		wideMatrix + "frame_readout_time: 30000":                       "milliseconds",
	} {
		if got, err := tracker.ParseCamera([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %+v, %v, want %q", text, got, err, want)
		}
	}
}

func TestTheReadoutInCameraFiles(t *testing.T) {
	for text, want := range map[string]tracker.Readout{
		"frame_readout_time: 15.5":                                       {Down: 0.0155},
		"frame_readout_time: -15.5":                                      {Down: -0.0155},
		"frame_readout_time: 15.5\nframe_readout_direction: RightToLeft": {Right: -0.0155},
		"frame_readout_time: 15.5\nglobal_shutter: true":                 {},
		"line_delay: 5.0e-05":                                            {Down: 0.024},
		"line_delay: 50000":                                              {},
		"rolling_shutter: 1\nrolling_shutter_tr: 0.033":                  {Down: 0.033},
	} {
		if got, err := tracker.ParseCamera([]byte(wideMatrix + text)); err != nil || math.Hypot(got.Readout.Down-want.Down, got.Readout.Right-want.Right) > 1e-9 {
			t.Errorf("%q: read %+v, %v", text, got.Readout, err)
		}
	}
	camera := fisheyeLens
	camera.Readout.Down = 0.025
	for range 4 {
		camera = camera.Turn()
		got, err := tracker.ParseCamera(camera.YAML())
		if double, _ := got.Resize(2*got.Width, 2*got.Height); err != nil || got != camera || double.Readout != camera.Readout {
			t.Errorf("wrote %+v and read %+v, %v", camera, got, err)
		}
	}
}

func TestACameraWithoutASizeCanBeWritten(t *testing.T) {
	camera := lens
	camera.Width, camera.Height = 0, 0
	if got, err := tracker.ParseCamera(camera.YAML()); err != nil || got != camera {
		t.Errorf("read %+v, %v", got, err)
	}
}

func TestRaysReachThePicturesEdge(t *testing.T) {
	// The last two have a polynomial that folds back a little outside the picture.
	round, action, pincushion := fisheyeLens, fisheyeLens, lens
	round.Fx, round.Fy = 210, 210
	action.Distortion = [8]float64{0.25, 0.3, -0.25, 0.03}
	pincushion.Fx, pincushion.Fy, pincushion.Distortion = 380, 380, [8]float64{0.8, -0.6}
	for _, camera := range []tracker.Camera{fisheyeLens, lens, round, action, pincushion} {
		for degrees := 1.0; degrees < 89.5; degrees++ {
			sin, cos := math.Sincos(degrees * math.Pi / 180)
			want := motion.Vec3{X: 0.8 * sin, Y: 0.6 * sin, Z: -cos}
			pixel, ok := camera.Project(want)
			if pixel.X > float64(camera.Width) {
				break
			}
			if got := camera.Ray(pixel).Unit(); !ok || got.Dist(want) > 1e-6 {
				t.Fatalf("%+v: at %v° the pixel is %v (%v) and its ray %v", camera, degrees, pixel, ok, got)
			}
		}
	}
	if ray := round.Ray(tracker.Point{}).Unit(); ray.Dist(motion.Vec3{X: -0.8, Y: 0.6}) > 0.01 {
		t.Errorf("beyond a right angle, the ray is %v", ray)
	}
}

func TestTheArUcoLibrarysDictionaries(t *testing.T) {
	board := func(name string) []byte {
		return fmt.Appendf(nil, "%%YAML:1.0\naruco_bc_dict: %s\naruco_bc_mInfoType: 1\naruco_bc_markers:\n"+
			" - { id:0, corners:[ [ 0., 1., 0. ], [ 1., 1., 0. ], [ 1., 0., 0. ], [ 0., 0., 0. ] ] }", name)
	}
	// These are marker 0 as that library draws it: the cells row by row, with the top left one highest.
	for name, code := range map[string]uint64{"ARUCO": 0x1084210, "TAG16h5": 0x231b, "TAG25h9": 0x155cbf1, "TAG36h11": 0xd5d628584} {
		target, err := tracker.ParseTarget(board(name))
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		marker, cells := target.Markers[0], target.Dictionary.Cells(0)
		right, down := marker.Axes()
		n, got := float64(len(cells)), uint64(0)
		for row, line := range cells {
			for column, white := range line {
				at := marker.Corners[0].Add(right.Scale((float64(column) + 0.5) / n)).Add(down.Scale((float64(row) + 0.5) / n))
				if white {
					got |= 1 << ((int(at.Y*n)-1)*(len(cells)-2) + int((1-at.X)*n) - 1)
				}
			}
		}
		if got != code {
			t.Errorf("%s: the board shows %x, want %x", name, got, code)
		}
	}
	for _, name := range []string{"ARUCO_MIP_36h12", "TAG25h7", "CHILITAGS"} {
		if _, err := tracker.ParseTarget(board(name)); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestAStoredCalibrationKeepsItsReadout(t *testing.T) {
	want := tracker.Camera{
		Width: 1280, Height: 720, Fx: 960, Fy: 961, Cx: 642.5, Cy: 356,
		Distortion: [8]float64{0.08, -0.15}, Readout: tracker.Readout{Right: -0.025},
	}
	if got, err := tracker.LoadCamera("testdata/camera-readout.yml"); err != nil || got != want {
		t.Errorf("got %+v (%v)", got, err)
	}
}
