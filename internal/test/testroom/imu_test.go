package testroom_test

import (
	"math"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testroom"
	"github.com/kiseki-mr/kiseki/motion"
)

func TestAnIMUOnATurntableReadsTheClosedForm(t *testing.T) {
	// The camera lies on its side, with its +X up, and the IMU is 10 cm from the axis.
	const rate = 2
	turntable := func(time float64) motion.Pose {
		return motion.Pose{Rotation: motion.Exp(motion.Vec3{Y: rate * time}).Mul(motion.Exp(motion.Vec3{Z: math.Pi / 2}))}
	}
	imu := testroom.IMU{Offset: motion.Vec3{Y: 0.1}, Gyroscope: testroom.Sensor{Bias: motion.Vec3{Z: 0.01}, ScaleError: motion.Vec3{X: 0.01}}}
	readings := imu.Read(turntable, 1)
	if len(readings) != 60 {
		t.Fatalf("a second has %d readings", len(readings))
	}
	for _, r := range readings {
		if r.Gyroscope.Dist(motion.Vec3{X: 1.01 * rate, Z: 0.01}) > 1e-6 || r.Accelerometer.Dist(motion.Vec3{X: 9.81, Y: -0.1 * rate * rate}) > 1e-5 {
			t.Fatalf("it reads %+v", r)
		}
	}
}

func TestAPerfectIMUIntegratesToThePath(t *testing.T) {
	const delay = 0.05
	path := testroom.AtTable(1).Turn(2, 0.5).Rest(1).Walk(testroom.Eye(1, 1), motion.Vec3{}, 1.5)
	readings := testroom.IMU{Delay: delay}.Read(path.At, path.Duration())
	start := readings[0].Time - delay
	pose, velocity := path.At(start), path.At(start+1e-4).Position.Sub(path.At(start-1e-4).Position).Scale(1/2e-4)
	for i, r := range readings[1:] {
		// This is the leapfrog method.
		before, step := readings[i], r.Time-readings[i].Time
		kick := func(force motion.Vec3) {
			velocity = velocity.Add(pose.Rotation.Rotate(force).Sub(motion.Vec3{Y: 9.81}).Scale(step / 2))
		}
		kick(before.Accelerometer)
		pose.Position = pose.Position.Add(velocity.Scale(step))
		pose.Rotation = pose.Rotation.Mul(motion.Exp(before.Gyroscope.Lerp(r.Gyroscope, 0.5).Scale(step)))
		kick(r.Accelerometer)
		if truth := path.At(r.Time - delay); pose.Position.Dist(truth.Position) > 0.005 || pose.Rotation.Angle(truth.Rotation) > 0.002 {
			t.Fatalf("at %.2f s the readings lead to %v, and the path to %v", r.Time, pose, truth)
		}
	}
}

func TestACameraAtRestDoesNotMove(t *testing.T) {
	path := testroom.AtTable(1).Rest(2).Stand(2)
	rest := path.Event("rest")
	if path.At(rest.From+testroom.Ease/2).Position.Dist(path.At(rest.Until-testroom.Ease/2).Position) > 1e-9 {
		t.Error("it moves on its stand")
	}
	if moved := path.At(rest.Until + 0.5).Position.Dist(path.At(rest.Until + 1.5).Position); moved < 0.001 || moved > 0.03 {
		t.Errorf("it moves by %.1f mm in a second in the hands", 1000*moved)
	}
}
