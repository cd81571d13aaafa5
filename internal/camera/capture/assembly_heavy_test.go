//go:build !race

package capture_test

import (
	"image"
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

func TestHeavyAMisassembledCubeIsReported(t *testing.T) {
	renderer := testvideo.NewRenderer(webcam)
	corner := motion.Pose{Position: motion.Vec3{Z: -0.4}, Rotation: motion.Exp(motion.Vec3{X: 0.6}).Mul(motion.Exp(motion.Vec3{Y: -0.75}))}
	frame := renderer.Frame(one(cube, corner)) // shows markers 0, 1 and 4
	for want, change := range map[string]func(m []tracker.Marker){
		"":                func([]tracker.Marker) {},
		"marker 1 is not": func(m []tracker.Marker) { c := m[1].Corners; m[1].Corners = [4]motion.Vec3{c[1], c[2], c[3], c[0]} },
		"marker 4 is not": func(m []tracker.Marker) { m[4].ID, m[5].ID = 5, 4 },
		"not": func(m []tracker.Marker) {
			for i := range m {
				slices.Reverse(m[i].Corners[1:])
			}
		},
	} {
		target := tracker.DefaultCube()
		change(target.Markers)
		take := must(recordFrames(capture.Settings{Target: &target, NoAnchor: true}, 10, func(float64) *image.Gray { return frame }))
		wantText(t, take.Warnings, want)
		if (len(take.Warnings) == 0) != (want == "") {
			t.Errorf("got the warnings %q", take.Warnings)
		}
	}
}
