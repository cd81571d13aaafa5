package recorder_test

import (
	"math"
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder"
)

// addOutliers moves each sample with one of the given indices 40 cm in a random direction.
func addOutliers(take recorder.Take, seed uint64, indices ...int) {
	random := seeded(seed)
	for _, i := range indices {
		take.Samples[i].Position = take.Samples[i].Position.Add(gaussian(random, 1).Unit().Scale(0.4))
	}
}

// cleanedError returns the root mean square distance of the cleaned path from the truth.
func cleanedError(r *recorder.Result, truth path) float64 {
	sum := 0.0
	for _, s := range r.Cleaned {
		sum += math.Pow(s.Position.Add(r.Clip.Origin).Dist(truth(s.Time).Position), 2)
	}
	return math.Sqrt(sum / float64(len(r.Cleaned)))
}

func TestBouncingBallKeepsItsBounces(t *testing.T) {
	for i, truth := range []path{ball(1, 0.85), ball(1, 0.9), ball(1.5, 0.8), ball(0.5, 0.9), ball(3, 0.8)} {
		for seed := range uint64(3) {
			take, outliers := truth.record(241, 60, mm, seed), []int{0, 27, 90, 91, 92, 151 + int(seed)}
			addOutliers(take, seed, outliers...)
			r := mustFit(t, take, recorder.Settings{})
			miss := truth.maxError(r.Clip).Distance
			t.Logf("ball %d, seed %d: %d keys, within %.1f mm", i, seed, len(r.Clip.Keys), miss/mm)
			if len(r.Clip.Keys) > 12 || miss > 6*mm || !slices.Equal(r.Dropped, outliers) {
				t.Errorf("ball %d, seed %d: %d keys, %.1f mm off, dropped %v", i, seed, len(r.Clip.Keys), miss/mm, r.Dropped)
			}
		}
	}
}

func TestOutliersAreDropped(t *testing.T) {
	shift := func(take recorder.Take, _ uint64, indices ...int) {
		for _, i := range indices {
			take.Samples[i].Position.Z += 0.1
		}
	}
	flip := func(take recorder.Take, _ uint64, indices ...int) {
		for _, i := range indices {
			take.Samples[i].Rotation = motion.Exp(motion.Vec3{X: 179 * deg}).Mul(take.Samples[i].Rotation)
		}
	}
	for name, corrupt := range map[string]func(recorder.Take, uint64, ...int){"scattered": addOutliers, "shifted": shift, "flipped": flip} {
		for _, outliers := range [][]int{{0}, {1}, {0, 1, 2, 3}, {50}, {50, 52}, {50, 51, 52, 53, 54, 55, 56, 57}, {198}, {197, 198, 199}} {
			take := path(wander).record(200, 60, 0.5*mm, 1)
			corrupt(take, 1, outliers...)
			r := mustFit(t, take, recorder.Settings{})
			if miss := path(wander).maxError(r.Clip); !slices.Equal(r.Dropped, outliers) || miss.Distance > 8*mm || miss.Angle > 2.5*deg {
				t.Errorf("%s at %v: dropped %v, and is %.1f mm and %.1f° off", name, outliers, r.Dropped, miss.Distance/mm, miss.Angle/deg)
			}
			if want := 199.0 / 60; math.Abs(r.Clip.Duration()-want) > 1e-6 || r.Clip.Keys[0].Time != 0 {
				t.Errorf("%s at %v: runs from %g to %g s, want 0 to %g", name, outliers, r.Clip.Keys[0].Time, r.Clip.Duration(), want)
			}
		}
	}
}

func TestManyOutliers(t *testing.T) {
	for seed := range uint64(4) {
		take, outliers := path(wander).record(600, 90, mm, seed), seeded(seed).Perm(600)[:80]
		addOutliers(take, seed, outliers...)
		r := mustFit(t, take, recorder.Settings{})
		if miss := path(wander).maxError(r.Clip).Distance; miss > 7*mm || len(r.Dropped) > 100 {
			t.Errorf("seed %d: dropped %d of 80, and is %.1f mm off", seed, len(r.Dropped), miss/mm)
		}
	}
}

func TestQuickMovementIsNotAnOutlier(t *testing.T) {
	for name, truth := range map[string]path{
		"flick":  func(t float64) motion.Pose { return at(0.15*math.Exp(-(t-2)*(t-2)/(0.06*0.06)), 0, 0) },
		"shake":  func(t float64) motion.Pose { return at(0.03*math.Sin(2*math.Pi*6*t), 0.1*t, 0) },
		"zigzag": func(t float64) motion.Pose { return at(math.Abs(math.Mod(t, 0.4)-0.2), 0.1*t, 0) },
		"launch": func(t float64) motion.Pose { return at(3*min(max(t-2, 0), 0.1), 0, 0) },
	} {
		for _, noise := range []float64{0, 0.5 * mm} {
			r := mustFit(t, truth.record(240, 60, noise, 2), recorder.Settings{})
			if miss := truth.maxError(r.Clip).Distance; len(r.Dropped)+len(r.Gaps) > 0 || miss > 7*mm {
				t.Errorf("%s with noise %g: dropped %v, gaps %v, %.1f mm off", name, noise, r.Dropped, r.Gaps, miss/mm)
			}
		}
	}
}

func TestSmoothingFindsTheNoiseAndNeitherLagsNorShrinks(t *testing.T) {
	fast := path(func(t float64) motion.Pose { return circle(8 * t) })
	for _, noise := range []float64{0.2 * mm, mm, 4 * mm} {
		r := mustFit(t, fast.record(600, 100, noise, 3), recorder.Settings{})
		var outward, ahead float64
		for _, s := range r.Cleaned {
			truth := fast(s.Time).Position
			off := s.Position.Add(r.Clip.Origin).Sub(truth).Scale(1 / float64(len(r.Cleaned)))
			outward, ahead = outward+off.Dot(truth.Unit()), ahead+truth.Unit().Cross(off).Z
		}
		if math.Abs(r.Figures.Noise/noise-1) > 0.15 || len(r.Dropped) > 0 {
			t.Errorf("noise %g: estimated %g, and dropped %v", noise, r.Figures.Noise, r.Dropped)
		}
		if left := cleanedError(r, fast) / (noise * math.Sqrt(3)); left > 0.5 || math.Abs(outward) > noise/5 || math.Abs(ahead) > noise/5 {
			t.Errorf("noise %g: %.2f of it is left; the path is %g m wide and %g m ahead", noise, left, outward, ahead)
		}
	}
}

func TestMoreSmoothingRemovesMore(t *testing.T) {
	tremor := path(func(t float64) motion.Pose { return at(0.2*t, 3*mm*math.Sin(30*t), 0) })
	take := tremor.record(300, 60, 0.5*mm, 1)
	usual := mustFit(t, take, recorder.Settings{Tolerance: mm})
	heavy := mustFit(t, take, recorder.Settings{Tolerance: mm, Smoothing: 10})
	if len(usual.Clip.Keys) < 20 || len(heavy.Clip.Keys) > 5 {
		t.Errorf("%d keys as usual, and %d with heavy smoothing", len(usual.Clip.Keys), len(heavy.Clip.Keys))
	}
}

func TestPoorSamplesCountLess(t *testing.T) {
	take, random := path(circle).record(300, 30, 0.3*mm, 1), seeded(2)
	spread := slices.Repeat([]float64{1}, 300)
	for i := 0; i < 300; i += 5 {
		spread[i], take.Samples[i].Position = 6, take.Samples[i].Position.Add(gaussian(random, 1.8*mm))
	}
	blind := cleanedError(mustFit(t, take, recorder.Settings{}), circle)
	take.Spread = spread
	if told := cleanedError(mustFit(t, take, recorder.Settings{}), circle); told > blind*0.7 {
		t.Errorf("%g m off with the quality, and %g m without", told, blind)
	}
}

func TestPauseIsExactlyStill(t *testing.T) {
	ease := func(u float64) float64 { u = min(max(u, 0), 1); return u * u * (3 - 2*u) }
	truth := path(func(t float64) motion.Pose { return at(0.5*ease(t-1), 0.3*ease(t-4), 0) })
	for _, noise := range []float64{0, 0.3 * mm, mm} {
		for seed := range uint64(4) {
			r := mustFit(t, truth.record(361, 60, noise, seed), recorder.Settings{})
			keys := r.Clip.Keys
			if keys.At(0) != keys.At(0.8) || keys.At(2.2) != keys.At(3) || keys.At(3) != keys.At(3.8) || keys.At(5.2) != keys.At(6) {
				t.Errorf("noise %g, seed %d: the clip creeps in a pause", noise, seed)
			}
			if miss := truth.maxError(r.Clip).Distance; len(keys) > 7 || miss > 5*mm {
				t.Errorf("noise %g, seed %d: %d keys, %.1f mm off", noise, seed, len(keys), miss/mm)
			}
		}
	}
}

func TestCrescentKeepsItsTip(t *testing.T) {
	r := mustFit(t, path(crescent).record(340, 60, 0.5*mm, 1), recorder.Settings{})
	sharp := slices.DeleteFunc(slices.Clone(r.Clip.Keys), func(k motion.Key) bool { return k.In == k.Out })
	if len(sharp) != 1 || sharp[0].Position.Add(r.Clip.Origin).Dist(motion.Vec3{Y: -0.15}) > 5*mm {
		t.Errorf("corners: %+v", sharp)
	}
}

func TestShortGapsAreBridgedAndLongOnesHeld(t *testing.T) {
	take := path(wander).record(600, 60, 0.3*mm, 1)
	take.Samples = slices.Delete(slices.Delete(take.Samples, 301, 480), 100, 112)
	for _, raw := range []bool{false, true} {
		r := mustFit(t, take, recorder.Settings{Raw: raw})
		keys := r.Clip.Keys
		if !slices.Equal(r.Gaps, []recorder.Gap{{From: 5, To: 8}}) || keys.At(5) != keys.At(7.99) {
			t.Errorf("raw %v: gaps %v", raw, r.Gaps)
		}
		for _, moment := range []float64{1.77, 5, 8} {
			if miss := keys.At(moment).Position.Add(r.Clip.Origin).Dist(wander(moment).Position); miss > 6*mm {
				t.Errorf("raw %v: %.1f mm off at %g s", raw, miss/mm, moment)
			}
		}
	}
	if r := mustFit(t, take, recorder.Settings{MaxGap: 4}); len(r.Gaps) > 0 {
		t.Errorf("a gap within MaxGap is held: %v", r.Gaps)
	}
}

func TestTeleportIsAJump(t *testing.T) {
	truth := path(func(t float64) motion.Pose { return at(0.1*t+90*math.Floor(t/2), 0, 0) })
	r := mustFit(t, truth.record(230, 60, mm, 1), recorder.Settings{})
	if keys := r.Clip.Keys; len(keys) != 4 || !keys[2].Jump || len(r.Dropped) > 0 || keys.At(1.995).Position.X > 1 {
		t.Errorf("dropped %v, keys %+v", r.Dropped, keys)
	}
}

func TestTypedWaypointsAreNotNoise(t *testing.T) {
	take := path(func(float64) motion.Pose { return at(0, 0, 0) }).record(30, 1, 1, 1)
	if r := mustFit(t, take, recorder.Settings{}); len(r.Dropped) > 0 || r.Figures.MaxInput.Distance > 5*mm {
		t.Errorf("%+v", r.Figures)
	}
}
