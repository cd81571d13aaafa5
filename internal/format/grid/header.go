package grid

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

// header says where the columns of a series are.
type header struct {
	// names are all of the file's names, as it spells them.
	names []string
	// at is the index of each wanted column, and scales the size of its unit.
	at     []int
	scales []float64
}

// findHeader finds the columns, and returns the index of the first line below the header. The header is the
// line near the top that names the most of them.
func (r *seriesReader) findHeader() (body int, err error) {
	var usual []string
	for _, c := range r.columns {
		usual = append(usual, c.Name)
	}
	remedy := "the table needs the header " + strings.Join(usual, ",")
	firstRow := slices.IndexFunc(r.Lines, func(line string) bool { return !IsComment(line) && r.IsRow(r.Cells(line)) })
	if r.Width == 0 || firstRow < 0 {
		return 0, fileerr.At("", 0, "found no rows of numbers").WithRemedy(remedy + ", and a row for each moment")
	}
	// A title can look like a row of numbers too, so search some lines further.
	line, most := -1, 0
	for i, text := range r.Lines[:min(firstRow+20, len(r.Lines))] {
		names, count := r.Names(text), 0
		for _, c := range r.columns {
			if slices.ContainsFunc(names, c.matches) {
				count++
			}
		}
		if count > most && (!IsComment(text) || len(names) >= r.Width-1) {
			line, most = i, count
		}
	}
	if line >= 0 {
		return r.readHeader(line, remedy)
	}
	titled := firstRow > 0 && len(TrimEmptyTail(r.Names(r.Lines[firstRow-1]))) == len(usual) && !IsComment(r.Lines[firstRow-1])
	if titled || len(TrimEmptyTail(r.Cells(r.Lines[firstRow]))) != len(usual) {
		return 0, fileerr.At("", max(firstRow, 1), "cannot tell which column is which").WithRemedy(remedy)
	}
	r.note("no header: assumed the columns %s", strings.Join(usual, ","))
	r.names = usual
	for i := range usual {
		r.at, r.scales = append(r.at, i), append(r.scales, 1)
	}
	return firstRow, nil
}

// readHeader finds each column in a header, with its unit from its name or from a row below.
func (r *seriesReader) readHeader(line int, remedy string) (body int, err error) {
	r.names, body = r.Names(r.Lines[line]), line+1
	var below []string
	if body < len(r.Lines) && !IsComment(r.Lines[body]) && CountNumbers(r.Cells(r.Lines[body])) == 0 {
		below = r.Names(r.Lines[body])
	}
	for _, c := range r.columns {
		// The usual name wins over another that is accepted, as t does over a timestamp beside it.
		at := slices.IndexFunc(r.names, func(name string) bool { return strings.EqualFold(name, c.Name) })
		if at < 0 {
			at = slices.IndexFunc(r.names, c.matches)
		}
		if at < 0 {
			return 0, fileerr.At("", line+1, "no column is named %s", c.Name).WithRemedy(remedy)
		}
		if slices.Contains(r.names[at+1:], r.names[at]) {
			return 0, fileerr.At("", line+1, "two columns are named %q", r.names[at]).WithRemedy("rename or remove one")
		}
		_, unit := c.split(r.names[at])
		if unit == "" && at < len(below) && len(TrimEmptyTail(below)) > 1 {
			unit, body = plainUnit(below[at]), line+2
		}
		scale, known := c.Units[unit]
		if unit == "" {
			scale = 1
		} else if !known {
			return 0, fileerr.At("", line+1, "the column %q has the unknown unit %q", r.names[at], unit).WithRemedy(remedy + ", in metres, seconds and radians")
		}
		r.at, r.scales = append(r.at, at), append(r.scales, scale)
	}
	return body, nil
}

func (c Column) matches(name string) bool {
	bare, _ := c.split(name)
	return c.Pattern.MatchString(bare)
}

var (
	bracketedUnit = regexp.MustCompile(`^(.+?)\s*[(\[]([^()\[\]]*)[)\]]$`)
	trailingUnit  = regexp.MustCompile(`^(.+)[ _]([^ _]+)$`)
	unitSpellings = strings.NewReplacer("seconds", "s", "sec", "s", "°", "deg", "μ", "u", "^", "", " ", "", "(", "", ")", "", "[", "", "]", "", "-", "")
)

func plainUnit(unit string) string { return unitSpellings.Replace(strings.ToLower(unit)) }

// split takes a name apart into its letters and digits, in lower case, and the unit that follows them.
func (c Column) split(name string) (bare, unit string) {
	if m := bracketedUnit.FindStringSubmatch(name); m != nil {
		name, unit = m[1], plainUnit(m[2])
	} else if m := trailingUnit.FindStringSubmatch(name); m != nil && c.Units[plainUnit(m[2])] != 0 {
		name, unit = m[1], plainUnit(m[2])
	}
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return strings.Join(words, ""), unit
}
