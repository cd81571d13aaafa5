package grid

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// These match numbers with thousands separators, when the decimal mark is a point and when it is a comma.
var (
	groupedPoint = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([,' ]\d{3})+(\.\d*)?$`)
	groupedComma = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([.' ]\d{3})+(,\d*)?$`)
)

// ParseNumber reads a cell, with a decimal comma if comma is set. It returns NaN and false for anything but
// a finite decimal number.
func ParseNumber(cell string, comma bool) (float64, bool) {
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

// LooksNumeric is a quick test for something written as a number, in any locale.
func LooksNumeric(cell string) bool {
	return strings.ContainsFunc(cell, unicode.IsDigit) && strings.Trim(cell, "0123456789+-.,eE'") == "" && cell[len(cell)-1] != ','
}

// CountNumbers counts the cells that look numeric.
func CountNumbers(cells []string) (count int) {
	for _, cell := range cells {
		if LooksNumeric(cell) {
			count++
		}
	}
	return count
}

// IsBlank reports whether a cell is empty, or holds one of the usual words for a missing value.
func IsBlank(cell string) bool {
	if cell != "" && cell[len(cell)-1] >= '0' && cell[len(cell)-1] <= '9' {
		return false
	}
	return slices.Contains([]string{"", "-", "--", "nan", "-nan", "-nan(ind)", "na", "n/a", "#n/a", "null", "none", `\n`}, strings.ToLower(cell))
}
