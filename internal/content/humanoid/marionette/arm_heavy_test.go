//go:build !race

package marionette

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/kiseki-mr/kiseki/motion"
)

// arms holds bone lengths that each sum to 1. They include an adult's arm, the CMU skeleton's, one whose
// upper arm and forearm are equal, and one that cannot reach the points near its shoulder.
var arms = [][3]float64{{0.42, 0.33, 0.25}, {0.51, 0.36, 0.13}, {0.4, 0.4, 0.2}, {0.36, 0.4, 0.24}, {0.6, 0.25, 0.15}}

func joints(bones [3]float64, pose Pose) (at [3]motion.Vec3) {
	var sum motion.Vec3
	for i, bone := range pose.Bones {
		sum = sum.Add(bone.Scale(bones[i]))
		at[i] = sum
	}
	return at
}

func nearestInReach(bones [3]float64, target motion.Vec3) motion.Vec3 {
	return target.Unit().Scale(min(max(target.Len(), 2*max(bones[0], bones[1], bones[2])-1), 1))
}

func randomTarget(r *rand.Rand) motion.Vec3 {
	target := motion.Vec3{X: r.NormFloat64(), Y: r.NormFloat64(), Z: r.NormFloat64()}.Unit().Scale(1.1 * r.Float64())
	if r.IntN(3) == 0 {
		target.X, target.Z = target.X/30, target.Z/30
	}
	return target
}

func TestHeavyFingertipMeetsTheTarget(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	var atRest, trailing float64
	for _, bones := range arms {
		var moving Arm
		for range 1500 {
			target := randomTarget(r)
			want := nearestInReach(bones, target)
			atRest = max(atRest, joints(bones, new(Arm).Follow(bones, target, 0))[2].Dist(want))
			trailing = max(trailing, joints(bones, moving.Follow(bones, target, 0))[2].Dist(want))
		}
	}
	t.Logf("worst miss: %.2g of the arm at rest, %.2g while the plane trails", atRest, trailing)
	if !(atRest < 1e-6 && trailing < 1e-3) {
		t.Fail()
	}
}

// leastEnergy finds the lowest energy by brute force. It tries every angle of the upper arm, with both ways
// to bend the wrist.
func leastEnergy(bones [3]float64, x, y float64) float64 {
	least := math.Inf(1)
	for angle := 0.0; angle < 2*math.Pi; angle += 1e-3 {
		ex, ey := bones[0]*math.Cos(angle), bones[0]*math.Sin(angle)
		span := math.Hypot(x-ex, y-ey)
		spread := math.Acos((bones[1]*bones[1] + span*span - bones[2]*bones[2]) / (2 * bones[1] * span))
		for _, turn := range []float64{spread, -spread} {
			if e := energy(ey, ey+bones[1]*math.Sin(math.Atan2(y-ey, x-ex)+turn), y); e < least {
				least = e
			}
		}
	}
	return least
}

func energy(elbow, wrist, tip float64) float64 {
	return (Masses[0]*elbow + Masses[1]*(elbow+wrist) + Masses[2]*(wrist+tip)) / 2 / (Masses[0] + Masses[1] + Masses[2])
}

func TestHeavyEnergyIsTheLeast(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	var above, below float64
	for _, bones := range arms {
		for range 120 {
			target := randomTarget(r)
			if nearestInReach(bones, target).Dist(target) > 1e-9 {
				continue
			}
			at := joints(bones, new(Arm).Follow(bones, target, 0))
			for _, p := range at {
				if off := p.X*target.Z - p.Z*target.X; math.Abs(off) > 1e-9 {
					t.Fatalf("for %v, %v is outside the vertical plane", target, p)
				}
			}
			excess := energy(at[0].Y, at[1].Y, at[2].Y) - leastEnergy(bones, math.Hypot(target.X, target.Z), target.Y)
			above, below = max(above, excess), max(below, -excess)
		}
	}
	t.Logf("the centre of mass is at most %.2g of the arm above the search's, and %.2g below", above, below)
	if !(above < 1e-9 && below < 1e-3) {
		t.Fail()
	}
}

// The target moves in tiny steps, so any large move of a joint is a discontinuity. The limit is not tighter
// because, as the arm straightens, the elbow moves by about the square root of the target's step.
func TestHeavyPoseIsContinuous(t *testing.T) {
	const step = 5e-4
	paths := [][2]motion.Vec3{
		{{Y: 0.8, Z: -0.4}, {Y: 0.8, Z: 0.4}}, // straight over the shoulder
		{{X: -0.4, Y: 0.45, Z: 0.003}, {X: 0.4, Y: 0.45, Z: 0.003}},
		{{X: -0.4, Y: -0.7}, {X: 0.4, Y: -0.7}},
		{{Y: 1.2, Z: -0.4}, {Y: 1.2, Z: 0.4}}, // the same, out of reach
		{{Y: 0.3}, {Y: 1.2}},
		{{X: 0.5, Y: 0.2, Z: 0.3}, {X: 1.1, Y: 0.3, Z: 0.5}},
		{{X: 0.25, Y: -1}, {X: 0.25, Y: 1}},
		{{X: 0.01, Y: -1}, {X: 0.01, Y: 1}},
		{{X: -0.4}, {X: 0.4}}, // through the shoulder
	}
	worst := 0.0
	for _, bones := range arms[:4] {
		for _, path := range paths {
			if 2*bones[0] > 1 && path[0].Y*path[1].Y <= 0 && path[0].X < 0.1 {
				continue // near the unreachable region, the nearest reachable point really jumps
			}
			var arm Arm
			before := joints(bones, arm.Follow(bones, path[0], 0))
			for u := 0.0; u < 1; u += step / path[0].Dist(path[1]) {
				target := path[0].Lerp(path[1], u)
				at := joints(bones, arm.Follow(bones, target, step))
				moved := max(at[0].Dist(before[0]), at[1].Dist(before[1]))
				worst = max(worst, moved)
				if !(moved < 0.025) {
					t.Errorf("rods %v: a joint jumps by %.3f at %v", bones, moved, target)
				}
				before = at
			}
		}
	}
	t.Logf("for a step of %g, a joint moves by %.3g at most", step, worst)
}

func TestHeavyPlaneCatchesUp(t *testing.T) {
	var arm Arm
	behind := motion.Vec3{Y: 0.7, Z: -0.01}
	arm.Follow(arms[0], motion.Vec3{Y: 0.7, Z: 0.01}, 0)
	rest := joints(arms[0], new(Arm).Follow(arms[0], behind, 0))[0]
	if joints(arms[0], arm.Follow(arms[0], behind, 0.1))[0].Dist(rest) < 0.1 {
		t.Error("the elbow flipped at once")
	}
	if joints(arms[0], arm.Follow(arms[0], behind, 0.4))[0].Dist(rest) > 1e-9 {
		t.Error("the elbow has not settled after half a second")
	}
}

func BenchmarkFollow(b *testing.B) {
	r := rand.New(rand.NewPCG(3, 3))
	for b.Loop() {
		new(Arm).Follow(arms[0], randomTarget(r), 0)
	}
}
