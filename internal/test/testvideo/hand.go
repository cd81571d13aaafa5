package testvideo

import (
	"math"
	"math/rand/v2"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// Hand returns a motion about the origin like that of a hand: a sweep of some 10 cm and 20°, at about
// 0.3 m/s and 1 rad/s, with smaller and quicker corrections on top. Each seed gives another.
func Hand(seed uint64) func(time float64) motion.Pose {
	random := rand.New(rand.NewPCG(seed, 7))
	type wave struct{ size, rate, phase float64 }
	var waves [6][]wave
	for axis, size := range [6]float64{0.1, 0.06, 0.04, 0.25, 0.25, 0.25} {
		for _, w := range []wave{{size: 1, rate: 3}, {size: 0.15, rate: 8}, {size: 0.01, rate: 25}} {
			waves[axis] = append(waves[axis], wave{size * w.size, w.rate * (0.7 + 0.6*random.Float64()), 2 * math.Pi * random.Float64()})
		}
	}
	return func(time float64) motion.Pose {
		var x [6]float64
		for axis := range x {
			for _, w := range waves[axis] {
				x[axis] += w.size * math.Sin(w.rate*time+w.phase)
			}
		}
		return motion.Pose{Position: motion.Vec3{X: x[0], Y: x[1], Z: x[2]}, Rotation: motion.Exp(motion.Vec3{X: x[3], Y: x[4], Z: x[5]})}
	}
}

// NewRealisticRenderer returns a renderer that does what a real camera does in [Renderer.Moving]: beside
// the camera's rolling shutter, it has motion blur, clipped whites, a tone curve and sharpening.
func NewRealisticRenderer(camera tracker.Camera) *Renderer {
	return &Renderer{
		Camera: camera, Blur: 0.7, Noise: 2, Gamma: 2.2, Sharpening: 0.5, ExposureTime: 0.01,
		Light: func(int, int) float64 { return 1.4 },
	}
}
