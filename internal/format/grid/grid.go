// Package grid splits a text table into cells and reads their numbers, as loggers and spreadsheets save them.
// It is the one place that knows separators, quotes, comments and decimal commas, so that every reader of a
// table accepts the same files.
//
// It may import the rest of internal/format. Start with [ReadSeries] for a table whose columns are known, or
// with [Decode] and [New] for any other.
package grid

import (
	"regexp"
	"slices"
	"strings"
)

// Grid is a text split into lines, with what is needed to split each line into cells.
type Grid struct {
	Lines []string
	// Separator stands between cells. A space means any run of white space.
	Separator byte
	// Width is the usual number of cells in a row of numbers.
	Width int
}

// New picks the separator that yields the most numbers in the first 200 rows. Decimal commas need no
// special rule: splitting at them leaves pieces such as "5;1", which do not count as numbers.
func New(text string) Grid {
	lines := strings.Split(text, "\n")
	joinQuoted(lines)
	best, most := Grid{Lines: lines, Separator: ','}, 0
	for _, separator := range []byte("\t;,| ") {
		g, score, widths := Grid{Lines: lines, Separator: separator}, 0, map[int]int{}
		for i, seen := 0, 0; i < len(lines); i++ {
			cells := g.Cells(lines[i])
			if count := CountNumbers(cells); count >= 2 && !IsComment(lines[i]) {
				score += count
				widths[len(cells)]++
				if widths[len(cells)] >= widths[g.Width] {
					g.Width = len(cells)
				}
				seen++
				if seen == 200 {
					break
				}
			}
		}
		// A space must win clearly, because "1, 2, 3" and "1 ; 2 ; 3" also contain spaces.
		if score > most && (separator != ' ' || score > most*5/4) {
			best, most = g, score
		}
	}
	return best
}

// cellError is what a spreadsheet shows in place of a value, such as #DIV/0!.
var cellError = regexp.MustCompile(`^(#N/A|#[A-Z/0]+[!?]|###+[,;\t]\S*\d)`)

// joinQuoted joins the lines of a quoted cell that spans several. It leaves blank lines in their place, so
// that line numbers stay right.
func joinQuoted(lines []string) {
	const longest = 20
	open := func(line string) bool { return strings.Count(line, `"`)%2 == 1 }
	for i, line := range lines {
		if !open(line) || !opensCell.MatchString(line) {
			continue
		}
		rest := lines[i+1 : min(i+longest, len(lines))]
		if n := slices.IndexFunc(rest, open); n >= 0 && !opensCell.MatchString(rest[n]) {
			lines[i] += " " + strings.Join(rest[:n+1], " ")
			clear(rest[:n+1])
		}
	}
}

// opensCell matches a line that ends inside a quoted cell.
var opensCell = regexp.MustCompile(`(^|[,;\t])"[^",;\t][^"]*$`)

// IsComment reports whether a line starts with #, % or //.
func IsComment(line string) bool {
	line = strings.TrimSpace(line)
	return strings.HasPrefix(line, "#") && !cellError.MatchString(line) || strings.HasPrefix(line, "%") || strings.HasPrefix(line, "//")
}

// Cells splits a line, and trims spaces and quotes from each cell. encoding/csv would be too strict: it
// cannot split at runs of spaces, and one stray quote makes it read the rest of the file as one cell.
func (g Grid) Cells(line string) (cells []string) {
	if !strings.Contains(line, `"`) && g.Separator == ' ' {
		return strings.Fields(line)
	}
	cells = make([]string, 0, g.Width)
	from, quoted := 0, false
	for i := 0; i <= len(line); i++ {
		switch {
		case i < len(line) && line[i] == '"':
			quoted = !quoted && strings.Contains(line[i+1:], `"`)
		case i == len(line) || !quoted && (line[i] == g.Separator || g.Separator == ' ' && line[i] == '\t'):
			if i > from || g.Separator != ' ' {
				cell := strings.TrimPrefix(strings.TrimSpace(line[from:i]), `="`)
				cells = append(cells, strings.TrimSpace(strings.Trim(cell, `"'`)))
			}
			from = i + 1
		}
	}
	return cells
}

// TrimEmptyTail returns the cells without the empty ones at the end.
func TrimEmptyTail(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

// IsRow reports whether the cells are mostly numbers. It overwrites them.
func (g Grid) IsRow(cells []string) bool {
	count := CountNumbers(cells)
	return count >= min(3, g.Width) && 2*count >= len(slices.DeleteFunc(cells, IsBlank))
}

var spacedUnit = regexp.MustCompile(`\s+([(\[])`)

// Names splits a line as if it were a header. A header may use another separator than the rows, especially
// if it is in a comment.
func (g Grid) Names(line string) []string {
	if len(line) > 1<<20 {
		return nil
	}
	comment := IsComment(line)
	if comment {
		line = strings.TrimLeft(line, "#%/ ")
	}
	line = spacedUnit.ReplaceAllString(line, "$1")
	names := g.Cells(line)
	for _, separator := range []byte(", ") {
		if other := (Grid{Separator: separator}).Cells(line); len(other) == g.Width && (len(TrimEmptyTail(names)) == 1 || comment && separator == ',') {
			return other
		}
	}
	return names
}
