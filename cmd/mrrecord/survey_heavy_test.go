//go:build unix && !race

package main

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

func TestHeavySurveyWritesTheRoomAndItsPlan(t *testing.T) {
	photos, dir, renderer := t.TempDir(), t.TempDir(), testvideo.NewRenderer(tracker.CameraFromFOV(640, 480, 1.2))
	for i, x := range []float64{-0.2, 0.2} {
		pose := testvideo.LookAt(motion.Vec3{X: x, Y: 0.4, Z: 0.3}, motion.Vec3{}).Inverse()
		testvideo.WritePhoto(t, photos, i, renderer.Frame(testvideo.Object{Panels: testvideo.Panels(tracker.DefaultAnchor()), Pose: pose}), testvideo.Displays[0])
	}
	room := filepath.Join(dir, "room.json")
	out, err := mrrecordProcess(t, "survey", photos, "-o", room).CombinedOutput()
	target, loadErr := tracker.LoadTarget(room)
	plan, _ := os.ReadFile(filepath.Join(dir, "room.svg"))
	if err != nil || !reflect.DeepEqual(target, tracker.DefaultAnchor()) || !strings.HasPrefix(string(plan), "<svg") || !strings.Contains(string(out), "sheet 1") {
		t.Errorf("got %s (%v), the target %v (%v) and the plan %.40q", out, err, target, loadErr, plan)
	}
	for want, arguments := range map[string][]string{
		"two outputs":   {"--plan", room},
		"--marker-size": {"--marker-size", "0mm"},
		"cannot write":  {"--plan", filepath.Join(dir, "gone", "plan.svg")},
	} {
		out, err := mrrecordProcess(t, append([]string{"survey", photos, "-o", room}, arguments...)...).CombinedOutput()
		if err == nil || !strings.Contains(string(out), want) {
			t.Errorf("%v: got %s, want %q", arguments, out, want)
		}
	}
}
