package mrclient

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"google.golang.org/protobuf/proto"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/test/testdir"
	"github.com/kiseki-mr/kiseki/motion"
)

const (
	millimetre = 0.001
	degree     = math.Pi / 180
)

// motions are bodies of on_update for the object o. a, b and c are random numbers from 0 to 1.
var motions = []string{
	`o:set_position(3*a*sin(9*b*t), c*cos(5*a*t), 40*c*t)`,
	`local p = 0.15 + a; local s = (t + b) % p; o:set_position(c*t, 4.905*s*(p - s), 0)`,
	`o:set_position(5*a*math.min(t % 1.3, 0.2 + b), 0, 0); spin(o, 3*math.min(t % 1.1, c), a, b, 1)`,
	`local n = math.floor(t/(0.02 + a/2)); o:set_position(90*b*sin(n), c*t, 0); spin(o, 2*n, a, 1, c)`,
	`local n = math.floor(t/(0.1 + a)); if n ~= o.data.n then o.data.n = n; o:teleport(b*sin(n), c*n, 0) end`,
	`spin(o, 2*math.pi*29*a*t, b, c, 0.3)`,
	`spin(o, 40*a*sin(7*b*t), sin(3*t), cos(11*c*t), 1)`,
	`o:set_position(a*sin(t*t*1e5)/50, b*sin(t*t*2e5)/500, c*t); spin(o, b*sin(t*t*3e5)/10, 0, 1, 0)`,
	`o:set_position(9e5*a + t/1000, 0, 3000*b*t*t)`,
	`o.scale = 1 + a*sin(8*b*t)/2`,
}

// randomScene moves objects in every way. Some are children of others, and some come and go.
func randomScene(random *rand.Rand, objects int) string {
	var source strings.Builder
	source.WriteString(`local sin, cos, all = math.sin, math.cos, {}
		local function spin(o, angle, x, y, z)
			local s = sin(angle/2)/math.sqrt(x*x + y*y + z*z)
			o:set_rotation(x*s, y*s, z*s, cos(angle/2))
		end
		local spark
		scene.on_update(function(t)
			if spark and t % 0.37 < 0.1 then spark:remove(); spark = nil end
			if not spark and t % 0.37 > 0.2 then spark = scene.spawn{ name = "spark", shape = "sphere" } end
			if spark then spark:set_position(5 + sin(4*t), 2, 0) end
		end)
	`)
	for i := range objects {
		parent := "nil"
		if i > 0 && random.IntN(3) == 0 {
			parent = fmt.Sprintf("all[%d]", random.IntN(i))
		}
		fmt.Fprintf(&source, `do
			local o, a, b, c = scene.spawn{ name = "o%d", shape = "box", parent = %s, position = {0.5, 0, 0} }, %g, %g, %g
			all[%[1]d] = o
			scene.on_update(function(t) t = t %% 100; %[6]s end)
		end
		`, i, parent, random.Float64(), random.Float64(), random.Float64(), motions[random.IntN(len(motions))])
	}
	return source.String()
}

// checkBound fails unless the stream shows the objects that the script has, within the bound at each step
// and within the bound of the straight line between steps. It returns the worst error at a step.
func checkBound(t *testing.T, r *harness, s *stream, tolerance, angle float64) (worst float64) {
	t.Helper()
	s.draw(t, 4, func(step float64, f Frame) {
		before, after := r.truth[int64(math.Floor(step))], r.truth[int64(math.Ceil(step))]
		if len(f.Objects) != len(before) {
			t.Fatalf("step %v shows %d objects, and the script has %d", step, len(f.Objects), len(before))
		}
		for _, o := range f.Objects {
			from := before[o.Name]
			to, stays := after[o.Name]
			if !stays {
				to = from
			}
			off := distanceToSegment(o.Position, from.Pose.Position, to.Pose.Position)
			turn := from.Pose.Rotation.Angle(to.Pose.Rotation)
			detour := (o.Rotation.Angle(from.Pose.Rotation) + o.Rotation.Angle(to.Pose.Rotation) - turn) / 2
			if off > tolerance || detour > angle {
				t.Fatalf("at step %v, %s is %.3f mm and %.3f° off", step, o.Name, off/millimetre, detour/degree)
			}
			if step == math.Floor(step) {
				worst = max(worst, off)
				if o.Scale.Dist(from.Scale) > 1e-4 {
					t.Fatalf("at step %v, %s has the scale %v, not %v", step, o.Name, o.Scale, from.Scale)
				}
			}
		}
	})
	return worst
}

func distanceToSegment(p, a, b motion.Vec3) float64 {
	way := b.Sub(a)
	if way.Dot(way) == 0 {
		return p.Dist(a)
	}
	return p.Dist(a.Add(way.Scale(min(max(p.Sub(a).Dot(way)/way.Dot(way), 0), 1))))
}

func TestTheBoundHoldsForRandomMotions(t *testing.T) {
	seeds := uint64(24)
	if testing.Short() {
		seeds = 8
	}
	for seed := range seeds {
		random := rand.New(rand.NewPCG(seed, 3))
		interval := []uint32{6, 6, 6, 3, 1, 15, 40}[random.IntN(7)]
		tolerance, angle, settings := millimetre, degree/2, ""
		if seed%4 == 3 {
			tolerance, angle = math.Pow(10, -4+3*random.Float64()), degree*math.Pow(10, -1+2*random.Float64())
			settings = fmt.Sprintf("scene.configure{ tolerance = %g, angle = %g }\n", tolerance, angle)
		}
		t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
			r := newHarness(t, settings+randomScene(random, 8), interval, 0)
			streams := []*stream{r.join("packed", packed()), r.join("plain", &kisekiv1.WatchRequest{})}
			r.run(50 + random.IntN(30))
			streams = append(streams, r.join("late", packed()))
			r.run(90)
			for _, s := range streams {
				checkBound(t, r, s, tolerance, angle)
			}
		})
	}
}

func TestTheBoundHoldsAfterAYear(t *testing.T) {
	r := newHarness(t, randomScene(rand.New(rand.NewPCG(5, 5)), 10), 6, 365*24*3600*60)
	s := r.join("a", packed())
	r.run(120)
	checkBound(t, r, s, millimetre, degree/2)
}

func TestTheReferenceSceneTakesATenthOfColyseussBytes(t *testing.T) {
	source, err := os.ReadFile(testdir.Root(t, "bench", "server", "reference.lua"))
	must(t, err)
	r := newHarness(t, string(source), 6, 0)
	s := r.join("a", packed())
	r.run(6 + 3*60)
	worst, bytes := checkBound(t, r, s, millimetre, degree/2), 0
	for _, push := range s.pushes[1:] {
		bytes += proto.Size(push)
	}
	t.Logf("%d bytes a second, at worst %.2f mm off", bytes/3, worst/millimetre)
	if bytes/3 > 35_300/10 {
		t.Fail()
	}
}
