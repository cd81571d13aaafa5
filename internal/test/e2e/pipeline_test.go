//go:build linux && !race

package e2e

import (
	"encoding/json"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/kiseki-mr/kiseki/internal/test/testdir"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
)

func TestHeavyARecordedCirclePlaysAsACircle(t *testing.T) {
	t.Parallel()
	for name, video := range map[string]func(*testing.T) (path, camera string){
		"given": func(t *testing.T) (string, string) {
			return testdir.Shared(t, "data", "cube", "circle.mp4"), testdir.Shared(t, "data", "cube", "camera.yml")
		},
		"rendered": func(t *testing.T) (string, string) {
			f := testvideo.Circle(t)
			return f.Path, f.CameraPath
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path, camera := video(t)
			dir := t.TempDir()
			take := filepath.Join(dir, "take.csv")
			run(t, "mrrecord", "track", path, "--camera", camera, "-o", take)
			run(t, "mrrecord", "fit", take, "-o", filepath.Join(dir, "default.lua"))
			run(t, "mrrecord", "fit", take, "-o", filepath.Join(dir, "paper.lua"), "--method", "paper")
			s := serve(t, write(t, dir, "main.lua", `for _, name in ipairs{"default", "paper"} do
				local clip = require(name)
				scene.spawn{ name = name, shape = "box" }:play(clip, { pingpong = true, speed = clip.duration / 2 })
			end`))
			for method, points := range watch(t, s, 200) {
				if worst, span := offCircle(t, points); worst > 0.006 || span < 0.2 {
					t.Errorf("%s: the points are up to %.1f mm off the circle, and span %.0f mm", method, 1000*worst, 1000*span)
				} else {
					t.Logf("%s: up to %.1f mm off", method, 1000*worst)
				}
			}
		})
	}
}

// watch returns each object's positions in at least so many frames that were not late.
func watch(t *testing.T, s *server, frames int) map[string][]motion.Vec3 {
	paths := map[string][]motion.Vec3{}
	until(t, "enough frames came on time", func() bool {
		for line := range strings.Lines(run(t, "mrclient", "watch", s.grpc, "--for", "2s", "--fps", "120", "--json")) {
			var frame struct {
				Late    bool
				Objects []struct {
					Name     string
					Position [3]float64
				}
			}
			must(t, json.Unmarshal([]byte(line), &frame))
			if frame.Late {
				continue
			}
			frames--
			for _, o := range frame.Objects {
				paths[o.Name] = append(paths[o.Name], motion.Vec3{X: o.Position[0], Y: o.Position[1], Z: o.Position[2]})
			}
		}
		return frames <= 0
	})
	if len(paths) != 2 {
		t.Fatalf("the scene has %d objects: %s", len(paths), s.log)
	}
	return paths
}

// offCircle returns the furthest that a point is from a circle of radius 115 mm, and the furthest
// that one is from the first. The plane is the points' principal one, and the centre is Kåsa's.
func offCircle(t *testing.T, points []motion.Vec3) (worst, span float64) {
	var mean motion.Vec3
	for _, p := range points {
		mean, span = mean.Add(p.Scale(1/float64(len(points)))), max(span, p.Dist(points[0]))
	}
	centred := mat.NewDense(len(points), 3, nil)
	for i, p := range points {
		centred.SetRow(i, []float64{p.X - mean.X, p.Y - mean.Y, p.Z - mean.Z})
	}
	var svd mat.SVD
	var axes, local mat.Dense
	svd.Factorize(centred, mat.SVDThin)
	svd.VTo(&axes)
	local.Mul(centred, &axes)
	terms, squares := mat.NewDense(len(points), 3, nil), mat.NewVecDense(len(points), nil)
	for i := range points {
		x, y := local.At(i, 0), local.At(i, 1)
		terms.SetRow(i, []float64{2 * x, 2 * y, 1})
		squares.SetVec(i, x*x+y*y)
	}
	var centre mat.VecDense
	must(t, centre.SolveVec(terms, squares))
	for i := range points {
		radius := math.Hypot(local.At(i, 0)-centre.AtVec(0), local.At(i, 1)-centre.AtVec(1))
		worst = max(worst, math.Hypot(radius-0.115, local.At(i, 2)))
	}
	return worst, span
}
