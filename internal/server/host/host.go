// Package host keeps one scene running: it starts the script, makes its store durable, reloads it
// when it is edited, and stands in for it when its process has died.
package host

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/server/source"
	"github.com/kiseki-mr/kiseki/internal/server/stage"
	"github.com/kiseki-mr/kiseki/internal/server/store"
	"github.com/kiseki-mr/kiseki/script"
)

// pollEvery is how often the scene's files are looked at. An edit is taken up at the second look.
const pollEvery = 150 * time.Millisecond

// Scene is what a scene needs to run.
type Scene struct {
	Source *seam.Source
	// Interval is the number of steps between pushes.
	Interval uint32
	// Step is the scene time to start from, and Epoch names the run that it is counted in.
	Step  uint64
	Epoch string
	Store script.Store
	// Runner runs the script, in this process or in another.
	Runner seam.Runner
	Inbox  *seam.Inbox
	// Publish gets each frame that has a push, once its changes to the store are durable.
	Publish func(*seam.Frame)
	// Opened, where set, is told each file that the script reads or looks for.
	Opened func(name string)
	Log    *slog.Logger
}

type host struct {
	Scene
	watchlist *source.Watchlist
	// records is the store as the script left it, and unsaved the part that Store has yet to take.
	records store.Memory
	unsaved map[string][]byte
	// status is the script's own, which a failing store's takes the place of.
	status  *kisekiv1.Status
	failure error
	// unheard says that there has been an edit since the last push, which a script that hangs never takes up.
	unheard atomic.Bool
}

// Run runs the scene until ctx ends. It fails only where the store cannot be read at the start, or
// written at the end.
func Run(ctx context.Context, scene Scene) error {
	records, err := scene.Store.Load()
	if err != nil {
		return fmt.Errorf("cannot read the store of scene %q: %w", scene.Source.GetName(), err)
	}
	h := &host{Scene: scene, watchlist: source.NewWatchlist(scene.Source.GetDir()), records: records, unsaved: map[string][]byte{}}
	for ctx.Err() == nil {
		h.unheard.Store(false)
		err := h.run(ctx, h.Runner, "", h.reload)
		if err == nil {
			continue
		}
		message := fmt.Sprintf("%s: %v", filepath.Join(h.Source.GetDir(), h.Source.GetMain()), err)
		if h.unheard.Load() {
			h.Log.Warn("starting the edited script, since the one before it has ended", "error", message)
			continue
		}
		// An empty scene shows the error, and keeps the clients' time going, until the next edit.
		halted, edited := context.WithCancel(ctx)
		err = h.run(halted, stage.Runner(nil), message, edited)
		edited()
		if err != nil {
			return err
		}
	}
	if h.failure != nil {
		return fmt.Errorf("the last changes to the store of scene %q are lost: %w", h.Source.GetName(), h.failure)
	}
	return nil
}

func (h *host) reload() {
	h.unheard.Store(true)
	h.Inbox.Put(&seam.Command{Kind: &seam.Command_Reload{Reload: true}})
}

// run has a runner take the scene on from where it stands, and calls edited after each edit.
func (h *host) run(ctx context.Context, runner seam.Runner, failure string, edited func()) error {
	var watching sync.WaitGroup
	defer watching.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if !h.Source.GetBuiltin() {
		h.watchlist.Add(h.Source.GetMain())
		watching.Go(func() { h.watch(ctx, edited) })
	}
	setup := &seam.Setup{Source: h.Source, Interval: h.Interval, Step: h.Step, Epoch: h.Epoch, Store: seam.Entries(h.records), Error: failure}
	return runner(ctx, setup, h.Inbox, h.take)
}

func (h *host) watch(ctx context.Context, edited func()) {
	ticker := time.NewTicker(pollEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			if h.watchlist.Edited() {
				h.Log.Info("reloading after an edit")
				edited()
			}
		case <-ctx.Done():
			return
		}
	}
}

func (h *host) take(frame *seam.Frame) {
	if frame.GetOpened() != "" {
		h.watchlist.Add(frame.GetOpened())
		if h.Opened != nil {
			h.Opened(frame.GetOpened())
		}
		return
	}
	for _, line := range frame.GetPrints() {
		h.Log.Info("print", "text", line)
	}
	for _, line := range frame.GetErrors() {
		h.Log.Error("script error", "error", line)
	}
	failed := h.failure != nil
	h.save(frame.GetStore())
	push := frame.GetPush()
	if push == nil {
		return
	}
	h.unheard.Store(false)
	if push.GetStatus() != nil {
		h.status = push.GetStatus()
	}
	if h.failure != nil {
		push.Status = &kisekiv1.Status{Error: "the scene's store cannot be written, so its changes would not survive a restart", Stopped: h.status.GetStopped()}
	} else if failed {
		push.Status = h.status
	}
	h.Step, frame.Store, frame.Prints = push.GetStep(), nil, nil
	h.Publish(frame)
}

// save commits changes, with any that could not be committed before.
func (h *host) save(entries []*seam.Entry) {
	changes := seam.Records(entries)
	_ = h.records.Commit(changes) // memory does not fail
	maps.Copy(h.unsaved, changes)
	if len(h.unsaved) == 0 {
		return
	}
	err := h.Store.Commit(h.unsaved)
	switch {
	case err == nil:
		clear(h.unsaved)
	case h.failure == nil:
		h.Log.Error("cannot write the store; trying again with every push", "error", err)
	}
	h.failure = err
}
