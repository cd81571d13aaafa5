package table

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
)

// vector is three or four numbers in brackets, as Unity and Python print them.
var vector = regexp.MustCompile(`[(\[] *-?\d[\d.eE+-]*(?:(?:, *| +)-?\d[\d.eE+-]*){2,3} *[)\]]`)

// componentMark stands between a vector's numbers while its line is split into cells.
const componentMark = "\x1f"

// expandVectors gives each number of a vector a column of its own. It returns a text that has none
// unchanged, and any other with tabs between its cells.
func (r *reader) expandVectors(text string) string {
	if strings.Count(text, "(")+strings.Count(text, "[") < 2 {
		return text
	}
	lines := strings.Split(text, "\n")
	var rows []string
	for i, line := range lines {
		if strings.ContainsAny(line, "([") && !isComment(line) {
			lines[i] = vector.ReplaceAllStringFunc(line, joinComponents)
			if lines[i] != line {
				rows = append(rows, lines[i])
			}
		}
	}
	if len(rows) < max(2, strings.Count(strings.ReplaceAll(text, "\n\n", "\n"), "\n")/4) { // a title may hold one
		return text
	}
	g, usual := grid{separator: ' '}, rows[len(rows)/2]
	if i := slices.IndexFunc([]byte("\t;|,"), func(b byte) bool { return strings.IndexByte(usual, b) >= 0 }); i >= 0 {
		g.separator = "\t;|,"[i]
	}
	var sizes []int
	for _, row := range rows {
		for i, cell := range trimEmptyTail(g.cells(row)) {
			if i == len(sizes) {
				sizes = append(sizes, 1)
			}
			sizes[i] = max(sizes[i], 1+strings.Count(cell, componentMark))
		}
	}
	for i, line := range lines {
		cells := g.cells(line)
		isText := countNumbers(cells) == 0 && !strings.Contains(line, componentMark)
		for j, size := range sizes[:min(len(sizes), len(cells))] {
			switch {
			case size == 1:
			case isBlank(cells[j]):
				cells[j] = strings.Repeat(componentMark, size-1)
			case isText && len(trimEmptyTail(cells)) == len(sizes):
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
