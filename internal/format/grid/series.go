package grid

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/units"
)

// Column describes one column that a series must have.
type Column struct {
	// Name is its usual name. Pattern matches every accepted name, in lower case and without punctuation.
	Name    string
	Pattern *regexp.Regexp
	// Units are those that may follow the name. Without one, the values are taken as they are.
	Units units.Table
}

// Time is the column of a series' times.
var Time = Column{"t", regexp.MustCompile(`^(t|ts|time|timestamp|stamp|seconds|secondselapsed)$`), units.Time}

// Series is a table of numbers in order of time.
type Series struct {
	Rows []Row
	// Notes say what was assumed and what was skipped.
	Notes []string
}

// Row has a value for each column that was asked for, in base units. Line counts from 1.
type Row struct {
	Line   int
	Values []float64
}

// ReadSeries reads the given columns of a file, of which the first must be [Time]. The file may have them in
// any order, and among others. It stops at the first row whose time is not before until, and nothing after
// that time can cause an error. Rows that lack a value are skipped.
func ReadSeries(data []byte, columns []Column, until float64) (Series, error) {
	text, err := Decode(data)
	if err != nil {
		return Series{}, err
	}
	r := seriesReader{Grid: New(text), columns: columns}
	body, err := r.findHeader()
	if err != nil {
		return Series{}, err
	}
	r.comma = r.hasDecimalCommas(body)
	err = r.readRows(body, until)
	return r.Series, err
}

type seriesReader struct {
	Grid
	Series
	columns []Column
	header
	comma bool
}

func (r *seriesReader) note(format string, values ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, values...))
}

// hasDecimalCommas lets the first number that can be read in only one way decide for the whole table. If
// there is none, a comma is taken for a decimal mark, since no value of a series is large enough for it to
// set off thousands in every row.
func (r *seriesReader) hasDecimalCommas(body int) (comma bool) {
	for _, line := range r.Lines[body:] {
		for _, cell := range r.pick(r.Cells(line)) {
			_, withPoint := ParseNumber(cell, false)
			_, withComma := ParseNumber(cell, true)
			if withPoint != withComma && !IsComment(line) {
				return withComma
			}
			comma = comma || withComma && strings.Contains(cell, ",")
		}
	}
	return comma
}

// pick returns a line's cell for each column. One that the line lacks is empty.
func (r *seriesReader) pick(cells []string) []string {
	picked := make([]string, len(r.at))
	for i, at := range r.at {
		if at < len(cells) {
			picked[i] = cells[at]
		}
	}
	return picked
}

func (r *seriesReader) readRows(body int, until float64) error {
	last := len(r.Lines) - 1
	for last >= body && (IsComment(r.Lines[last]) || CountNumbers(r.Cells(r.Lines[last])) == 0) {
		last--
	}
	var incomplete []int
	for i := body; i <= last; i++ {
		cells := r.Cells(r.Lines[i])
		count, picked := len(TrimEmptyTail(cells)), r.pick(cells)
		if IsComment(r.Lines[i]) || count == 0 || slices.Equal(r.Names(r.Lines[i]), r.names) {
			continue
		}
		time, timed := ParseNumber(picked[0], r.comma)
		short := len(cells) <= slices.Max(r.at) || r.Separator == ' ' && len(cells) < r.Width
		switch {
		case time*r.scales[0] >= until:
			last = i
		case CountNumbers(cells) == 0 && (len(r.Rows) == 0 || count == 1), i == last && !timed && !strings.ContainsAny(cells[0], "0123456789"):
			r.note("line %d: skipped the text %.40q", i+1, r.Lines[i])
		case short && i == last:
			r.note("line %d: skipped the last row, which is cut short", i+1)
		case short:
			return fileerr.At("", i+1, "only %d cells where %d are needed", len(cells), max(slices.Max(r.at)+1, r.Width)).WithRemedy("mend or remove the line")
		case count > len(r.names):
			return fileerr.At("", i+1, "%d cells under %d names", count, len(r.names)).
				WithRemedy("if commas are both separator and decimal mark, save it with semicolons")
		case slices.ContainsFunc(picked, IsBlank):
			incomplete = append(incomplete, i+1)
		default:
			if err := r.addRow(i+1, picked); err != nil {
				return err
			}
		}
	}
	if len(incomplete) > 0 {
		r.note("skipped rows that lack a value: %d, the first on line %d", len(incomplete), incomplete[0])
	}
	return nil
}

func (r *seriesReader) addRow(line int, picked []string) error {
	row := Row{line, make([]float64, len(picked))}
	for i, cell := range picked {
		value, _ := ParseNumber(cell, r.comma)
		if math.IsNaN(value) {
			return fileerr.At("", line, "%.40q in the column %q is not a number", cell, r.names[r.at[i]]).WithRemedy("mend or remove the line")
		}
		row.Values[i] = value * r.scales[i]
	}
	if n := len(r.Rows); n > 0 && row.Values[0] < r.Rows[n-1].Values[0] {
		return fileerr.At("", line, "time runs back from %.10g to %.10g", r.Rows[n-1].Values[0], row.Values[0]).
			WithRemedy("sort the rows by time, or split the file if a second recording starts here")
	}
	r.Rows = append(r.Rows, row)
	return nil
}
