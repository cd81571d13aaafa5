//go:build !race

package tracker_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testroom"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// Each bias must be found to a half of its size or better, and the delay to a quarter of the time between two readings.
func TestHeavyLocatorFindsTheIMUsDelayAndBiases(t *testing.T) {
	onlyInLongTests(t)
	t.Parallel()
	v := lapOfGallery(21)
	for _, delay := range []float64{-0.06, 0, 0.045} {
		t.Run(fmt.Sprint(delay, " s late"), func(t *testing.T) {
			v.IMU.Delay = delay
			all, sensors := v.follow(t, v.sheetAndIMU())
			all.meet(t, withIMU)
			if !sensors.IMUUsed || sensors.IMUFault != tracker.IMUSound || math.Abs(sensors.IMUDelay-delay) > 0.004 {
				t.Errorf("the IMU is used: %v, with the fault %v and a delay of %.1f ms", sensors.IMUUsed, sensors.IMUFault, 1000*sensors.IMUDelay)
			}
			if want := v.IMU.Gyroscope.Bias; sensors.GyroscopeBias.Dist(want) > want.Len()/4 {
				t.Errorf("the gyroscope's bias is %.4f, want %.4f", sensors.GyroscopeBias, want)
			}
			if want := v.IMU.Accelerometer.Bias; sensors.AccelerometerBias.Dist(want) > want.Len()/2 {
				t.Errorf("the accelerometer's bias is %.3f, want %.3f", sensors.AccelerometerBias, want)
			}
			if got := sensors.Readout; math.Abs(got.Down-v.Camera.Readout.Down) > 0.004 {
				t.Errorf("the readout is %+v, want %+v", got, v.Camera.Readout)
			}
		})
	}
}

func TestHeavyLocatorReportsAndIgnoresAWrongIMU(t *testing.T) {
	v := shortWalk()
	swap := func(u motion.Vec3) motion.Vec3 { return motion.Vec3{X: u.Y, Y: u.X, Z: u.Z} }
	for i, c := range []struct {
		name  string
		fault tracker.IMUFault
		spoil func(*tracker.IMUReading)
	}{
		{"degrees for radians", tracker.IMUWrongTurns, func(r *tracker.IMUReading) { r.Gyroscope = r.Gyroscope.Scale(180 / math.Pi) }},
		{"swapped axes", tracker.IMUWrongTurns, func(r *tracker.IMUReading) { r.Gyroscope, r.Accelerometer = swap(r.Gyroscope), swap(r.Accelerometer) }},
		{"a gyroscope that reads nothing", tracker.IMUWrongTurns, func(r *tracker.IMUReading) { r.Gyroscope = motion.Vec3{} }},
		{"gravity taken out", tracker.IMUWrongGravity, func(r *tracker.IMUReading) {
			r.Accelerometer = r.Accelerometer.Sub(v.Path.At(r.Time - v.IMU.Delay).Rotation.Inverse().Rotate(motion.Vec3{Y: 9.81}))
		}},
		{"g for metres a second squared", tracker.IMUWrongGravity, func(r *tracker.IMUReading) { r.Accelerometer = r.Accelerometer.Scale(1 / 9.81) }},
	} {
		t.Run(c.name, func(t *testing.T) {
			if i > 0 {
				onlyInLongTests(t)
			}
			g := v.sheetAndIMU()
			for j := range g.imu {
				c.spoil(&g.imu[j])
			}
			all, sensors := v.follow(t, g)
			all.meet(t, picturesAlone)
			if sensors.IMUFault != c.fault {
				t.Errorf("the fault is %v, want %v", sensors.IMUFault, c.fault)
			}
		})
	}
}

// A browser polls the newest sample and stamps it on delivery, stalls now and then, and may be given its
// permission late. Safari stamps a frame when it arrives, which makes the IMU seem early.
func TestHeavyLocatorTakesReadingsAsABrowserGivesThem(t *testing.T) {
	onlyInLongTests(t)
	t.Parallel()
	v := lapOfGallery(22)
	v.IMU = testroom.TabletIMU(22)
	v.IMU.Delay, v.IMU.Jitter = -0.09, 0.005
	for name, missing := range map[string]func(time float64) bool{
		"with stalls":       func(time float64) bool { return math.Mod(time, 1.7) > 1.6 },
		"from 5 s on":       func(time float64) bool { return time < 5 },
		"with a gap":        func(time float64) bool { return time > 6 && time < 10 },
		"for the first 8 s": func(time float64) bool { return time > 8 },
	} {
		t.Run(name, func(t *testing.T) {
			g := v.sheetAndIMU()
			slices.SortFunc(g.imu, func(a, b tracker.IMUReading) int { return cmp.Compare(a.Time, b.Time) })
			g.imu = slices.DeleteFunc(g.imu, func(r tracker.IMUReading) bool { return missing(r.Time) })
			all, sensors := v.follow(t, g)
			all.meet(t, picturesAlone)
			if !sensors.IMUUsed || sensors.IMUFault != tracker.IMUSound {
				t.Errorf("the IMU is used: %v, with the fault %v", sensors.IMUUsed, sensors.IMUFault)
			}
		})
	}
}
