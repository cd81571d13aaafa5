//go:build !race

package capture_test

import (
	"fmt"
	"image"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

var (
	webcam = testvideo.Webcam(640, 480)
	cube   = testvideo.Panels(tracker.DefaultCube())
)

// tumbling returns a motion of the cube that shows one, two and three faces in turn, at a distance in
// metres.
func tumbling(distance float64) func(t float64) motion.Pose {
	return func(t float64) motion.Pose {
		return motion.Pose{
			Position: motion.Vec3{X: 0.1 * math.Sin(1.5*t), Y: 0.06 * math.Sin(2.1*t), Z: -distance + 0.05*math.Sin(t)},
			Rotation: motion.Exp(motion.Vec3{X: 1.1*t + 0.5}).Mul(motion.Exp(motion.Vec3{Y: 0.8*t + 0.6})),
		}
	}
}

func one(panels []testvideo.Panel, pose motion.Pose) testvideo.Object {
	return testvideo.Object{Panels: panels, Pose: pose}
}

// recordFrames tracks count frames at 30 a second, through the webcam.
func recordFrames(settings capture.Settings, count int, frame func(t float64) *image.Gray) (capture.Take, error) {
	settings.Camera = &webcam
	session := must(capture.NewSession(settings))
	for i := range count {
		must(session.Track(frame(float64(i)/30), float64(i)/30))
	}
	return session.Finish()
}

// limits are the fewest rows that a take may have, and the largest errors of their poses.
type limits struct {
	rows                     int
	medianMM, p95MM, degrees float64
}

func (l limits) check(t *testing.T, take capture.Take, truth func(t float64) motion.Pose) {
	t.Helper()
	var mm []float64
	var degrees float64
	for _, row := range take.Rows {
		want := truth(row.Time)
		mm, degrees = append(mm, 1000*row.Position.Dist(want.Position)), max(degrees, row.Rotation.Angle(want.Rotation)*180/math.Pi)
	}
	slices.Sort(mm)
	got := limits{len(mm), mm[len(mm)/2], mm[len(mm)*95/100], degrees}
	t.Logf("%+.3v", got)
	if got.rows < l.rows || !(got.medianMM <= l.medianMM && got.p95MM <= l.p95MM && got.degrees <= l.degrees) {
		t.Errorf("got %+v, want %+v; warnings: %q", got, l, take.Warnings)
	}
}

func wantText(t *testing.T, got any, want string) {
	t.Helper()
	if !strings.Contains(fmt.Sprint(got), want) {
		t.Errorf("got %v, want %q", got, want)
	}
}

// medianError returns the median distance of a take's positions from the truth, in metres.
func medianError(take capture.Take, truth func(t float64) motion.Pose) float64 {
	var distances []float64
	for _, row := range take.Rows {
		distances = append(distances, row.Position.Dist(truth(row.Time).Position))
	}
	slices.Sort(distances)
	return distances[len(distances)/2]
}

// gluedCube returns the default cube with each marker 1 mm and 2° out of true.
func gluedCube() tracker.Target {
	glued := tracker.DefaultCube()
	for i, marker := range glued.Markers {
		sin, cos := math.Sincos(float64(2*i + 1))
		shift, turn := motion.Vec3{X: sin, Y: cos, Z: sin * cos}.Unit().Scale(0.001), motion.Vec3{X: cos, Y: sin * cos, Z: sin}.Unit().Scale(2*math.Pi/180)
		for j, corner := range marker.Corners {
			glued.Markers[i].Corners[j] = motion.Exp(turn).Rotate(corner.Sub(marker.Centre())).Add(marker.Centre()).Add(shift)
		}
	}
	return glued
}

// shapeError returns the largest error of the distance between two corners of a cube, which does not depend
// on the frame that a measurement settles on.
func shapeError(measured, glued tracker.Target) (worst float64) {
	for a := range 24 {
		for b := range a {
			apart := func(target tracker.Target) float64 {
				return target.Markers[a/4].Corners[a%4].Dist(target.Markers[b/4].Corners[b%4])
			}
			worst = max(worst, math.Abs(apart(measured)-apart(glued)))
		}
	}
	return worst
}
