package cli

import (
	"math"
	"strings"
	"testing"
)

func TestLength(t *testing.T) {
	for text, want := range map[string]float64{"5mm": 0.005, "0.5 CM": 0.005, "1e-3m": 0.001, "2in": 0.0508} {
		var got Length
		if err := got.UnmarshalText([]byte(text)); err != nil || math.Abs(float64(got)-want) > 1e-15 {
			t.Errorf("%q: got %v, %v; want %v", text, got, err, want)
		}
	}
	for text, want := range map[string]string{"5": "no known unit", "5deg": "no known unit", "NaNmm": "not a number", "-1mm": "negative"} {
		if err := new(Length).UnmarshalText([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestAngle(t *testing.T) {
	var got Angle
	if err := got.UnmarshalText([]byte("90deg")); err != nil || got != math.Pi/2 {
		t.Errorf("got %v, %v", got, err)
	}
}
