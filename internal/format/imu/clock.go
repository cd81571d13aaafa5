package imu

import (
	"fmt"
	"math"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

// slack is the longest time without readings, in seconds, that is not worth a word.
const slack = 0.5

// CheckClock returns an error if the times cannot be on the clock of a video that starts at zero and has a
// length in seconds. A length of zero means that it is not known.
func (l Log) CheckClock(length float64) error {
	first, last := l.Readings[0].Time, l.Readings[len(l.Readings)-1].Time
	video := fmt.Sprintf("runs from 0 s to %.2f s", length)
	apart := last <= 0 || first >= length
	if length == 0 {
		const hour = 3600
		video, apart = "starts at 0 s", last <= 0 || first > hour
	}
	// A log of the video's own length that starts at another time was recorded with it, on another clock.
	shifted := length > 0 && math.Abs(first) > 2*slack && math.Abs(last-first-length) < slack
	if !apart && !shifted {
		return nil
	}
	return fileerr.At(l.Name, l.firstLine, "the readings run from %.2f s to %.2f s, and the video %s", first, last, video).
		WithRemedy("check that this is the video's IMU file, and count its times from the video's first frame")
}

// Uncovered returns the stretches between zero and a time in which there are no readings, each as its start
// and its end.
func (l Log) Uncovered(until float64) (stretches [][2]float64) {
	from := 0.0
	for _, reading := range l.Readings {
		if to := min(reading.Time, until); to-from > slack {
			stretches = append(stretches, [2]float64{from, to})
		}
		from = max(from, reading.Time)
	}
	if until-from > slack {
		stretches = append(stretches, [2]float64{from, until})
	}
	return stretches
}
