package stage

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/test/testdir"
	"github.com/kiseki-mr/kiseki/internal/test/testwait"
)

// BenchmarkInterval runs six steps of 10,000 objects and fits their keys. Real time allows 100 ms.
func BenchmarkInterval(b *testing.B) {
	for _, scene := range []string{"moving", "reference"} {
		b.Run(scene, func(b *testing.B) {
			text, err := os.ReadFile(testdir.Root(b, "bench", "server", scene+".lua"))
			testwait.Must(b, err)
			dir := b.TempDir()
			testwait.Must(b, os.WriteFile(filepath.Join(dir, "main.lua"), []byte(strings.Replace(string(text), "COUNT = 100", "COUNT = 10000", 1)), 0o600))
			s := New(&seam.Setup{Source: &seam.Source{Dir: dir, Main: "main.lua"}, Interval: 6}, func(frame *seam.Frame) {
				if len(frame.GetErrors()) > 0 {
					b.Fatal(frame.GetErrors())
				}
			}, nil)
			defer s.Close()
			for b.Loop() {
				for range 6 {
					s.Step(nil)
				}
			}
		})
	}
}
