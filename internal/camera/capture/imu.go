package capture

import (
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/imu"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// imuLead is how far the readings that come with a frame run ahead of it, in seconds. A live camera's frame
// arrives at least that late, so a tablet has those readings too.
const imuLead = 0.05

// imuFeed hands out an IMU file's readings frame by frame. Without a file it has none.
type imuFeed struct {
	log *imu.Log
	// given counts the readings that have been handed out or passed over.
	given int
}

// newIMUFeed returns an error if the file is not on the source's clock.
func newIMUFeed(log *imu.Log, source *opencv.Source) (imuFeed, error) {
	if log == nil {
		return imuFeed{}, nil
	}
	return imuFeed{log: log}, log.CheckClock(float64(source.Count) / source.Rate)
}

// next returns the readings that are new at the frame of a time.
func (f *imuFeed) next(time float64) (readings []tracker.IMUReading) {
	// Readings from long before a frame say nothing about it.
	const oldest = 1
	for ; f.log != nil && f.given < len(f.log.Readings) && f.log.Readings[f.given].Time <= time+imuLead; f.given++ {
		if reading := f.log.Readings[f.given]; reading.Time > time-oldest {
			readings = append(readings, tracker.IMUReading(reading))
		}
	}
	return readings
}

// warnings says what was assumed in reading the file, and where it has no readings up to a time.
func (f *imuFeed) warnings(until float64) (warnings []error) {
	if f.log == nil {
		return nil
	}
	warnings = notesOn(f.log.Name, f.log.Notes)
	if missing := f.log.Uncovered(until); len(missing) > 0 {
		warnings = append(warnings, fileerr.Problemf("%s has no readings from %s, where only the pictures were used: "+
			"check that its times count from the video's first frame", f.log.Name, Stretches(missing)))
	}
	return warnings
}

// notesOn turns a reader's notes on a file into warnings.
func notesOn(file string, notes []string) (warnings []error) {
	for _, note := range notes {
		warnings = append(warnings, fileerr.Problemf("%s: %s", file, note))
	}
	return warnings
}

// imuWarnings returns the warning for a fault that a locator has found in the readings of a file, if it has.
func imuWarnings(log *imu.Log, sensors tracker.Sensors) []error {
	var cause, remedy string
	switch sensors.IMUFault {
	case tracker.IMUSound:
		return nil
	case tracker.IMUWrongTurns:
		cause = "the gyroscope does not turn as the pictures do"
		remedy = "give wx, wy and wz in radians a second about the upright picture's axes (X to the right, Y up, Z towards the viewer), " +
			"with times that count from the video's first frame"
	case tracker.IMUWrongGravity:
		cause = "the accelerometer does not read gravity"
		remedy = "give ax, ay and az in metres a second squared with gravity included, so that they read 9.8 upwards at rest"
	}
	return []error{fileerr.At(log.Name, 0, "%s, so the locator set it aside", cause).WithRemedy(remedy)}
}
