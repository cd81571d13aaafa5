package tracker

import (
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/odometry"
)

// IMUReading is one sample of a gyroscope and an accelerometer, in the camera's axes.
type IMUReading struct {
	// Time is in seconds, on a clock that may be some tens of milliseconds off the frames'.
	Time float64
	// Gyroscope is in radians a second.
	Gyroscope motion.Vec3
	// Accelerometer is in metres a second squared. At rest, it reads gravity upwards.
	Accelerometer motion.Vec3
}

// IMUFault is a reason for which a [Locator] does not use its IMU readings.
type IMUFault int

const (
	// IMUSound means that no fault was found.
	IMUSound IMUFault = iota
	// IMUWrongTurns means that the gyroscope does not turn as the pictures do. Its axes, its unit or its
	// clock is wrong.
	IMUWrongTurns
	// IMUWrongGravity means that the accelerometer does not read 9.8 m/s² on average. Its unit is wrong, or
	// gravity has been taken out.
	IMUWrongGravity
)

// Sensors is what a [Locator] has learnt about its camera's timing and its IMU.
type Sensors struct {
	// Camera is the last frame's, with the estimate of its lens if no calibration was given.
	Camera Camera
	// Readout is the rolling shutter's.
	Readout Readout
	// IMUUsed says that readings have been used, and IMUFault why they no longer are.
	IMUUsed  bool
	IMUFault IMUFault
	// IMUDelay is how much later the IMU's clock reads than the frames', in seconds.
	IMUDelay float64
	// GyroscopeBias and AccelerometerBias are what each reads too much.
	GyroscopeBias, AccelerometerBias motion.Vec3
}

// Sensors returns what the frames so far say about the camera and the IMU.
func (l *Locator) Sensors() (s Sensors) {
	if l.odometry == nil {
		return s
	}
	s.Camera = l.camera()
	s.Readout = s.Camera.Readout
	imu, used, fault := l.odometry.IMU()
	s.IMUFault = map[odometry.Fault]IMUFault{odometry.WrongTurns: IMUWrongTurns, odometry.WrongGravity: IMUWrongGravity}[fault]
	if used {
		s.IMUUsed, s.IMUDelay = true, imu.Errors.Values[graph.Delay]
		s.GyroscopeBias, s.AccelerometerBias = imu.Errors.Vec3(graph.GyroscopeBias), imu.Errors.Vec3(graph.AccelerometerBias)
	}
	return s
}
