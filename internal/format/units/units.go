// Package units knows the units that flags and files are written in, and reads a number with its
// unit, such as "5mm". Inside Kiseki everything is in metres, seconds, radians and bytes.
//
// It imports nothing of ours. Start with [Table].
package units

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// Table maps the name of each unit, in lower case, to its size in the base unit.
type Table map[string]float64

// The tables must not be changed. A tick is that of .NET, which Unity's logs count in.
var (
	Length = Table{"um": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1, "km": 1e3, "in": 0.0254, "ft": 0.3048}
	Time   = Table{"ns": 1e-9, "ticks": 1e-7, "us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600, "day": 86400}
	Angle  = Table{"deg": math.Pi / 180, "°": math.Pi / 180, "rad": 1}
	Size   = Table{"kb": 1e3, "mb": 1e6, "gb": 1e9, "kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30}
)

// Parse reads a finite number that is not negative, followed by one of the table's units in any case.
// It returns the quantity in the base unit.
func (t Table) Parse(text string) (float64, error) {
	text = strings.TrimSpace(text)
	number := strings.TrimRightFunc(text, func(r rune) bool { return !unicode.IsDigit(r) && r != '.' })
	value, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return 0, fmt.Errorf("%q is not a number with a unit", text)
	}
	factor, known := t[strings.ToLower(strings.TrimSpace(text[len(number):]))]
	if !known {
		return 0, fmt.Errorf("%q has no known unit", text)
	}
	if value < 0 {
		return 0, fmt.Errorf("%q is negative", text)
	}
	return value * factor, nil
}
