package table

import (
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/grid"
)

// decimalComma reports whether the table's decimal mark is a comma. The first number that can be read in
// only one way decides for the whole table.
func (r *reader) decimalComma() (bool, error) {
	if r.Decimal != "" {
		return r.Decimal == "comma", nil
	}
	var doubtful *row
	var example string
	for i := range r.rows {
		for _, cell := range r.rows[i].cells[:tracked] {
			if !strings.ContainsAny(cell, ".,") {
				continue
			}
			_, point := grid.ParseNumber(cell, false)
			_, comma := grid.ParseNumber(cell, true)
			if point != comma {
				return comma, nil
			}
			if point && doubtful == nil && strings.Contains(cell, ",") {
				doubtful, example = &r.rows[i], cell
			}
		}
	}
	if doubtful != nil {
		return false, faultAt(doubtful.line, "the comma in %q may be a decimal mark or set off thousands", example).
			WithRemedy("give --decimal comma or --decimal point", optionDecimal)
	}
	return false, nil
}
