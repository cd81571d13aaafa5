package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/kiseki-mr/kiseki/recorder"
)

// fitReport is what fit prints. Its gaps are in the clip's time.
type fitReport struct {
	Samples       int          `json:"samples"`
	Dropped       int          `json:"dropped"`
	Keys          int          `json:"keys"`
	Duration      float64      `json:"duration"`
	Bytes         int          `json:"bytes"`
	MaxError      float64      `json:"max_error"`
	MeanError     float64      `json:"mean_error"`
	MaxAngle      float64      `json:"max_angle"`
	MeanAngle     float64      `json:"mean_angle"`
	MaxInputError float64      `json:"max_input_error"`
	MaxInputAngle float64      `json:"max_input_angle"`
	Noise         float64      `json:"noise"`
	Gaps          [][2]float64 `json:"gaps"`
	Notes         []string     `json:"notes"`
}

func newFitReport(take recorder.Take, result *recorder.Result) fitReport {
	f := result.Figures
	r := fitReport{
		Samples: f.Samples, Dropped: f.Dropped, Keys: f.Keys, Duration: result.Clip.Duration(), Noise: f.Noise,
		MaxError: f.Max.Distance, MeanError: f.Mean.Distance, MaxAngle: f.Max.Angle, MeanAngle: f.Mean.Angle,
		MaxInputError: f.MaxInput.Distance, MaxInputAngle: f.MaxInput.Angle,
		Gaps: [][2]float64{}, Notes: append([]string{}, take.Notes...),
	}
	for _, gap := range result.Gaps {
		r.Gaps = append(r.Gaps, [2]float64{gap.From, gap.To})
	}
	return r
}

func (r fitReport) print(out io.Writer, asJSON bool) error {
	if asJSON {
		return json.NewEncoder(out).Encode(r)
	}
	var text strings.Builder
	line := func(label, format string, values ...any) {
		fmt.Fprintf(&text, "%-15s%s\n", label, fmt.Sprintf(format, values...))
	}
	both := func(distance, angle float64) string {
		return fmt.Sprintf("%.2f mm, %.2f°", distance*1000, angle*180/math.Pi)
	}
	line("samples in", "%d over %.2f s", r.Samples, r.Duration)
	line("dropped", "%d", r.Dropped)
	if r.Noise > 0 {
		line("noise", "%.2f mm", r.Noise*1000)
	}
	const maxGapsShown = 10
	for _, gap := range r.Gaps[:min(len(r.Gaps), maxGapsShown)] {
		line("gap", "holds from %.2f s, and jumps at %.2f s", gap[0], gap[1])
	}
	if len(r.Gaps) > maxGapsShown {
		line("", "and %d more", len(r.Gaps)-maxGapsShown)
	}
	line("keys out", "%d", r.Keys)
	largest := both(r.MaxError, r.MaxAngle)
	if input := both(r.MaxInputError, r.MaxInputAngle); input != largest {
		largest += " from the cleaned path; " + input + " from the samples kept"
	}
	line("largest error", "%s", largest)
	line("mean error", "%s", both(r.MeanError, r.MeanAngle))
	line("size", "%d bytes", r.Bytes)
	_, err := io.WriteString(out, text.String())
	return err
}
