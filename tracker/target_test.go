package tracker_test

import (
	"bytes"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testdir"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

func TestTargetFileOfVersion1(t *testing.T) {
	data, _ := os.ReadFile("testdata/target-v1.json")
	target, err := tracker.ParseTarget(append([]byte("\ufeff"), bytes.Replace(data, []byte(`"id": 7`), []byte(`"id": 7.0`), 1)...))
	if err != nil {
		t.Fatal(err)
	}
	if m := target.Markers[0]; target.Dictionary != "4X4_50" || m.ID != 7 || m.Corners[2] != (motion.Vec3{X: 0.02, Y: -0.02}) {
		t.Errorf("read %+v", target)
	}
	if !bytes.Equal(target.JSON(), data) {
		t.Errorf("wrote it back as %s", target.JSON())
	}
}

func TestBadTargetsSayWhatIsWrong(t *testing.T) {
	data, _ := os.ReadFile("testdata/target-v1.json")
	for _, c := range [][3]string{
		{`"version": 1`, `"version": 2`, "upgrade"},
		{"4X4_50", "4X4_51", "use one of"},
		{`"id": 7`, `"id": 50`, "ids are 0 to 49"},
		{`"id": 7`, `"id": "7"`, "line 5"},
		{`"id": 7`, `"id": 7.5`, "whole number"},
		{`"id": 7,`, ``, `needs an "id"`},
		{"0.02", "20", "in metres"},
		{"0.02", "2", "in metres"},
		{"[0.02, 0.02, 0], [0.02, -0.02, 0]", "[0.02, -0.02, 0], [0.02, 0.02, 0]", "clockwise"},
		{"[0.02, 0.02, 0]", "[0.02, 0.02]", "corner 2"},
		{`"points":`, `"points"`, "line 7"},
	} {
		if _, err := tracker.ParseTarget(bytes.ReplaceAll(data, []byte(c[0]), []byte(c[1]))); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %s: got %v, want %q", c[1], err, c[2])
		}
	}
}

func TestACameraFileIsNoTarget(t *testing.T) {
	if _, err := tracker.ParseTarget(lens.YAML()); err == nil || !strings.Contains(err.Error(), "a camera file") {
		t.Errorf("got %v", err)
	}
}

func TestRealTargets(t *testing.T) {
	cube, err := tracker.LoadTarget(testdir.Shared(t, "data/cube/cube.json"))
	if err != nil || !reflect.DeepEqual(cube, tracker.DefaultCube()) {
		t.Errorf("the default cube differs from that of the videos (%v)", err)
	}
	board, err := tracker.LoadTarget(testdir.Shared(t, "data/photos/handheld-board/chessboardinfo_meters.yml"))
	if err != nil || len(board.Markers) != 18 || board.Markers[1].ID != 4 || board.Dictionary != "ARUCO_ORIGINAL" {
		t.Errorf("read %+v, %v", board, err)
	}
}

func FuzzFiles(f *testing.F) {
	f.Add(tracker.DefaultAnchor().JSON())
	f.Add(tracker.CameraFromFOV(640, 480, 1).YAML())
	f.Add([]byte("aruco_bc_mInfoType: 1\naruco_bc_markers:\n - { id:0, corners:[[0,0,0],[1,0,0],[1,1,0],[0,1,0]] }"))
	f.Add([]byte("<a><K><data>5 0 3 0 5 2 0 0 1</data></K></a>"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if target, err := tracker.ParseTarget(data); err == nil {
			if _, err := tracker.New(tracker.CameraFromFOV(64, 48, 1), target, nil); err != nil {
				t.Errorf("a target that was read cannot be tracked: %v", err)
			}
		}
		if camera, err := tracker.ParseCamera(data); err == nil && !(camera.Fx > 0 && camera.Fy > 0) {
			t.Errorf("read %+v", camera)
		}
	})
}
