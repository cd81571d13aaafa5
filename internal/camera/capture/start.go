package capture

import (
	"errors"
	"math"
	"os"
	"regexp"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/grid"
	"github.com/kiseki-mr/kiseki/internal/format/units"
	"github.com/kiseki-mr/kiseki/motion"
)

// startLength is the time from a video's first frame for which a [Start] gives poses, in seconds.
const startLength = 2

// Start has a camera's poses in the first two seconds of a video. They take the place of an anchor.
type Start struct {
	name    string
	samples []motion.Sample
	// notes say what was assumed and what was skipped in reading them.
	notes []string
}

// LoadStart reads the first two seconds of a take, and none of its later rows. Its times are taken as they
// are, where `mrrecord fit` counts them from the first row.
func LoadStart(path string) (Start, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return Start{}, fileerr.In(path, errors.Unwrap(err))
	}
	columns := []grid.Column{grid.Time}
	for _, axis := range []string{"x", "y", "z"} {
		columns = append(columns, grid.Column{Name: axis, Pattern: regexp.MustCompile("^(|p|t|pos|position)" + axis + "$"), Units: units.Length})
	}
	for _, axis := range []string{"x", "y", "z", "w"} {
		columns = append(columns, grid.Column{Name: "q" + axis, Pattern: regexp.MustCompile("^(q|quat|quaternion)" + axis + "$")})
	}
	series, err := grid.ReadSeries(data, columns, startLength)
	if err != nil {
		return Start{}, fileerr.In(path, err)
	}
	start := Start{name: path, notes: series.Notes}
	for _, row := range series.Rows {
		v := row.Values
		rotation := motion.Quat{X: v[4], Y: v[5], Z: v[6], W: v[7]}
		if length := math.Sqrt(rotation.Dot(rotation)); math.Abs(length-1) > 0.1 {
			return Start{}, fileerr.At(path, row.Line, "the quaternion has a length of %.3g, not 1", length).WithRemedy("mend or remove the line")
		}
		start.samples = append(start.samples, motion.Sample{Time: v[0], Pose: motion.Pose{Position: motion.Vec3{X: v[1], Y: v[2], Z: v[3]}, Rotation: rotation.Unit()}})
	}
	if n := len(start.samples); n < 2 || start.samples[n-1].Time <= 0 {
		return Start{}, fileerr.At(path, 0, "it has fewer than two poses in the video's first two seconds").
			WithRemedy("give its times in seconds from the video's first frame")
	}
	return start, nil
}

// at returns the pose at a time, or nil if it is not known. A nil Start knows none.
func (s *Start) at(time float64) *motion.Pose {
	// A take's times may be rounded, and a longer gap between its rows is one in which its tracking was lost.
	const rounding, longestGap = 0.001, 0.5
	if s == nil || time >= startLength {
		return nil
	}
	i, _ := searchTime(s.samples, time)
	before, after := s.samples[max(i-1, 0)], s.samples[min(i, len(s.samples)-1)]
	switch gap := after.Time - before.Time; {
	case gap > 0 && gap <= longestGap:
		return new(before.Lerp(after.Pose, (time-before.Time)/gap))
	case math.Abs(time-before.Time) <= rounding:
		return &before.Pose
	case math.Abs(time-after.Time) <= rounding:
		return &after.Pose
	}
	return nil
}
