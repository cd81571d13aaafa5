package capture

import (
	"fmt"
	"image/color"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/camera/overlay"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// View is what the tracker found in one frame. The finished take may have a revised pose for that frame.
type View struct {
	Time float64
	// Found says that the target is seen, and Anchored that the anchor is.
	Found, Anchored bool
	// Pose is in the anchor's frame if Anchored is set, and otherwise in the camera's.
	Pose     motion.Pose
	Markers  []int
	Residual float64
	// Lines draw the outlines of the markers that are seen, and the axes of the target and the anchor. They
	// are in the pixels of the picture as it was given, before any mirroring.
	Lines []overlay.Line
}

// String describes the view in one short line, for a progress display.
func (v View) String() string {
	state := "target not seen"
	if v.Found {
		p := v.Pose.Position
		state = fmt.Sprintf("%s, %.2f px, at %.3f %.3f %.3f m", plural(len(v.Markers), "marker"), v.Residual, p.X, p.Y, p.Z)
	}
	if v.Anchored {
		state += ", anchor seen"
	}
	return fmt.Sprintf("%.1f s: %s", v.Time, state)
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

func (v *View) showTarget(camera *tracker.Camera, target tracker.Target, s tracker.Sighting) {
	v.Found, v.Pose, v.Markers, v.Residual = true, s.Pose, s.Markers, s.Residual
	v.outline(camera, target, s, color.RGBA{255, 200, 0, 255})
}

func (v *View) showAnchor(camera *tracker.Camera, anchor tracker.Target, s tracker.Sighting) {
	v.Anchored = true
	if v.Found {
		v.Pose = s.Inverse().Mul(v.Pose)
	}
	v.outline(camera, anchor, s, color.RGBA{0, 200, 255, 255})
}

func (v *View) outline(camera *tracker.Camera, target tracker.Target, s tracker.Sighting, ink color.RGBA) {
	line := func(from, to motion.Vec3, ink color.RGBA) {
		a, okA := camera.Project(s.Apply(from))
		b, okB := camera.Project(s.Apply(to))
		if okA && okB {
			v.Lines = append(v.Lines, overlay.Line{From: a, To: b, Color: ink})
		}
	}
	for _, marker := range target.Markers {
		if slices.Contains(s.Markers, marker.ID) {
			for i, corner := range marker.Corners {
				line(corner, marker.Corners[(i+1)%4], ink)
			}
		}
	}
	side, _ := target.Markers[0].Axes()
	length := 1.25 * side.Len()
	line(motion.Vec3{}, motion.Vec3{X: length}, color.RGBA{255, 60, 60, 255})
	line(motion.Vec3{}, motion.Vec3{Y: length}, color.RGBA{40, 220, 70, 255})
	line(motion.Vec3{}, motion.Vec3{Z: length}, color.RGBA{70, 110, 255, 255})
}

func (v *View) mirror(width int) {
	for i := range v.Lines {
		l := &v.Lines[i]
		l.From.X, l.To.X = float64(width-1)-l.From.X, float64(width-1)-l.To.X
	}
}
