package table

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/grid"
)

// vector matches three or four numbers in brackets, as Unity and Python print them.
var vector = regexp.MustCompile(`[(\[] *-?\d[\d.eE+-]*(?:(?:, *| +)-?\d[\d.eE+-]*){2,3} *[)\]]`)

// componentMark separates a vector's numbers while its line is split into cells. No table contains this
// control character.
const componentMark = "\x1f"

// expandVectors gives each number of a bracketed vector a column of its own, and returns the text with tabs
// between its cells. A text without such vectors is returned unchanged.
func (r *reader) expandVectors(text string) string {
	if strings.Count(text, "(")+strings.Count(text, "[") < 2 {
		return text
	}
	lines := strings.Split(text, "\n")
	var rows []string
	for i, line := range lines {
		if strings.ContainsAny(line, "([") && !grid.IsComment(line) {
			lines[i] = vector.ReplaceAllStringFunc(line, joinComponents)
			if lines[i] != line {
				rows = append(rows, lines[i])
			}
		}
	}
	// A few vectors are not enough, since a title may contain one.
	if len(rows) < max(2, strings.Count(strings.ReplaceAll(text, "\n\n", "\n"), "\n")/4) {
		return text
	}
	g, usual := grid.Grid{Separator: ' '}, rows[len(rows)/2]
	if i := slices.IndexFunc([]byte("\t;|,"), func(b byte) bool { return strings.IndexByte(usual, b) >= 0 }); i >= 0 {
		g.Separator = "\t;|,"[i]
	}
	// sizes is the number of components in each column.
	var sizes []int
	for _, row := range rows {
		for i, cell := range grid.TrimEmptyTail(g.Cells(row)) {
			if i == len(sizes) {
				sizes = append(sizes, 1)
			}
			sizes[i] = max(sizes[i], 1+strings.Count(cell, componentMark))
		}
	}
	for i, line := range lines {
		cells := g.Cells(line)
		isText := grid.CountNumbers(cells) == 0 && !strings.Contains(line, componentMark)
		for j, size := range sizes[:min(len(sizes), len(cells))] {
			switch {
			case size == 1:
			case grid.IsBlank(cells[j]):
				cells[j] = strings.Repeat(componentMark, size-1)
			case isText && len(grid.TrimEmptyTail(cells)) == len(sizes):
				cells[j] = r.nameVector(cells[j], size)
			}
		}
		lines[i] = strings.ReplaceAll(strings.Join(cells, "\t"), componentMark, "\t")
	}
	return strings.Join(lines, "\n")
}

func joinComponents(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(c rune) bool { return strings.ContainsRune("([, ])", c) }), componentMark)
}

// nameVector returns a name for each of a vector's numbers.
func (r *reader) nameVector(name string, size int) string {
	axes, kind := "xyz", " "
	if size == 4 {
		axes, kind = cmp.Or(r.Quaternion, "xyzw"), " quat "
		if r.Quaternion == "" {
			r.note("%.40q: assumed a quaternion in the order xyzw (--quaternion changes that)", name)
		}
	}
	var names []string
	for _, axis := range axes {
		names = append(names, string(axis)+kind+name)
	}
	return strings.Join(names, componentMark)
}
