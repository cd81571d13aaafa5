//go:build !race

package studio

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/camera/printout"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

func (d *testStudio) beginCapture(query string) string {
	var capture struct{ ID string }
	d.call("POST", "captures?"+query, nil, &capture)
	return "captures/" + capture.ID
}

// follows fails unless a take's clip has a pose at each of the times.
func (d *testStudio) follows(take draft, truth []motion.Sample) {
	d.t.Helper()
	take.Edit.Settings.Tolerance = 0.001
	clip := d.fit(take)
	for _, want := range truth {
		got := curveOf(clip.Keys).At(want.Time).Position.Add(motion.Vec3(clip.Origin))
		if off := got.Dist(want.Position); off > 0.003 {
			d.t.Fatalf("at %.2f s the clip is %.1f mm off", want.Time, 1000*off)
		}
	}
}

func TestHeavyARecordingKeepsItsTimesAndOutlivesTheStudio(t *testing.T) {
	renderer := testvideo.NewRenderer(testvideo.Webcam(640, 480))
	d := newTestStudio(t, map[string]string{cameraFile: string(renderer.Camera.YAML())})
	capture := d.beginCapture("record&calibrated")
	var truth []motion.Sample
	for i := range 16 {
		at := float64(i*(i+20)) / 600 // ever further apart
		truth = append(truth, motion.Sample{Time: at, Pose: testvideo.OnCircle(at)})
		frame := renderer.Frame(testvideo.Object{Panels: testvideo.Panels(tracker.DefaultCube()), Pose: truth[i].Pose})
		var seen frameResult
		d.call("POST", fmt.Sprintf("%s/frames?width=640&t=%g", capture, at), frame.Pix, &seen)
		if !seen.Found || len(seen.Lines) < 4*seen.Markers {
			t.Fatalf("frame %d shows %+v", i, seen)
		}
	}
	d.refused("POST", capture+"/frames?width=640&t=9", make([]byte, 640*480-1), "whole rows")
	d.restart()
	var take draft
	d.call("GET", "takes/"+d.library()[0].ID, nil, &take)
	d.follows(take, truth)

	d.scene.Store(&snapshot{Anchor: tracker.DefaultCube().JSON()}) // which must not keep it from recording
	capture = d.beginCapture("record")
	d.call("POST", capture+"/frames?width=64&t=0", make([]byte, 64*48), nil)
	d.refused("POST", capture+"/finish", nil, "not found in 1 frame")
}

func TestHeavyAVideoBecomesATake(t *testing.T) {
	video := testvideo.Circle(t)
	data, err := os.ReadFile(video.Path)
	camera, _ := os.ReadFile(video.CameraPath)
	d := newTestStudio(t, map[string]string{cameraFile: string(camera)})
	d.check(err)
	var first, last struct {
		Count  int
		Error  string
		File   string
		Result draft
	}
	lines := bytes.Split(bytes.TrimSpace(d.call("POST", "films?name=ring.y4m&calibrated", data, nil)), []byte("\n"))
	d.check(json.Unmarshal(lines[0], &first))
	d.check(json.Unmarshal(lines[len(lines)-1], &last))
	if first.Count != len(video.Truth) || last.Result.Edit.Name != "ring" {
		t.Fatalf("the answer goes from %s to %s", lines[0], lines[len(lines)-1])
	}
	d.follows(last.Result, video.Truth)

	d.call("POST", "films?name=bad.mp4", "not a video", &last)
	if !strings.HasPrefix(last.Error, "bad.mp4: ") || last.File != "bad.mp4" {
		t.Errorf("the error is %q", last.Error)
	}
	if left, _ := filepath.Glob(filepath.Join(d.dir, draftDir, "film-*")); len(left) > 0 {
		t.Errorf("%v is left behind", left)
	}
}

func TestHeavyAMirroredPictureNamesItsRemedy(t *testing.T) {
	d := newTestStudio(t, nil)
	renderer := testvideo.NewRenderer(testvideo.Webcam(640, 480))
	frame := renderer.Frame(testvideo.Object{Panels: testvideo.Panels(tracker.DefaultCube()), Pose: testvideo.OnCircle(0)})
	for row := range slices.Chunk(frame.Pix, frame.Stride) {
		slices.Reverse(row)
	}
	capture := d.beginCapture("record")
	d.call("POST", capture+"/frames?width=640&t=0", frame.Pix, nil)
	if p := d.refused("POST", capture+"/finish", nil, "settings, or tick Mirrored under Record"); p.Action != fileerr.Mirror {
		t.Errorf("the refusal is %+v", p)
	}
}

func TestHeavyCalibration(t *testing.T) {
	d := newTestStudio(t, nil)
	board, err := printout.Make(printout.Order{Kind: "board"})
	d.check(err)
	renderer := testvideo.NewRenderer(tracker.CameraFromFOV(640, 480, 1.1))
	right, down := board.Target.Markers[0].Axes()
	facing := motion.FromAxes(right.Unit(), down.Unit().Scale(-1), down.Cross(right).Unit()).Inverse()
	capture := d.beginCapture("calibrate")
	for i := range 8 {
		sin, cos := math.Sincos(float64(i) * math.Pi / 4)
		pose := motion.Pose{
			Position: motion.Vec3{X: 0.08 * cos, Y: 0.03 * sin, Z: -0.42},
			Rotation: motion.Exp(motion.Vec3{X: 0.5 * cos, Y: 0.5 * sin}).Mul(facing),
		}
		frame := renderer.Frame(testvideo.Object{Panels: testvideo.Panels(board.Target), Pose: pose})
		d.call("POST", fmt.Sprintf("%s/frames?width=640&t=%d", capture, i), frame.Pix, nil)
	}
	var result struct{ File string }
	var state struct{ Lens lens }
	d.call("POST", capture+"/finish?solve", nil, &result)
	d.call("PUT", "camera", result.File, &state)
	if math.Abs(state.Lens.FOV-1.1) > 0.02 {
		t.Errorf("the lens is %+v, and should be 1.1 rad wide", state.Lens)
	}
}
