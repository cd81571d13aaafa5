package table

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/grid"
	"github.com/kiseki-mr/kiseki/motion"
)

// row is one line of the table. The steps fill in its cells, then its values, and then its sample.
type row struct {
	// line is the line in the file, counted from 1. ordinal is the row's index among the chosen body's
	// rows, including those in which tracking was lost.
	line, ordinal int
	cells         [roles]string
	// values holds each cell's number, or NaN if it has none.
	values [roles]float64
	sample motion.Sample
}

// collect gathers the cells of the chosen body's rows. body is the index of the first line below the
// header.
func (r *reader) collect(g grid.Grid, body int) error {
	needed, last := slices.Max(r.at[:frame+1])+1, len(g.Lines)-1
	for last >= body && (grid.IsComment(g.Lines[last]) || grid.CountNumbers(g.Cells(g.Lines[last])) == 0) {
		last--
	}
	for i := body; i < len(g.Lines); i++ {
		cells := g.Cells(g.Lines[i])
		count := len(grid.TrimEmptyTail(cells))
		if grid.IsComment(g.Lines[i]) || count == 0 {
			continue
		}
		next := row{line: i + 1}
		for role, column := range r.at {
			if column >= 0 && column < len(cells) {
				next.cells[role] = cells[column]
			}
		}
		short := len(cells) < needed || g.Separator == ' ' && len(cells) < g.Width
		switch textOnly := grid.CountNumbers(cells) == 0 && !slices.ContainsFunc(cells, isClock); {
		case textOnly && newColumn(next.cells[posX]).role == posX:
			if !strings.EqualFold(strings.Join(g.Names(g.Lines[i]), ""), strings.Join(r.names(), "")) && len(r.Columns) == 0 {
				return faultAt(i+1, "a different header starts here").WithRemedy("split the file into one for each table")
			}
		case textOnly && (i > last || len(r.rows) == 0 || count == 1), i >= last && isFooter(cells[0], next.cells[timeRole]):
			r.note("line %d: skipped the text %.40q", i+1, g.Lines[i])
		case short && i == last:
			r.note("line %d: skipped the last row, which is cut short", i+1)
		case count > len(r.columns):
			return faultAt(i+1, "%d cells under %d names", count, len(r.columns)).WithRemedy(
				"if commas are both separator and decimal mark, save it with semicolons; otherwise "+columnsRemedy, optionColumns)
		case short && next.cells[posX] != "" && (g.Separator != ' ' || count > 1):
			return faultAt(i+1, "only %d cells where %d are needed", len(cells), max(needed, g.Width)).WithRemedy(lineRemedy)
		default:
			r.rows = append(r.rows, next)
		}
	}
	return r.chooseRows()
}

func (r *reader) names() (names []string) {
	for _, c := range r.columns {
		names = append(names, c.name)
	}
	return names
}

// isFooter reports whether a last row starts with a word, such as "Total", and has no time.
func isFooter(first, time string) bool {
	return !grid.IsBlank(first) && !strings.ContainsAny(first, "0123456789") && !grid.LooksNumeric(time) && !isClock(time)
}

// chooseRows keeps only the chosen body's rows, if a column names the body of each row.
func (r *reader) chooseRows() error {
	labels := map[string]bool{}
	var names []string
	for _, row := range r.rows {
		if name := row.cells[label]; name != "" && !labels[name] {
			labels[name], names = true, append(names, name)
		}
	}
	switch {
	case r.Body != "" && !r.bodyChosen:
		matching := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !sameBody(name, r.Body) })
		if len(matching) == 0 {
			return r.unknownBody(names)
		}
		r.rows = slices.DeleteFunc(r.rows, func(row row) bool { return !slices.Contains(matching, row.cells[label]) })
	// A column with more different values than this numbers the rows, and does not name bodies.
	case len(names) > 1 && len(names) <= len(r.rows)/2:
		return fault("the column %q names several bodies", r.columns[r.at[label]].name).
			WithRemedy("choose one of "+list(names)+" with --body", optionBody)
	}
	for i := range r.rows {
		r.rows[i].ordinal = i
	}
	return nil
}

// parse reads the numbers, and leaves out the rows in which tracking was lost.
func (r *reader) parse() error {
	comma, err := r.decimalComma()
	if err != nil {
		return err
	}
	for i := range r.rows {
		row := &r.rows[i]
		for role := range tracked {
			cell, ok := row.cells[role], true
			row.values[role] = math.NaN()
			if role == timeRole && isClock(cell) {
				continue
			}
			if !grid.IsBlank(cell) {
				row.values[role], ok = grid.ParseNumber(cell, comma)
			}
			if !ok && role == timeRole && strings.Count(cell, ":") == 3 {
				return faultAt(row.line, "the time code %.40q counts frames", cell).
					WithRemedy("give the rows a second with --rate", optionRate)
			}
			if !ok && role <= frame && !saysLost(row.cells[tracked]) {
				return faultAt(row.line, "%.40q in the column %q is not a number", cell, r.columns[r.at[role]].name).
					WithRemedy("mend it, or empty the cell")
			}
		}
	}
	if r.at[timeRole] >= 0 && r.columns[r.at[timeRole]].delta {
		r.addUpSteps()
	}
	if r.count(rotX, yaw) > 0 && len(r.rows) > 0 && !slices.ContainsFunc(r.rows, r.hasRotation) {
		r.ignore(rotX, yaw)
		r.note("the rotation columns are empty: the clip has positions alone")
	}
	all, first := len(r.rows), slices.IndexFunc(r.rows, r.lost)
	if first >= 0 {
		first = r.rows[first].line
		r.rows = slices.DeleteFunc(r.rows, r.lost)
		r.note("skipped rows with no pose, where tracking was lost: %d of %d, the first on line %d", all-len(r.rows), all, first)
	}
	if len(r.rows) < 2 {
		return errors.New("fewer than two rows hold a pose")
	}
	return nil
}

// complete reports whether a row has a number for every role from first to last that has a column.
func (r *reader) complete(row *row, first, last role) bool {
	for role := first; role <= last; role++ {
		if r.at[role] >= 0 && math.IsNaN(row.values[role]) {
			return false
		}
	}
	return true
}

// hasRotation reports whether a row's rotation is complete, and is not a quaternion of four zeros.
func (r *reader) hasRotation(row row) bool {
	return r.complete(&row, rotX, yaw) && (r.at[rotW] < 0 || [4]float64(row.values[rotX:]) != [4]float64{})
}
