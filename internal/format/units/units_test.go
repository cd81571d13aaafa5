package units_test

import (
	"math"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/format/units"
)

func TestEqualQuantitiesParseAlike(t *testing.T) {
	for _, c := range []struct {
		table units.Table
		a, b  string
	}{
		{units.Length, "1ft", "12 in"}, {units.Length, "1in", "25.4MM"}, {units.Length, "1e-3km", " 100cm "},
		{units.Time, "1day", "1440min"}, {units.Time, "1ms", "10000ticks"},
		{units.Angle, "180°", "3.14159265358979rad"}, {units.Size, "1MiB", "1048.576kB"},
	} {
		a, errA := c.table.Parse(c.a)
		b, errB := c.table.Parse(c.b)
		if errA != nil || errB != nil || !(math.Abs(a/b-1) < 1e-12) {
			t.Errorf("%s is %g (%v), and %s is %g (%v)", c.a, a, errA, c.b, b, errB)
		}
	}
}

func TestWhatIsNoLengthIsRefused(t *testing.T) {
	for _, text := range []string{"", "5", "mm", "5deg", "-1mm", "1,5mm", "NaNmm", "1e999m"} {
		if got, err := units.Length.Parse(text); err == nil {
			t.Errorf("%q was read as %g", text, got)
		}
	}
}
