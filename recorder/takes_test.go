package recorder_test

import (
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testdir"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder"
)

const (
	mm  = 0.001
	deg = math.Pi / 180
)

// path is an exact movement, from which tests make takes and against which they measure clips.
type path func(t float64) motion.Pose

func at(x, y, z float64) motion.Pose {
	return motion.Pose{Position: motion.Vec3{X: x, Y: y, Z: z}, Rotation: motion.Identity()}
}

func seeded(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 7)) }

func gaussian(random *rand.Rand, deviation float64) motion.Vec3 {
	return motion.Vec3{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}.Scale(deviation)
}

// record samples the path count times at a rate, with noise along each axis.
func (p path) record(count int, rate, noise float64, seed uint64) recorder.Take {
	random, take := seeded(seed), recorder.Take{Name: "test"}
	for i := range count {
		s := motion.Sample{Time: float64(i) / rate, Pose: p(float64(i) / rate)}
		s.Position = s.Position.Add(gaussian(random, noise))
		take.Samples = append(take.Samples, s)
	}
	return take
}

// maxError returns the clip's largest error against the path, looking every half millisecond.
func (p path) maxError(clip recorder.Clip) (worst recorder.Deviation) {
	for t := 0.0; t <= clip.Duration(); t += 0.0005 {
		pose, truth := clip.Keys.At(t), p(t)
		worst.Distance = max(worst.Distance, pose.Position.Add(clip.Origin).Dist(truth.Position))
		worst.Angle = max(worst.Angle, pose.Rotation.Angle(truth.Rotation))
	}
	return worst
}

// ball is dropped from a height and drifts sideways. It keeps a share of its speed at each bounce.
func ball(height, share float64) path {
	const g = 9.81
	return func(t float64) motion.Pose {
		speed := math.Sqrt(2 * g * height)
		since := t + speed/g
		for speed > 0.01 && since > 2*speed/g {
			since, speed = since-2*speed/g, speed*share
		}
		return at(0.4*t, max(speed*since-g*since*since/2, 0), 0)
	}
}

// wander is smooth, turns about every axis and never repeats, like a hand.
func wander(t float64) motion.Pose {
	wave := func(a, b float64) float64 { return math.Sin(a*t) + 0.3*math.Sin(b*t+1) }
	return motion.Pose{
		Position: motion.Vec3{X: wave(1.1, 3.7), Y: wave(0.7, 4.3) + 5, Z: wave(1.7, 2.9)}.Scale(0.2),
		Rotation: motion.Exp(motion.Vec3{X: wave(0.9, 2.3), Y: 2 * wave(0.5, 3.1), Z: wave(1.3, 1.9)}.Scale(0.5)),
	}
}

// The paper's three experiments. It gives their numbers of points, and the circle's radius and
// speed; the rest is assumed here.

// sine is 2.5 periods of 400 mm, 100 mm high, in 249 points at 30 Hz.
func sine(t float64) motion.Pose {
	x := t * 30 / 248
	return at(x, 0.1*math.Sin(2*math.Pi*x/0.4), 0)
}

// circle has a radius of 115 mm and turns at 7 rpm.
func circle(t float64) motion.Pose {
	sin, cos := math.Sincos(t * 7 * 2 * math.Pi / 60)
	return at(0.115*cos, 0.115*sin, 0)
}

// crescent is 300 mm from tip to tip, and drawn in 86 points at 15 Hz: out along a half circle and
// back along a shallower arc, slowing but not stopping at the tip.
func crescent(t float64) motion.Pose {
	u, width := t*15/85*2, 0.15
	if u > 1 {
		u, width = 2-u, 0.06
	}
	sin, cos := math.Sincos(math.Pi * (u - 0.08*math.Sin(2*math.Pi*u)))
	return at(width*sin, 0.15*cos, 0)
}

func mustFit(t testing.TB, take recorder.Take, settings recorder.Settings) *recorder.Result {
	t.Helper()
	result, err := recorder.Fit(take, settings)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func realTake(t testing.TB, name string) recorder.Take {
	t.Helper()
	data, err := os.ReadFile(testdir.Shared(t, "data", "trajectories", name))
	if err != nil {
		t.Fatal(err)
	}
	take, err := recorder.ReadTake(name, data, recorder.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return take
}
