package host

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/server/stage"
	"github.com/kiseki-mr/kiseki/internal/server/store"
	"github.com/kiseki-mr/kiseki/internal/test/testwait"
)

// disk is a store whose commits fail while it is full.
type disk struct {
	store.Memory
	full bool
}

func (d *disk) Commit(changes map[string][]byte) error {
	if d.full {
		return errors.New("no space left")
	}
	return d.Memory.Commit(changes)
}

func TestAFullDiskIsShownAndLosesNothingOnceThereIsRoom(t *testing.T) {
	dir := t.TempDir()
	testwait.Must(t, os.WriteFile(filepath.Join(dir, "main.lua"), []byte(`scene.store.early = 1; scene.after(0.25, function() scene.store.later = 2 end)`), 0o600))
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithCancel(t.Context())
		d, shown := &disk{Memory: store.Memory{}, full: true}, map[uint64]string{}
		testwait.Must(t, Run(ctx, Scene{
			Source: &seam.Source{Dir: dir, Main: "main.lua"}, Interval: 6, Store: d, Runner: stage.Runner(nil), Inbox: seam.NewInbox(), Log: slog.New(slog.DiscardHandler),
			Publish: func(frame *seam.Frame) {
				step := frame.GetPush().GetStep()
				if status := frame.GetPush().GetStatus(); status != nil {
					shown[step] = "status: " + status.GetError()
				}
				d.full = step < 30
				if step == 60 {
					stop()
				}
			},
		}))
		saved := fmt.Sprintf("%s", d.Memory)
		if !strings.Contains(shown[30], "cannot be written") || shown[36] != "status: " || !strings.Contains(saved, "early") || !strings.Contains(saved, "later") {
			t.Errorf("clients were shown %v, and the store has %q", shown, saved)
		}
	})
}

// lastShownError runs the script in dir for 30 seconds of the fake clock, and returns the last error that
// clients were shown.
func lastShownError(t *testing.T, dir string, runner seam.Runner) (shown string) {
	ctx, stop := context.WithTimeout(t.Context(), 30*time.Second)
	defer stop()
	testwait.Must(t, Run(ctx, Scene{
		Source: &seam.Source{Dir: dir, Main: "main.lua"}, Interval: 6, Store: store.Memory{}, Runner: runner, Inbox: seam.NewInbox(), Log: slog.New(slog.DiscardHandler),
		Publish: func(frame *seam.Frame) {
			if status := frame.GetPush().GetStatus(); status != nil {
				shown = status.GetError()
			}
		},
	}))
	return shown
}

func TestAScriptThatIsMendedWhileItHangsIsStartedAgain(t *testing.T) {
	for _, mended := range []bool{false, true} {
		main := filepath.Join(t.TempDir(), "main.lua")
		testwait.Must(t, os.WriteFile(main, []byte("-- hangs"), 0o600))
		synctest.Test(t, func(t *testing.T) {
			runs := 0
			shown := lastShownError(t, filepath.Dir(main), func(ctx context.Context, setup *seam.Setup, inbox *seam.Inbox, emit func(*seam.Frame)) error {
				runs++
				if runs > 1 {
					return stage.Runner(nil)(ctx, setup, inbox, emit)
				}
				if mended {
					testwait.Must(t, os.WriteFile(main, []byte("-- is mended"), 0o600))
				}
				time.Sleep(5 * time.Second)
				inbox.Take() // the commands that were sent to a process are lost when it dies
				return errors.New("it hung")
			})
			if (shown == "") != mended || (runs == 2) != mended {
				t.Errorf("mended: %v; the script ran %d times, and clients are shown %q", mended, runs, shown)
			}
		})
	}
}
