// Package testvideo renders targets from known poses, in pure Go, for tests of whatever tracks them.
//
// It may import anything. Start with [Renderer], or with [Circle] for a ready video.
package testvideo

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// Panel is a flat, one-sided parallelogram.
type Panel struct {
	// Origin is its top left corner, and Right and Down are its sides.
	Origin, Right, Down motion.Vec3
	// Shade gives its reflectance from 0 to 1, at fractions u of Right and v of Down.
	Shade func(u, v float64) float64
}

// Object is a rigid set of panels at a pose in the camera's frame.
type Object struct {
	Panels []Panel
	Pose   motion.Pose
}

// These are reflectances, from 0 to 1.
const (
	Ink   = 0.08
	Paper = 0.88
	Skin  = 0.55
)

// Panels returns a target's markers, each with a white margin of an eighth of its width. On the
// default cube the margins meet, so the panels close into a solid.
func Panels(target tracker.Target) []Panel { return PanelsWithMargin(target, 0.125) }

// PanelsWithMargin is Panels with margins of another share of the marker's width.
func PanelsWithMargin(target tracker.Target, margin float64) (panels []Panel) {
	for _, marker := range target.Markers {
		right, down := marker.Axes()
		right, down = right.Scale(1+2*margin), down.Scale(1+2*margin)
		panels = append(panels, Panel{
			Origin: marker.Centre().Sub(right.Lerp(down, 0.5)), Right: right, Down: down,
			Shade: pattern{target.Dictionary.Cells(marker.ID), margin}.shade,
		})
	}
	return panels
}

type pattern struct {
	cells  [][]bool
	margin float64
}

//go:norace
func (p pattern) shade(u, v float64) float64 {
	n := float64(len(p.cells))
	u, v = u*(1+2*p.margin)-p.margin, v*(1+2*p.margin)-p.margin
	if u < 0 || v < 0 || u >= 1 || v >= 1 || p.cells[int(v*n)][int(u*n)] {
		return Paper
	}
	return Ink
}

// Covered returns the panels with the shade of a finger wherever under is true.
func Covered(panels []Panel, under func(u, v float64) bool) (covered []Panel) {
	for _, panel := range panels {
		shade := panel.Shade
		panel.Shade = func(u, v float64) float64 {
			if under(u, v) {
				return Skin - 0.1*u
			}
			return shade(u, v)
		}
		covered = append(covered, panel)
	}
	return covered
}

// LookAt returns the pose of a camera at eye that looks at a point, with Y up. Its inverse is the
// pose of the world in that camera's frame.
func LookAt(eye, at motion.Vec3) motion.Pose {
	z := eye.Sub(at).Unit()
	x := motion.Vec3{Y: 1}.Cross(z).Unit()
	return motion.Pose{Position: eye, Rotation: motion.FromAxes(x, z.Cross(x), z)}
}

// Webcam returns a camera with a field of view of 67° and mild distortion.
func Webcam(width, height int) tracker.Camera {
	camera := tracker.CameraFromFOV(width, height, 67*math.Pi/180)
	camera.Cx, camera.Cy = camera.Cx+2.5, camera.Cy-3.25
	camera.Distortion = [8]float64{0.07, -0.12, 0.001, -0.0005}
	return camera
}
