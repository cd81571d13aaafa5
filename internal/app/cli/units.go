package cli

import (
	"fmt"

	"github.com/kiseki-mr/kiseki/internal/format/units"
)

// Length is a flag in metres, written with its unit: 5mm, 0.5cm, 1m, 2in.
type Length float64

// UnmarshalText parses a length.
func (l *Length) UnmarshalText(text []byte) error {
	value, err := units.Length.Parse(string(text))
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
	value, err := units.Angle.Parse(string(text))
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
	value, err := units.Size.Parse(string(text))
	if err != nil {
		return fmt.Errorf("%w: write a size such as 512MiB or 2GB", err)
	}
	*s = Size(min(value, 1<<60))
	return nil
}
