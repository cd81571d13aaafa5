package table

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

// These match numbers with thousands separators, when the decimal mark is a point and when it is a comma.
var (
	groupedPoint = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([,' ]\d{3})+(\.\d*)?$`)
	groupedComma = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([.' ]\d{3})+(,\d*)?$`)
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
			_, point := parseNumber(cell, false)
			_, comma := parseNumber(cell, true)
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

// parseNumber reads a cell, with a decimal comma if comma is set. It returns NaN and false for anything but
// a finite decimal number.
func parseNumber(cell string, comma bool) (float64, bool) {
	grouped, separators := groupedPoint, ",' "
	if comma {
		grouped, separators = groupedComma, ".' "
	}
	if strings.ContainsAny(cell, separators) {
		if !grouped.MatchString(cell) {
			return math.NaN(), false
		}
		for _, separator := range separators {
			cell = strings.ReplaceAll(cell, string(separator), "")
		}
	}
	value, err := strconv.ParseFloat(strings.Replace(cell, ",", ".", 1), 64)
	if err != nil || !(math.Abs(value) < 1e30) || strings.ContainsAny(cell, "xX_") {
		return math.NaN(), false
	}
	return value, true
}
