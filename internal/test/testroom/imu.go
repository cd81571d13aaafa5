package testroom

import (
	"math"
	"math/rand/v2"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// IMU describes a gyroscope and an accelerometer that are read 60 times a second. The zero value is perfect.
type IMU struct {
	Gyroscope, Accelerometer Sensor
	// Delay is how much later its clock reads than the frames', and Jitter the standard deviation of its
	// timestamps, in seconds.
	Delay, Jitter float64
	// Offset is its place in the camera's frame, and Misalignment its rotation there, as a rotation vector.
	Offset, Misalignment motion.Vec3
	Seed                 uint64
}

// Sensor has the faults of a gyroscope, in radians a second, or of an accelerometer, in metres a second squared.
type Sensor struct {
	// Bias is what it reads too much at the start. It then wanders by Drift times the root of the seconds.
	Bias  motion.Vec3
	Drift float64
	// Noise is the standard deviation of one reading.
	Noise float64
	// ScaleError is the share by which each axis reads too much.
	ScaleError motion.Vec3
	// Step is what readings are rounded to, if it is not zero.
	Step float64
}

const imuRate, gravity, degree = 60, 9.81, math.Pi / 180

func normal(random *rand.Rand) motion.Vec3 {
	return motion.Vec3{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}
}

// PlainIMU returns an IMU that is 20 ms late, with bias, drift and noise.
func PlainIMU(seed uint64) IMU {
	random := rand.New(rand.NewPCG(seed, 2))
	return IMU{
		Gyroscope:     Sensor{Bias: normal(random).Unit().Scale(0.01), Drift: 5e-5, Noise: 0.002},
		Accelerometer: Sensor{Bias: normal(random).Unit().Scale(0.12), Drift: 1e-3, Noise: 0.03},
		Delay:         0.02, Seed: seed,
	}
}

// TabletIMU returns a [PlainIMU] that is also 5 to 10 cm from the camera and 1° askew, with scale errors of
// 1% and 2 ms of jitter. Its readings are rounded to 0.1°/s and 0.1 m/s², as Chrome rounds them.
func TabletIMU(seed uint64) IMU {
	m, random := PlainIMU(seed), rand.New(rand.NewPCG(seed, 3))
	sin, cos := math.Sincos(2 * math.Pi * random.Float64())
	m.Offset = motion.Vec3{X: cos, Y: sin, Z: 0.05}.Scale(between(random, 0.05, 0.1))
	m.Misalignment, m.Jitter = normal(random).Unit().Scale(degree), 0.002
	m.Gyroscope.ScaleError, m.Gyroscope.Step = normal(random).Unit().Scale(0.01*math.Sqrt(3)), 0.1*degree
	m.Accelerometer.ScaleError, m.Accelerometer.Step = normal(random).Unit().Scale(0.01*math.Sqrt(3)), 0.1
	return m
}

// Read returns the readings along a camera's path, from the time 0 on. It differentiates the path by central
// differences.
func (m IMU) Read(path func(time float64) motion.Pose, duration float64) (readings []tracker.IMUReading) {
	const h = 1e-3
	random, mount := rand.New(rand.NewPCG(m.Seed, 4)), motion.Pose{Position: m.Offset, Rotation: motion.Exp(m.Misalignment)}
	for i := range int(duration * imuRate) {
		time := (float64(i) + 0.3) / imuRate // The IMU does not keep step with the frames.
		before, now, after := path(time-h).Mul(mount), path(time).Mul(mount), path(time+h).Mul(mount)
		force := before.Position.Add(after.Position).Sub(now.Position.Scale(2)).Scale(1 / (h * h)).Add(motion.Vec3{Y: gravity})
		readings = append(readings, tracker.IMUReading{
			Time:          time + m.Delay + m.Jitter*min(max(random.NormFloat64(), -3), 3),
			Gyroscope:     m.Gyroscope.read(before.Rotation.Inverse().Mul(after.Rotation).Log().Scale(1/(2*h)), random),
			Accelerometer: m.Accelerometer.read(now.Rotation.Inverse().Rotate(force), random),
		})
	}
	return readings
}

// read returns one reading of a true value, and lets the bias wander.
func (s *Sensor) read(v motion.Vec3, random *rand.Rand) motion.Vec3 {
	v = v.Add(motion.Vec3{X: v.X * s.ScaleError.X, Y: v.Y * s.ScaleError.Y, Z: v.Z * s.ScaleError.Z}).Add(s.Bias).Add(normal(random).Scale(s.Noise))
	s.Bias = s.Bias.Add(normal(random).Scale(s.Drift / math.Sqrt(imuRate)))
	if s.Step == 0 {
		return v
	}
	return motion.Vec3{X: math.Round(v.X / s.Step), Y: math.Round(v.Y / s.Step), Z: math.Round(v.Z / s.Step)}.Scale(s.Step)
}
