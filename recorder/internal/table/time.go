package table

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/kiseki-mr/kiseki/internal/format/units"
)

// readTimes sets each sample's time in seconds. The times need not start at zero yet.
func (r *reader) readTimes() error {
	source := timeRole
	switch {
	case r.Rate > 0 && r.at[frame] < 0:
		for i := range r.rows {
			r.rows[i].sample.Time = float64(r.rows[i].ordinal) / r.Rate
		}
		return nil
	case r.Rate > 0:
		source = frame
	case isClock(r.rows[0].cells[timeRole]):
		return r.readClock()
	}
	for _, row := range r.rows {
		if math.IsNaN(row.values[source]) {
			return faultAt(row.line, "the pose has %.40q for a time", row.cells[source]).WithRemedy(lineRemedy)
		}
	}
	if r.hasFractions() {
		for i, row := range r.rows {
			r.rows[i].sample.Time = row.values[timeRole] - r.rows[0].values[timeRole] + row.values[fraction]*1e-9
		}
		return nil
	}
	unit := 1 / r.Rate
	if source == timeRole {
		name, err := r.timeUnit()
		if err != nil {
			return err
		}
		unit = units.Time[name]
	}
	// A count of ticks or nanoseconds can have more digits than a float64 holds, so subtract those as
	// integers.
	first, firstErr := strconv.ParseInt(r.rows[0].cells[source], 10, 64)
	for i := range r.rows {
		since := r.rows[i].values[source] - r.rows[0].values[source]
		if firstErr == nil && first > 1<<53 {
			if count, err := strconv.ParseInt(r.rows[i].cells[source], 10, 64); err == nil && count > 0 {
				since = float64(count - first)
			}
		}
		r.rows[i].sample.Time = since * unit
	}
	return nil
}

// hasFractions reports whether times are given as whole seconds in one column and nanoseconds in the
// next. It is false if the two columns instead hold the same time in two units.
func (r *reader) hasFractions() bool {
	return r.at[fraction] >= 0 && !slices.ContainsFunc(r.rows, func(row row) bool {
		return row.values[timeRole] != math.Trunc(row.values[timeRole]) || !(row.values[fraction] < 1e9)
	})
}

// checkTimeIsFirst returns an error if a table has no header, and its last column looks more like a time
// than its first.
func (r *reader) checkTimeIsFirst() error {
	if !r.headerless || r.at[timeRole] < 0 || len(r.rows) < 10 {
		return nil
	}
	first, last := r.values(timeRole), role(slices.Index(r.at[:], min(len(r.columns), 8)-1))
	if !slices.IsSorted(first) && evenStep(first) == 0 && evenStep(r.values(last)) > 0 {
		return fault("there is no header, and the last column rises like a time where the first does not").
			WithRemedy(columnsRemedy, optionColumns)
	}
	return nil
}

// evenStep returns the median step between values if most steps are near it, and otherwise zero.
func evenStep(values []float64) float64 {
	steps := differences(values)
	usual := quantile(steps, 0.5)
	if quantile(steps, 0.85)-quantile(steps, 0.15) > math.Abs(usual)/4 {
		return 0
	}
	return usual
}

func differences(values []float64) (steps []float64) {
	for i := 1; i < len(values); i++ {
		steps = append(steps, values[i]-values[i-1])
	}
	return steps
}

// addUpSteps handles a column named "delta time". Some loggers count it from the start, and then it keeps
// rising and is left alone. Others count it from the row before, and then it is summed.
func (r *reader) addUpSteps() {
	values, rises := r.values(timeRole), 0
	for i := 1; i < len(values); i++ {
		if values[i] > values[i-1] {
			rises++
		}
	}
	name := r.columns[r.at[timeRole]].name
	if rises >= (len(values)-1)*4/5 && rises > 0 {
		r.note("times: %q keeps rising, so it was taken to count from the start", name)
		return
	}
	r.note("times: %q was taken as the time since the row before, and added up", name)
	sum := 0.0
	for i := range r.rows {
		if step := &r.rows[i].values[timeRole]; !math.IsNaN(*step) {
			sum += *step
			*step = sum
		}
	}
}

// timeUnit returns the time column's unit, from the option or the header. If neither gives one, it picks
// the unit that makes the times a recent date. Failing that, it picks the unit that gives a likely sampling
// rate.
func (r *reader) timeUnit() (string, error) {
	const remedy = "give --time-unit s, ms, us, ns, ticks or day, or --rate if they count frames"
	c := r.columns[r.at[timeRole]]
	if unit := cmp.Or(r.TimeUnit, c.unit); units.Time[unit] > 0 {
		return unit, nil
	} else if unit != "" {
		return "", fault("the column %q has an unknown unit", c.name).WithRemedy(remedy, optionTimeUnit, optionRate)
	}
	times := slices.Compact(slices.Sorted(slices.Values(r.values(timeRole))))
	step, span := quantile(differences(times), 0.5), times[len(times)-1]-times[0]
	assume := func(unit string) (string, error) {
		if step > 0 {
			size := units.Time[unit]
			r.note("times: assumed %s, which makes %.4g s at %.4g Hz (--time-unit changes that)", unit, span*size, 1/(step*size))
		}
		return unit, nil
	}
	candidates := []string{"s", "ms", "us", "ns"}
	for _, unit := range candidates {
		if size := units.Time[unit]; times[0]*size > 9e8 && times[0]*size < 4e9 && step*size < 100 {
			return assume(unit)
		}
	}
	switch start := times[0]; {
	// Ticks are counted from the year 1 by .NET, and from 1601 by Windows.
	case start > 6.3e17 && start < 6.6e17, start > 1.25e17 && start < 1.6e17:
		return assume("ticks")
	case start > 35800 && start < 73000 && step > 0 && step < 2e-5: // a spreadsheet counts days from 1900
		return assume("day")
	}
	if step > 1e-4 && step < 0.9 || step == 0 {
		return assume("s")
	}
	for _, unit := range candidates[1:] {
		if size := units.Time[unit]; step*size > 0.0015 && step*size <= 0.5 && (span*size >= 0.5 || len(times) >= 20 || unit != "ms") {
			return assume(unit)
		}
	}
	return "", fault("the times in the column %q are %g apart, which does not show their unit", c.name, step).
		WithRemedy(remedy, optionTimeUnit, optionRate)
}

// clock matches a time of day. Its groups are the date, the hours, the minutes, the seconds, and the zone
// or AM or PM.
var clock = regexp.MustCompile(`^(?:(\S+)[T ]+)??(?:(\d{1,2}):)?(\d{1,2}):(\d\d(?:[.,]\d+|:\d{3,})?) ?(Z|UTC|[+-]\d\d:?\d\d|[AP]M)?$`)

func isClock(cell string) bool { return strings.Contains(cell, ":") && clock.MatchString(cell) }

// readClock reads times of day, such as 14:03:07.250, with or without a date.
func (r *reader) readClock() error {
	const day = 86400
	number := func(text string) float64 {
		value, _ := strconv.ParseFloat(strings.Replace(strings.Replace(text, ",", ".", 1), ":", ".", 1), 64)
		return value // zero for a part that is absent
	}
	var firstDate string
	for i := range r.rows {
		row := &r.rows[i]
		m := clock.FindStringSubmatch(row.cells[timeRole])
		if m == nil {
			return faultAt(row.line, "%.40q is not a time of day like those before it", row.cells[timeRole]).WithRemedy(lineRemedy)
		}
		date, hours, zone := strings.ReplaceAll(m[1], "/", "-"), number(m[2]), strings.ReplaceAll(m[5], ":", "")
		switch {
		case zone == "AM":
			hours = math.Mod(hours, 12)
		case zone == "PM":
			hours = math.Mod(hours, 12) + 12
		case len(zone) == len("+0900"):
			hours -= number(zone[:3]) + number(zone[:1]+zone[3:])/60
		}
		t := hours*3600 + number(m[3])*60 + number(m[4])
		if i == 0 {
			firstDate = date
		}
		if date != firstDate {
			from, err1 := time.Parse("2006-1-2", firstDate)
			to, err2 := time.Parse("2006-1-2", date)
			if err1 != nil || err2 != nil {
				return faultAt(row.line, "cannot tell the day from the month in %q", m[1]).WithRemedy("write dates as 2026-01-31")
			}
			t += to.Sub(from).Seconds()
		} else if date == "" && i > 0 && t < r.rows[i-1].sample.Time-day*0.9 {
			t += day // past midnight
		}
		row.sample.Time = t
	}
	return nil
}

// order sorts the rows by time, makes the first time zero, and drops placeholders and exact repeats.
func (r *reader) order() error {
	byTime := func(a, b row) int { return cmp.Compare(a.sample.Time, b.sample.Time) }
	if !slices.IsSortedFunc(r.rows, byTime) {
		back := 1
		for r.rows[back].sample.Time >= r.rows[back-1].sample.Time {
			back++
		}
		line, before := r.rows[back].line, r.pathLength()
		// Sorting makes the path of a shuffled take shorter. If it makes the path much longer, it has
		// interleaved two takes that were joined in one file.
		slices.SortStableFunc(r.rows, byTime)
		if r.pathLength() > 2*before {
			return faultAt(line, "time runs back, and the rows do not make one path in order of time").
				WithRemedy("if a second take starts here, split the file")
		}
		r.note("sorted the rows by time, which first runs back on line %d", line)
	}
	if !r.KeepZeros {
		r.dropPlaceholders()
	}
	start := r.rows[0].sample.Time
	for i := range r.rows {
		r.rows[i].sample.Time = math.Round((r.rows[i].sample.Time-start)*1e6) / 1e6
	}
	r.rows = slices.CompactFunc(r.rows, func(a, b row) bool { return a.sample == b.sample })
	repeated, line := 0, 0
	for i := len(r.rows) - 1; i > 0; i-- {
		if r.rows[i].sample.Time == r.rows[i-1].sample.Time {
			repeated, line = repeated+1, r.rows[i].line
		}
	}
	switch {
	case len(r.rows) < 2:
		return errors.New("every row is the same: a take needs two moments")
	case repeated > len(r.rows)*2/5:
		return faultAt(line, "this and %d more rows repeat a time with another pose", repeated-1).WithRemedy(
			"if the times have lost digits, give --rate; if the rows are of several bodies, name that column body and give --body",
			optionRate, optionBody)
	case repeated > 0:
		r.note("rows that repeat a time with another pose: %d, the first on line %d", repeated, line)
	}
	return r.checkSpeed()
}

// pathLength returns the length of the path through the rows.
func (r *reader) pathLength() (length float64) {
	for i := 1; i < len(r.rows); i++ {
		length += r.rows[i].sample.Position.Dist(r.rows[i-1].sample.Position)
	}
	return length
}
