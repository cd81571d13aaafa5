package graph

import (
	"math"
	"sort"

	"github.com/kiseki-mr/kiseki/motion"
)

// Reading is one sample of a gyroscope and an accelerometer.
type Reading struct {
	Time                     float64
	Gyroscope, Accelerometer motion.Vec3
}

// IMU holds the readings of an inertial measurement unit, and its errors.
type IMU struct {
	// Readings are in the order of their times.
	Readings []Reading
	// Errors is indexed by the constants below.
	Errors Vector
	// Jitter is the standard deviation of the readings' times, in seconds.
	Jitter float64
}

// These index [IMU.Errors]. Each is a vector of three, but for the delay and the gains.
const (
	GyroscopeBias     = 0
	AccelerometerBias = 3
	// Delay is how much later the IMU's clock reads than the camera's.
	Delay = 6
	// GyroscopeGain is the share by which the gyroscope reads too little.
	GyroscopeGain = 7
	// AccelerometerGain is the same for the accelerometer. It also covers sheets that were printed a little too
	// small, which make the room's metre shorter than a true one.
	AccelerometerGain = 8
	// Misalignment is the rotation vector from the IMU's axes to the camera's.
	Misalignment = 9
	// Lever is the IMU's position in the camera's frame.
	Lever = 12
	// Gravity is in the room's axes. It is an unknown because an anchor need not lie level.
	Gravity = 15
	imuSize = 18
	// The errors before integrated enter the integration of the readings.
	integrated = Lever
)

// StandardGravity is in metres a second squared.
const StandardGravity = 9.81

// NewIMU returns an IMU with no readings and no errors.
func NewIMU() *IMU { return &IMU{Errors: Vector{Values: make([]float64, imuSize), inRoom: true}} }

// Integral is what the readings say about the motion between two times, in the camera's axes at the first. It
// leaves out gravity and the velocity at the start, as in the preintegration of Lupton and Sukkarieh.
type Integral struct {
	Rotation           motion.Quat
	Velocity, Position motion.Vec3
	// turnVariance and speedVariance are what doubts about the readings' times, and gaps between them, add to the
	// sensors' own noise.
	turnVariance, speedVariance float64
}

// maxGap is the longest time from the nearest reading for which the IMU still says anything, in seconds.
const maxGap = 0.1

// Integrate integrates the readings between two of the camera's times. It reports false if they do not cover that.
func (m *IMU) Integrate(from, to float64) (Integral, bool) {
	return m.integrate(from, to, m.Errors.Values)
}

// integrate uses the midpoint rule on readings that are joined by straight lines.
func (m *IMU) integrate(from, to float64, errors []float64) (sum Integral, ok bool) {
	// A hand changes its rate of turning and its acceleration by about this much in a second.
	const turnJerk, speedJerk = 8, 20
	sum.Rotation = motion.Identity()
	if len(m.Readings) == 0 {
		return sum, false
	}
	time, end := from+errors[Delay], to+errors[Delay]
	next := m.after(time)
	before, gap := m.interpolate(next, time)
	for ok = gap < maxGap; time < end; next++ {
		until := end
		if next < len(m.Readings) {
			until = min(end, m.Readings[next].Time)
		}
		dt := until - time
		now, _ := m.interpolate(next, until)
		middle, gap := m.interpolate(next, time+dt/2)
		turning, acceleration := correct(middle, errors)
		half := motion.Exp(turning.Scale(dt / 2))
		midway := sum.Rotation.Mul(half)
		gained := midway.Rotate(acceleration).Scale(dt)
		sum.Position = sum.Position.Add(sum.Velocity.Add(gained.Scale(0.5)).Scale(dt))
		sum.Velocity, sum.Rotation = sum.Velocity.Add(gained), midway.Mul(half)
		turned, pushed := now.Gyroscope.Sub(before.Gyroscope), now.Accelerometer.Sub(before.Accelerometer)
		// A reading that is as near as at the usual 60 a second leaves no gap.
		unseen := max(gap-0.01, 0) * dt
		sum.turnVariance += m.Jitter*m.Jitter*turned.Dot(turned)/3 + turnJerk*turnJerk*unseen*unseen
		sum.speedVariance += m.Jitter*m.Jitter*pushed.Dot(pushed)/3 + speedJerk*speedJerk*unseen*unseen
		time, before, ok = until, now, ok && gap < maxGap && dt < 2*maxGap
	}
	return sum, ok
}

// after returns the index of the first reading after a time.
func (m *IMU) after(time float64) int {
	return sort.Search(len(m.Readings), func(i int) bool { return m.Readings[i].Time > time })
}

// interpolate returns the reading at a time between the readings next-1 and next, and how long it is to the nearer
// of those. Beyond the ends it returns the first or the last.
func (m *IMU) interpolate(next int, time float64) (r Reading, gap float64) {
	a, b := &m.Readings[min(max(next-1, 0), len(m.Readings)-1)], &m.Readings[min(next, len(m.Readings)-1)]
	if a == b {
		return *a, math.Abs(time - a.Time)
	}
	u := (time - a.Time) / (b.Time - a.Time)
	return Reading{time, a.Gyroscope.Lerp(b.Gyroscope, u), a.Accelerometer.Lerp(b.Accelerometer, u)}, min(time-a.Time, b.Time-time)
}

// correct returns a reading's true rate of turning and acceleration, in the camera's axes.
func correct(r Reading, errors []float64) (turning, acceleration motion.Vec3) {
	skew := vec3(errors[Misalignment:])
	turning = r.Gyroscope.Sub(vec3(errors[GyroscopeBias:])).Scale(1 + errors[GyroscopeGain])
	acceleration = r.Accelerometer.Sub(vec3(errors[AccelerometerBias:])).Scale(1 + errors[AccelerometerGain])
	return turning.Add(skew.Cross(turning)), acceleration.Add(skew.Cross(acceleration))
}

// Predict sets a node's pose and velocity from an earlier node's. It reports false, and changes nothing, if the
// readings do not cover the time between them.
func (m *IMU) Predict(from, to *Node) bool {
	sum, ok := m.Integrate(from.Time, to.Time)
	if !ok {
		return false
	}
	dt, velocity := to.Time-from.Time, from.Velocity.Vec3(0)
	gravity, lever := m.Errors.Vec3(Gravity), m.Errors.Vec3(Lever)
	to.Rotation = from.Rotation.Mul(sum.Rotation).Unit()
	to.Position = from.Apply(lever.Add(sum.Position)).Add(velocity.Scale(dt)).Add(gravity.Scale(dt * dt / 2)).Sub(to.Rotation.Rotate(lever))
	to.Velocity.SetVec3(0, velocity.Add(gravity.Scale(dt)).Add(from.Rotation.Rotate(sum.Velocity)))
	return true
}

// SetRates sets a node's Turning and Moving from the readings. It reports false, and changes nothing, if they do
// not cover its time.
func (m *IMU) SetRates(n *Node) bool {
	// This is about as long as a rolling shutter takes.
	const span = 0.016
	sum, ok := m.Integrate(n.Time-span/2, n.Time+span/2)
	if ok {
		n.Turning = sum.Rotation.Log().Scale(1 / span)
		n.Moving = n.matrix().unrotate(n.Velocity.Vec3(0)).Sub(n.Turning.Cross(m.Errors.Vec3(Lever)))
	}
	return ok
}
