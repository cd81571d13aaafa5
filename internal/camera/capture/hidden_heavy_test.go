//go:build !race

package capture_test

import (
	"image"
	"math"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/test/testroom"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// heldCube is the cube with an arm below it, in a checked sleeve that has corners to follow.
var heldCube = append(testvideo.Panels(tracker.DefaultCube()), testvideo.Panel{
	Origin: motion.Vec3{X: -0.04, Y: -0.036}, Right: motion.Vec3{X: 0.08}, Down: motion.Vec3{X: 0.1, Y: -0.3, Z: 0.1},
	Shade: func(u, v float64) float64 {
		return 0.45 + math.Copysign(0.25, math.Sin(13*u+9*v*v)*math.Sin(45*v+3*u*u))
	},
})

// carried is a visit in which someone holds the cube in front of the camera, and waves it.
type carried struct {
	*testroom.Visit
	// dark and light draw the cube before two walls, whose difference tells how much of a pixel it covers.
	dark, light *testvideo.Renderer
}

func carry(visit *testroom.Visit) carried {
	return carried{visit, &testvideo.Renderer{Camera: visit.Camera, Blur: 0.7, Wall: 1}, &testvideo.Renderer{Camera: visit.Camera, Blur: 0.7, Wall: 255}}
}

// cube returns the cube's pose in the room.
func (c carried) cube(t float64) motion.Pose {
	return c.Path.At(t).Mul(motion.Pose{
		Position: motion.Vec3{X: 0.17 + 0.05*math.Sin(2*t), Y: 0.06 * math.Sin(2.9*t), Z: -0.45 + 0.05*math.Sin(t)},
		Rotation: motion.Exp(motion.Vec3{X: 0.5, Y: 0.6 + 0.3*math.Sin(1.7*t)}),
	})
}

func (c carried) frame(i int) *image.Gray {
	scene := func(t float64) []testvideo.Object {
		return []testvideo.Object{one(heldCube, c.Path.At(t).Inverse().Mul(c.cube(t)))}
	}
	at := c.Truth(i).Time
	frame, dark, light := c.Frame(i), c.dark.Moving(at, scene), c.light.Moving(at, scene)
	for p, level := range frame.Pix {
		frame.Pix[p] = uint8(min(int(dark.Pix[p])+max(int(light.Pix[p])-int(dark.Pix[p]), 0)*int(level)/254, 255))
	}
	return frame
}

func (c carried) record() capture.Take {
	session := must(capture.NewSession(capture.Settings{Camera: &c.Camera}))
	for i := range c.Frames() {
		must(session.Track(c.frame(i), c.Truth(i).Time))
	}
	return must(session.Finish())
}

func TestHeavyAMovingCameraKeepsItsFramesWhileTheAnchorIsHidden(t *testing.T) {
	path := testroom.NewPath(motion.Vec3{X: -0.2, Y: 0.5, Z: 0.6}, motion.Vec3{}, 1).
		Walk(motion.Vec3{X: 0.15, Y: 0.5, Z: 0.6}, motion.Vec3{}, 1.2).
		Walk(testroom.Eye(0.4, 0.7), motion.Vec3{X: -0.6, Y: 0.6, Z: -2}, 1.2).
		Walk(testroom.Eye(0.7, 0.5), motion.Vec3{X: -1.2, Y: 0.5, Z: -2}, 1.2).
		Walk(motion.Vec3{X: 0.3, Y: 0.5, Z: 0.55}, motion.Vec3{}, 1.6)
	video := carry(testroom.NewVisit(testroom.NewRoom(testroom.Gallery, 5, 4.5, 1), path, testroom.Tablet(640, 480, 0.016)))
	if testing.Short() {
		video.FPS = 12
	}
	take := video.record()
	limits{video.Frames() - 1, 5, 15, 2}.check(t, take, video.cube)
	t.Logf("%d of %d frames were bridged", take.Bridged, video.Frames())
	if take.Bridged < video.Frames()/4 || len(take.Warnings) > 0 {
		t.Errorf("%d frames were bridged, with the warnings %q", take.Bridged, take.Warnings)
	}
	offset := func(row tracker.Sighting) motion.Vec3 { return row.Position.Sub(video.cube(row.Time).Position) }
	for i, row := range take.Rows[1:] {
		if step := offset(row).Dist(offset(take.Rows[i])); step > 0.006 {
			t.Errorf("the path has a step of %.1f mm at %.2f s", 1000*step, row.Time)
		}
	}
}
