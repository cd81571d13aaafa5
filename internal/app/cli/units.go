package cli

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// Length is a flag in metres, written with its unit: 5mm, 0.5cm, 1m, 2in.
type Length float64

// UnmarshalText parses a length.
func (l *Length) UnmarshalText(text []byte) error {
	value, err := quantity(string(text), map[string]float64{"um": 1e-6, "mm": 1e-3, "cm": 1e-2, "m": 1, "in": 0.0254})
	if err != nil {
		return fmt.Errorf("%w: write a length such as 5mm, 0.5cm or 1m", err)
	}
	*l = Length(value)
	return nil
}

// Angle is a flag in radians, written with its unit: 2deg, 0.1rad.
type Angle float64

// UnmarshalText parses an angle.
func (a *Angle) UnmarshalText(text []byte) error {
	value, err := quantity(string(text), map[string]float64{"deg": math.Pi / 180, "°": math.Pi / 180, "rad": 1})
	if err != nil {
		return fmt.Errorf("%w: write an angle such as 2deg or 0.1rad", err)
	}
	*a = Angle(value)
	return nil
}

// Size is a flag in bytes, written with its unit: 512MiB, 2GB.
type Size int64

// UnmarshalText parses a size.
func (s *Size) UnmarshalText(text []byte) error {
	value, err := quantity(string(text), map[string]float64{"kb": 1e3, "mb": 1e6, "gb": 1e9, "kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30})
	if err != nil {
		return fmt.Errorf("%w: write a size such as 512MiB or 2GB", err)
	}
	*s = Size(min(value, 1<<60))
	return nil
}

// quantity parses a finite number that is not negative, followed by one of the units.
func quantity(text string, units map[string]float64) (float64, error) {
	text = strings.TrimSpace(text)
	number := strings.TrimRightFunc(text, func(r rune) bool { return !unicode.IsDigit(r) && r != '.' })
	value, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return 0, fmt.Errorf("%q is not a number with a unit", text)
	}
	factor, known := units[strings.ToLower(strings.TrimSpace(text[len(number):]))]
	if !known {
		return 0, fmt.Errorf("%q has no known unit", text)
	}
	if value < 0 {
		return 0, fmt.Errorf("%q is negative", text)
	}
	return value * factor, nil
}
