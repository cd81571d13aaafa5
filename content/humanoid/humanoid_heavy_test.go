//go:build !race

package humanoid_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/kiseki-mr/kiseki/content/humanoid"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/sample"
	"github.com/kiseki-mr/kiseki/internal/test/testdir"
)

func checkSizes(t *testing.T, name string, source []byte) {
	whole := parse(t, source)
	for _, c := range []struct {
		source []byte
		least  float64
	}{{source, 20}, {whole.at30Hz().text(), 10}} {
		size, worst, report := roundTrip(t, c.source, humanoid.Options{}, false)
		ratio := parse(t, c.source).plainSize() / float64(size)
		t.Logf("%s, %d joints at %.0f Hz: 1/%.1f, %.1f kbit/s, error %.2f mm", name, report.Joints,
			float64(report.Frames)/report.Duration, ratio, float64(size)*8e-3/report.Duration, worst*1000)
		if ratio < c.least || !(worst <= 0.005) || len(report.Warnings) > 0 {
			t.Errorf("want 1/%g within 5 mm, and no warning: %q", c.least, report.Warnings)
		}
	}
}

func TestHeavyOwnDance(t *testing.T) { checkSizes(t, "dance", sample.Dance(120)) }

func TestHeavyRealCaptures(t *testing.T) {
	names, _ := filepath.Glob(filepath.Join(testdir.Shared(t, "data", "bvh"), "*.bvh"))
	for _, name := range names {
		source, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		checkSizes(t, filepath.Base(name), source)
	}
}
