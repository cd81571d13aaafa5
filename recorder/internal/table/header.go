package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/grid"
)

// trackerHeader is the header that mrrecord track writes. Such a file is known to be in metres and seconds.
const trackerHeader = "t,x,y,z,qx,qy,qz,qw,markers,residual"

// findHeader sets the columns, and returns the index of the first line below the header.
func (r *reader) findHeader(g grid.Grid) (body int, err error) {
	if g.Width == 0 {
		return 0, errors.New("found no rows of numbers: a take is a table with the columns t,x,y,z,qx,qy,qz,qw")
	}
	header, firstRow := -1, -1
	for i, line := range g.Lines {
		if !grid.IsComment(line) && g.IsRow(g.Cells(line)) {
			if firstRow < 0 {
				firstRow = i
			}
			// A line above the header can look like a row of numbers too, so search 20 lines further for a
			// header.
			if header >= 0 || i > firstRow+20 {
				break
			}
		} else if names := g.Names(line); namesPosition(names) && (!grid.IsComment(line) || len(grid.TrimEmptyTail(names)) >= g.Width-1) {
			header = i
		}
	}
	var names []string
	switch {
	case header >= 0:
		r.title = strings.Join(g.Lines[:header], "\n")
		names, body = wholeHeader(g, header)
	case firstRow < 0:
		return 0, errors.New("found no rows that are mostly numbers: a take is a table with the columns t,x,y,z,qx,qy,qz,qw")
	default:
		r.title, body = strings.Join(g.Lines[:firstRow], "\n"), firstRow
		if len(r.Columns) == 0 {
			names, err = r.assumeHeader(g, firstRow)
			if err != nil {
				return 0, err
			}
		}
	}
	if len(r.Columns) > 0 {
		names = slices.Clone(r.Columns)
		for _, name := range names {
			if name != "-" && name != "" && newColumn(name).role == unknown {
				return 0, fault("--columns has %q, which is no known name", name).
					WithRemedy("use t, frame, x, y, z, qx, qy, qz, qw, rx, ry, rz, roll, pitch, yaw or -", optionColumns)
			}
		}
		names = append(names, make([]string, max(g.Width-len(names), 0))...)
	}
	if strings.Join(grid.TrimEmptyTail(names), ",") == trackerHeader {
		r.Unit, r.TimeUnit = cmp.Or(r.Unit, "m"), cmp.Or(r.TimeUnit, "s")
	}
	for _, name := range names {
		r.columns = append(r.columns, newColumn(name))
	}
	return body, nil
}

// namesPosition reports whether the names include an x and a y position, which is what marks a header.
func namesPosition(names []string) bool {
	has := func(role role) bool {
		return slices.ContainsFunc(names, func(name string) bool { return len(name) < 200 && newColumn(name).role == role })
	}
	return has(posX) && has(posY)
}

// wholeHeader returns the columns' full names, and the index of the first line below them. It adds the
// units from a row below the header, if there is one. If names repeat, as in X,Y,Z,X,Y,Z, it also adds the
// group names from the rows above.
func wholeHeader(g grid.Grid, header int) (names []string, body int) {
	names, body = g.Names(g.Lines[header]), header+1
	for above := header - 1; above >= max(header-4, 0) && repeats(names); above-- {
		groups, group := g.Names(g.Lines[above]), ""
		for i := range names {
			if i < len(groups) && groups[i] != "" {
				group = groups[i]
			}
			if role := newColumn(names[i]).role; role != timeRole && role != frame && names[i] != "" {
				names[i] = group + " " + names[i]
			}
		}
	}
	for body < len(g.Lines) && len(grid.TrimEmptyTail(g.Cells(g.Lines[body]))) == 0 {
		body++
	}
	if body == len(g.Lines) {
		return names, body
	}
	units := g.Names(strings.NewReplacer("[", "", "]", "", "(", "", ")", "").Replace(g.Lines[body]))
	if grid.CountNumbers(units) == 0 && slices.ContainsFunc(units, func(u string) bool { return unitWords[strings.ToLower(u)] != "" }) {
		for i, unit := range units[:min(len(units), len(names))] {
			if unit != "" && newColumn(names[i]).unit == "" {
				names[i] += "[" + unit + "]"
			}
		}
		body++
	}
	return names, body
}

// repeats reports whether two columns both claim to be the same body's x.
func repeats(names []string) bool {
	seen := map[string]bool{}
	for _, name := range names {
		if c := newColumn(name); c.role == posX {
			if seen[c.body] {
				return true
			}
			seen[c.body] = true
		}
	}
	return false
}

// assumeHeader returns names for a table with no header that could be understood. It knows a few layouts by
// their number of columns.
func (r *reader) assumeHeader(g grid.Grid, firstRow int) ([]string, error) {
	width := len(grid.TrimEmptyTail(g.Cells(g.Lines[firstRow])))
	for i := firstRow - 1; i >= 0; i-- {
		if names := grid.TrimEmptyTail(g.Names(g.Lines[i])); len(names) >= width-1 && len(names) <= width+1 && (g.Separator != ' ' || !grid.IsComment(g.Lines[i])) {
			return nil, faultAt(i+1, "cannot tell which of the columns %s are x, y and z", list(names)).
				WithRemedy(columnsRemedy, optionColumns)
		}
	}
	names := "t,x,y,z"
	switch {
	case width == 3 && r.Rate > 0:
		names = "x,y,z"
	case width == 4:
	case width == 8 && r.Quaternion != "wxyz":
		names += ",qx,qy,qz,qw"
	case width == 8, width == 17 && g.Separator == ',': // EuRoC
		names += ",qw,qx,qy,qz"
	default:
		return nil, faultAt(firstRow+1, "there are %d columns and no header", width).WithRemedy(columnsRemedy, optionColumns)
	}
	r.headerless = true
	r.note("no header: assumed the columns %s (--columns changes that)", names)
	return append(strings.Split(names, ","), make([]string, max(width-8, 0))...), nil
}

// list quotes the first few names.
func list(names []string) string {
	const most = 12
	quoted := make([]string, min(len(names), most))
	for i := range quoted {
		quoted[i] = fmt.Sprintf("%.40q", names[i])
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-most)
	}
	return strings.Join(quoted, ", ")
}
