//go:build !race

package recorder_test

import (
	"flag"
	"math"
	"testing"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder"
	"pgregory.net/rapid"
)

// A fixed seed makes every run test the same cases. Pass -rapid.seed=0 to try new ones.
func init() {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
}

// roughTake draws a take with every kind of trouble: uneven times, gaps, rests, kicks, leaps, spins
// and flipped quaternions.
func roughTake(t *rapid.T) recorder.Take {
	random := seeded(rapid.Uint64().Draw(t, "seed"))
	interval := rapid.SampledFrom([]float64{0.001, 0.01, 1.0 / 30, 1}).Draw(t, "interval")
	noise := rapid.SampledFrom([]float64{0, 0.1 * mm, 2 * mm, 50 * mm}).Draw(t, "noise")
	trouble := rapid.SampledFrom([]float64{0, 0.02, 0.3}).Draw(t, "trouble")
	var take recorder.Take
	var velocity motion.Velocity
	now := motion.Sample{Time: 1000, Pose: at(3, -200, 1)}
	for range rapid.IntRange(2, 150).Draw(t, "count") {
		dt := interval
		if random.Float64() < trouble {
			switch random.IntN(7) {
			case 0:
				dt *= 0.02 + 3*random.Float64()
			case 1:
				dt *= 100 * (0.01 + random.Float64())
			case 2:
				velocity = motion.Velocity{}
			case 3:
				velocity.Linear = gaussian(random, 2)
			case 4:
				velocity.Angular = gaussian(random, 20)
			case 5:
				now.Position = now.Position.Add(gaussian(random, 1))
			case 6:
				now.Rotation = motion.Exp(gaussian(random, 1).Unit().Scale(2 * math.Pi)).Mul(now.Rotation)
			}
		}
		if velocity != (motion.Velocity{}) || trouble == 0 {
			velocity = motion.Velocity{Linear: velocity.Linear.Add(gaussian(random, 0.03)), Angular: velocity.Angular.Add(gaussian(random, 0.1))}
		}
		now.Time = math.Round((now.Time+dt)*1e6) / 1e6
		now.Position, now.Rotation = now.Position.Add(velocity.Linear.Scale(dt)), motion.Exp(velocity.Angular.Scale(dt)).Mul(now.Rotation)
		seen := now
		seen.Position, seen.Rotation = now.Position.Add(gaussian(random, noise)), motion.Exp(gaussian(random, 5*noise)).Mul(now.Rotation)
		take.Samples = append(take.Samples, seen)
	}
	return take
}

func drawBound(t *rapid.T) recorder.Settings {
	return recorder.Settings{
		Tolerance: rapid.SampledFrom([]float64{5 * mm, 0.01 * mm, 0.5 * mm, 100 * mm}).Draw(t, "tolerance"),
		Angle:     rapid.SampledFrom([]float64{2 * deg, 0.01 * deg, 20 * deg, 180 * deg}).Draw(t, "angle"),
	}
}

func TestHeavyRawBoundHoldsForEverySample(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		take, s := roughTake(t), drawBound(t)
		s.Raw = true
		r, err := recorder.Fit(take, s)
		if err != nil {
			t.Fatal(err)
		}
		for i, sample := range take.Samples {
			pose := r.Clip.Keys.At(sample.Time - take.Samples[0].Time)
			if d, a := pose.Position.Add(r.Clip.Origin).Dist(sample.Position), pose.Rotation.Angle(sample.Rotation); !(d <= s.Tolerance && a <= s.Angle) {
				t.Fatalf("sample %d is %g m and %g rad off", i, d, a)
			}
		}
	})
}

func TestHeavyBoundHoldsForTheCleanedPath(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		take, s := roughTake(t), drawBound(t)
		s.Loop, s.Speed = rapid.Bool().Draw(t, "loop"), rapid.SampledFrom([]float64{1, 0.3, 7}).Draw(t, "speed")
		span := take.Samples[len(take.Samples)-1].Time - take.Samples[0].Time
		for _, share := range rapid.SliceOfN(rapid.Float64Range(0, 1), 0, 3).Draw(t, "corners") {
			s.Corners = append(s.Corners, share*span)
		}
		r, err := recorder.Fit(take, s)
		if err != nil {
			t.Fatal(err)
		}
		for i, sample := range r.Cleaned {
			pose := r.Clip.Keys.At(sample.Time)
			if d, a := pose.Position.Dist(sample.Position), pose.Rotation.Angle(sample.Rotation); !(d <= s.Tolerance && a <= s.Angle) {
				t.Fatalf("cleaned sample %d is %g m and %g rad off", i, d, a)
			}
		}
		if _, err := r.GLTF(true); err != nil {
			t.Fatal(err)
		}
	})
}
