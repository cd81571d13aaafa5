package table

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// grid is a text split into lines, with what is needed to split each line into cells.
type grid struct {
	lines []string
	// separator stands between cells. A space means any run of white space.
	separator byte
	// width is the usual number of cells in a row of numbers.
	width int
}

// newGrid picks the separator that yields the most numbers in the first 200 rows. Decimal commas need no
// special rule: splitting at them leaves pieces such as "5;1", which do not count as numbers.
func newGrid(text string) grid {
	lines := strings.Split(text, "\n")
	joinQuoted(lines)
	best, most := grid{lines: lines, separator: ','}, 0
	for _, separator := range []byte("\t;,| ") {
		g, score, widths := grid{lines: lines, separator: separator}, 0, map[int]int{}
		for i, seen := 0, 0; i < len(lines); i++ {
			cells := g.cells(lines[i])
			if count := countNumbers(cells); count >= 2 && !isComment(lines[i]) {
				score += count
				widths[len(cells)]++
				if widths[len(cells)] >= widths[g.width] {
					g.width = len(cells)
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

func isComment(line string) bool {
	line = strings.TrimSpace(line)
	return strings.HasPrefix(line, "#") && !cellError.MatchString(line) || strings.HasPrefix(line, "%") || strings.HasPrefix(line, "//")
}

// cells splits a line, and trims spaces and quotes from each cell. encoding/csv would be too strict: it
// cannot split at runs of spaces, and one stray quote makes it read the rest of the file as one cell.
func (g grid) cells(line string) (cells []string) {
	if !strings.Contains(line, `"`) && g.separator == ' ' {
		return strings.Fields(line)
	}
	cells = make([]string, 0, g.width)
	from, quoted := 0, false
	for i := 0; i <= len(line); i++ {
		switch {
		case i < len(line) && line[i] == '"':
			quoted = !quoted && strings.Contains(line[i+1:], `"`)
		case i == len(line) || !quoted && (line[i] == g.separator || g.separator == ' ' && line[i] == '\t'):
			if i > from || g.separator != ' ' {
				cell := strings.TrimPrefix(strings.TrimSpace(line[from:i]), `="`)
				cells = append(cells, strings.TrimSpace(strings.Trim(cell, `"'`)))
			}
			from = i + 1
		}
	}
	return cells
}

// looksNumeric is a quick test for something written as a number, in any locale.
func looksNumeric(cell string) bool {
	return strings.ContainsFunc(cell, unicode.IsDigit) && strings.Trim(cell, "0123456789+-.,eE'") == "" && cell[len(cell)-1] != ','
}

func countNumbers(cells []string) (count int) {
	for _, cell := range cells {
		if looksNumeric(cell) {
			count++
		}
	}
	return count
}

// trimEmptyTail returns the cells without the empty ones at the end.
func trimEmptyTail(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
