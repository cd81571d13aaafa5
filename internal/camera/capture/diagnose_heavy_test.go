//go:build !race

package capture_test

import (
	"image"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

func TestHeavyNothingFoundSaysWhy(t *testing.T) {
	changed := func(change func(*tracker.Target)) []testvideo.Panel {
		target := tracker.DefaultCube()
		change(&target)
		return testvideo.Panels(target)
	}
	renderer, pose := testvideo.NewRenderer(webcam), tumbling(0.45)(0)
	dark := &testvideo.Renderer{Camera: webcam, Blur: 0.7, Noise: 2, Wall: 20}
	negative := renderer.Frame(one(cube, pose))
	for i := range negative.Pix {
		negative.Pix[i] ^= 255
	}
	for want, frame := range map[string]*image.Gray{
		"no marker of any":                      renderer.Frame(),
		"pass --mirror":                         capture.Mirrored(renderer.Frame(one(cube, pose))),
		"white on black":                        negative,
		"merges with":                           dark.Frame(one(testvideo.PanelsWithMargin(tracker.DefaultCube(), 0), pose)),
		"[0 3 4] of another dictionary, 6X6_50": renderer.Frame(one(changed(func(t *tracker.Target) { t.Dictionary = "6X6_50" }), pose)),
		"other ids, [60 63 64]": renderer.Frame(one(changed(func(t *tracker.Target) {
			t.Dictionary = "5X5_100"
			for i := range t.Markers {
				t.Markers[i].ID += 60
			}
		}), pose)),
	} {
		_, err := recordFrames(capture.Settings{}, 1, func(float64) *image.Gray { return frame })
		wantText(t, err, want)
	}
	_, err := recordFrames(capture.Settings{Mirror: true}, 1, func(float64) *image.Gray { return renderer.Frame(one(cube, pose)) })
	wantText(t, err, "leave out --mirror")
}

func TestHeavyAFaceGluedOnTurnedIsNamed(t *testing.T) {
	glued := tracker.DefaultCube()
	c := glued.Markers[3].Corners
	glued.Markers[3].Corners = [4]motion.Vec3{c[1], c[2], c[3], c[0]}
	renderer := testvideo.NewRenderer(webcam)
	truth := func(t float64) motion.Pose { return tumbling(0.45)(t / 10) }
	take := must(recordFrames(capture.Settings{}, 20, func(t float64) *image.Gray { return renderer.Frame(one(testvideo.Panels(glued), truth(t))) }))
	limits{20, 0.3, 1, 1}.check(t, take, truth)
	wantText(t, take.Warnings, "marker 3 is not where")
}
