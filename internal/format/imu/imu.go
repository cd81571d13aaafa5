// Package imu reads an IMU file: a table of a gyroscope's and an accelerometer's readings, with the header
// t,wx,wy,wz,ax,ay,az, on the clock of a video.
//
// It may import motion and the rest of internal/format. Start with [Load].
package imu

import (
	"errors"
	"math"
	"os"
	"regexp"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/grid"
	"github.com/kiseki-mr/kiseki/internal/format/units"
	"github.com/kiseki-mr/kiseki/motion"
)

// Reading is one row, in seconds, radians a second and metres a second squared.
type Reading struct {
	Time                     float64
	Gyroscope, Accelerometer motion.Vec3
}

// Log is an IMU file.
type Log struct {
	// Name is the file's.
	Name string
	// Readings are at least two, and their times rise.
	Readings []Reading
	// Notes say what was assumed and what was skipped.
	Notes []string
	// firstLine is the line of the first reading.
	firstLine int
}

var (
	turnRates     = units.Table{"rad/s": 1, "rads1": 1, "deg/s": math.Pi / 180, "dps": math.Pi / 180}
	accelerations = units.Table{"m/s2": 1, "m/s/s": 1, "ms2": 1, "g": 9.80665}
)

func columns() []grid.Column {
	list := []grid.Column{grid.Time}
	add := func(letter, synonyms string, in units.Table) {
		for _, axis := range []string{"x", "y", "z"} {
			list = append(list, grid.Column{Name: letter + axis, Pattern: regexp.MustCompile("^(" + letter + "|" + synonyms + ")" + axis + "$"), Units: in})
		}
	}
	add("w", "g|gyr|gyro|gyroscope|omega|angularvelocity", turnRates)
	add("a", "acc|accel|acceleration|accelerometer", accelerations)
	return list
}

// Load reads the file at a path. Its errors name the file.
func Load(path string) (Log, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return Log{}, fileerr.In(path, errors.Unwrap(err))
	}
	log, err := Read(data)
	log.Name = path
	return log, fileerr.In(path, err)
}

// Read reads the bytes of a file. Of rows that share a time, as a coarse clock gives them, it keeps the first.
func Read(data []byte) (Log, error) {
	series, err := grid.ReadSeries(data, columns(), math.Inf(1))
	if err != nil {
		return Log{}, err
	}
	if len(series.Rows) < 2 {
		return Log{}, errors.New("fewer than two rows hold a whole reading of the gyroscope and the accelerometer")
	}
	log := Log{Notes: series.Notes, firstLine: series.Rows[0].Line}
	var steps []float64
	var repeats []int
	for i, row := range series.Rows {
		v := row.Values
		if i > 0 {
			step := v[0] - series.Rows[i-1].Values[0]
			if step == 0 {
				repeats = append(repeats, row.Line)
				continue
			}
			steps = append(steps, step)
		}
		log.Readings = append(log.Readings, Reading{v[0], motion.Vec3{X: v[1], Y: v[2], Z: v[3]}, motion.Vec3{X: v[4], Y: v[5], Z: v[6]}})
	}
	if len(repeats) > len(series.Rows)*3/5 || len(steps) == 0 {
		return Log{}, fileerr.At("", repeats[0], "this and %d more rows repeat a time", len(repeats)-1).
			WithRemedy("save the times in seconds with at least three decimals")
	}
	slices.Sort(steps)
	return log, checkStep(steps[len(steps)/2], series.Rows[1].Line)
}

// checkStep returns an error if the usual step between times is too long to be in seconds. IMUs give from
// some tens to a few thousand readings a second, which tells the unit.
func checkStep(step float64, line int) error {
	const longest = 0.25
	if step <= longest {
		return nil
	}
	unit, name := "ms", "milliseconds"
	if step > 1e6*longest {
		unit, name = "ns", "nanoseconds"
	} else if step > 1e3*longest {
		unit, name = "us", "microseconds"
	}
	return fileerr.At("", line, "the times are %.4g apart, so they seem to be in %s", step, name).
		WithRemedy(`give them in seconds, or name the column "t (` + unit + `)"`)
}
