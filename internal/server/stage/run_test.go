package stage

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/test/testwait"
)

func TestPushesComeOnTimeAndInputAtItsOwnStep(t *testing.T) {
	dir := t.TempDir()
	testwait.Must(t, os.WriteFile(filepath.Join(dir, "main.lua"), []byte(`scene.on_join(function() print(math.floor(scene.time() * 60 + 0.5)) end)`), 0o600))
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithTimeout(t.Context(), time.Minute+time.Millisecond)
		defer stop()
		inbox, start := seam.NewInbox(), time.Now()
		for _, ms := range []time.Duration{40, 1010, 1020, 1095, 2101} {
			time.AfterFunc(ms*time.Millisecond, func() { inbox.Put(&seam.Command{Client: ms.String(), Kind: &seam.Command_Join{}}) })
		}
		var pushes int
		var printed []string
		testwait.Must(t, Runner(nil)(ctx, &seam.Setup{Source: &seam.Source{Dir: dir, Main: "main.lua"}, Interval: 6}, inbox, func(frame *seam.Frame) {
			printed = append(printed, frame.GetPrints()...)
			if frame.GetPush().GetSteps() > 0 {
				pushes++
				if time.Since(start) != time.Duration(pushes)*100*time.Millisecond || frame.GetPush().GetStep() != uint64(6*pushes) {
					t.Fatalf("step %d comes after %v", frame.GetPush().GetStep(), time.Since(start))
				}
			}
		}))
		if pushes != 600 || !slices.Equal(printed, []string{"3", "61", "62", "66", "127"}) {
			t.Errorf("%d pushes came, and the joins at the steps %v", pushes, printed)
		}
	})
}
