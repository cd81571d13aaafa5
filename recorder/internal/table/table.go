// Package table reads timed poses from text tables, as trackers, loggers and spreadsheets save them.
//
// It never guesses silently. Whatever it assumes goes into the notes. If no reading is clearly the likely
// one, it fails with an error that names the options that would settle the matter.
//
// It may import motion and internal/format. Start with [Read], which lists the steps.
package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/grid"
	"github.com/kiseki-mr/kiseki/motion"
)

// Options are documented at recorder.ReadOptions.
type Options struct {
	Body       string
	Columns    []string
	Unit       string
	TimeUnit   string
	Rate       float64
	AngleUnit  string
	Euler      string
	Quaternion string
	Decimal    string
	LeftHanded bool
	KeepZeros  bool
}

// Take is what a table holds, in metres and seconds. The samples are in order of time, and start at zero.
// The fields are documented at recorder.Take.
type Take struct {
	Samples []motion.Sample
	Spread  []float64
	Notes   []string
}

// reader holds the state that the steps of [Read] share.
type reader struct {
	Options
	// title is the text above the header.
	title   string
	columns []column
	// headerless says that the columns were assumed from their number.
	headerless bool
	layout
	rows  []row
	notes []string
}

// note tells the author of an assumption or an omission. A note names its flag in the form "(--unit changes
// that)", which the studio's page leaves out: see web/src/studio/take/reading.ts.
func (r *reader) note(format string, values ...any) {
	r.notes = append(r.notes, fmt.Sprintf(format, values...))
}

// Read reads the bytes of a file.
func Read(data []byte, options Options) (Take, error) {
	if err := options.check(); err != nil {
		return Take{}, err
	}
	text, err := decode(data)
	if err != nil {
		return Take{}, err
	}
	r := &reader{Options: options}
	g := grid.New(r.expandVectors(text))
	body, err := r.findHeader(g)
	if err != nil {
		return Take{}, err
	}
	steps := []func() error{r.assignColumns, func() error { return r.collect(g, body) }, r.parse, r.checkTimeIsFirst, r.readTimes, r.readPositions, r.readRotations, r.order}
	for _, step := range steps {
		if err := step(); err != nil {
			return Take{}, err
		}
	}
	take := Take{Spread: r.spread(), Samples: make([]motion.Sample, len(r.rows))}
	for i := range r.rows {
		take.Samples[i] = r.canonical(r.rows[i].sample)
	}
	take.Notes = r.notes
	return take, nil
}

// check reports every option that has a value that it cannot take.
func (o Options) check() error {
	if !(o.Rate == 0 || o.Rate >= 1e-3 && o.Rate <= 1e6) {
		return &fileerr.Error{Err: errors.New("--rate must be from 0.001 to 1000000 a second"), Options: []string{optionRate}}
	}
	var causes []error
	var wrong []string
	oneOf := func(option, flag, value string, choices ...string) {
		if value != "" && !slices.Contains(choices, value) {
			causes = append(causes, fmt.Errorf("%s is %q: give one of %s", flag, value, strings.Join(choices, ", ")))
			wrong = append(wrong, option)
		}
	}
	oneOf(optionUnit, "--unit", o.Unit, "m", "cm", "mm", "um", "km", "in", "ft")
	oneOf(optionTimeUnit, "--time-unit", o.TimeUnit, "s", "ms", "us", "ns", "ticks", "min", "h", "day")
	oneOf(optionAngleUnit, "--angle-unit", o.AngleUnit, "deg", "rad")
	oneOf(optionEuler, "--euler", o.Euler, "zyx", "zxy", "yxz", "yzx", "xyz", "xzy")
	oneOf(optionQuaternion, "--quaternion", o.Quaternion, "xyzw", "wxyz")
	oneOf(optionDecimal, "--decimal", o.Decimal, "point", "comma")
	if wrong == nil {
		return nil
	}
	return &fileerr.Error{Err: errors.Join(causes...), Options: wrong}
}

// canonical converts a left-handed sample, rounds away the error that a change of unit leaves in the last
// bits, and makes the quaternion's w positive. A take then gives the same clip in whatever form it was
// saved.
func (r *reader) canonical(s motion.Sample) motion.Sample {
	p, q := &s.Position, &s.Rotation
	if r.LeftHanded {
		p.Z, q.X, q.Y = -p.Z, -q.X, -q.Y
	}
	if q.W < 0 {
		*q = motion.Quat{X: -q.X, Y: -q.Y, Z: -q.Z, W: -q.W}
	}
	for _, v := range []*float64{&p.X, &p.Y, &p.Z, &q.X, &q.Y, &q.Z, &q.W} {
		*v = math.Round(*v*1e9) / 1e9
	}
	return s
}

// spread estimates each row's noise, relative to the median row's, from the tracker's columns markers and
// residual. It returns nil if there are neither. Noise falls with the square root of the number of markers,
// and is worse than that for a single marker. It rises with a residual above the median.
func (r *reader) spread() []float64 {
	if r.at[markers] < 0 && r.at[residual] < 0 {
		return nil
	}
	usual := quantile(r.values(residual), 0.5)
	spread := make([]float64, len(r.rows))
	for i, row := range r.rows {
		spread[i] = 1
		if count := row.values[markers]; count == 1 {
			spread[i] = 1.5
		} else if count > 1 {
			spread[i] = 1 / math.Sqrt(min(count, 100))
		}
		if usual > 0 && row.values[residual] > usual {
			spread[i] *= min(row.values[residual]/usual, 20)
		}
	}
	middle := quantile(spread, 0.5)
	for i := range spread {
		spread[i] /= middle
	}
	return spread
}

// values returns the numbers in one role's column.
func (r *reader) values(role role) []float64 {
	values := make([]float64, 0, len(r.rows))
	for i := range r.rows {
		if v := r.rows[i].values[role]; !math.IsNaN(v) {
			values = append(values, v)
		}
	}
	return values
}

// quantile returns the value below which a share of the values lie, or zero if there are none.
func quantile(values []float64, share float64) float64 {
	if len(values) == 0 {
		return 0
	}
	return slices.Sorted(slices.Values(values))[int(share*float64(len(values)-1))]
}
