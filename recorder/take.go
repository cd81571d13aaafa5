package recorder

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder/internal/table"
)

// Take is raw timed poses.
type Take struct {
	// Name becomes the clip's name.
	Name string
	// Samples are in order of time. Times may repeat, and a zero rotation means none.
	Samples []motion.Sample
	// Spread gives each sample's noise as a multiple of a typical sample's. It may be nil.
	Spread []float64
	// Notes say what was assumed and what was skipped in reading. Show them to the author.
	Notes []string
}

// ReadOptions give what a file does not say. Each field matches the flag of mrrecord fit with the same
// name. The zero value leaves everything to the file.
type ReadOptions struct {
	// Body chooses one body, such as "right_hand", from a file that has several.
	Body string
	// Columns names every column in order, in place of a header. "-" skips one.
	Columns []string
	// Unit is "m", "cm", "mm", "um", "km", "in" or "ft".
	Unit string
	// TimeUnit is "s", "ms", "us", "ns", "ticks" (of 100 ns), "min", "h" or "day".
	TimeUnit string
	// Rate, in rows or frames a second, stands in for a time column.
	Rate float64
	// AngleUnit is "deg" or "rad".
	AngleUnit string
	// Euler is the order of Euler angles about the body's own axes, such as "zyx".
	Euler string
	// Quaternion is "xyzw" or "wxyz", for columns whose names do not say.
	Quaternion string
	// Decimal is "point" or "comma".
	Decimal string
	// LeftHanded mirrors Z, for files in Unity's coordinates.
	LeftHanded bool
	// KeepZeros keeps rows that jump to 0, 0, 0 or to a number such as -9999. Otherwise they count as lost
	// tracking.
	KeepZeros bool
}

// ReadTake reads a take, a TUM or EuRoC file, or a table from a logger or a spreadsheet. Times count from
// the first sample. If the file is ambiguous, the error names the flag that settles it.
func ReadTake(fileName string, data []byte, options ReadOptions) (Take, error) {
	read, err := table.Read(data, table.Options(options))
	if err != nil {
		return Take{}, fileerr.In(fileName, err)
	}
	name := strings.TrimSuffix(filepath.Base(fileName), filepath.Ext(fileName))
	return Take{Name: name, Samples: read.Samples, Spread: read.Spread, Notes: read.Notes}, nil
}

// Beyond these limits, a float64 is no longer precise enough for a clip.
const (
	maxSeconds = 1e8
	maxMetres  = 1e8
)

func (t Take) check() error {
	if len(t.Samples) < 2 {
		return errors.New("a take needs at least two samples")
	}
	if t.Spread != nil && (len(t.Spread) != len(t.Samples) || !(slices.Min(t.Spread) >= 1e-3 && slices.Max(t.Spread) <= 1e3)) {
		return errors.New("a take's Spread needs a number from 0.001 to 1000 for each sample")
	}
	for i, s := range t.Samples {
		switch {
		case !finitePose(s.Pose) || !finite(s.Time):
			return fmt.Errorf("sample %d holds something that is not a finite number", i+1)
		case s.Position.Len() > maxMetres || s.Time-t.Samples[0].Time > maxSeconds:
			return fmt.Errorf("sample %d is over 100,000 km away or three years late: check the units", i+1)
		case i > 0 && s.Time < t.Samples[i-1].Time:
			return fmt.Errorf("sample %d is earlier than the one before it", i+1)
		}
	}
	return nil
}

// trim returns a copy of the samples between two times, and their spread. A to of zero means the take's
// end. The copies' times count from the first of them, whose time in the take is returned as start. Times
// are rounded to the microsecond, as a clip's are.
func (t Take) trim(from, to float64) (samples []motion.Sample, spread []float64, start float64, err error) {
	samples = make([]motion.Sample, 0, len(t.Samples))
	var micros, first float64
	for i, s := range t.Samples {
		micros = math.Round((s.Time - t.Samples[0].Time) * 1e6)
		if micros < math.Round(from*1e6) || to > 0 && micros > math.Round(to*1e6) {
			continue
		}
		if len(samples) == 0 {
			first = micros
		}
		s.Time, s.Rotation = (micros-first)/1e6, s.Rotation.Unit()
		samples = append(samples, s)
		if t.Spread != nil {
			spread = append(spread, t.Spread[i])
		}
	}
	if len(samples) < 2 || samples[len(samples)-1].Time == 0 {
		return nil, nil, 0, fmt.Errorf("fewer than two moments are left to fit: the take runs from 0 s to %g s", micros/1e6)
	}
	return samples, spread, first / 1e6, nil
}
