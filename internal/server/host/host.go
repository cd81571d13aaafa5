// Package host keeps one scene running. It starts the script, makes its store durable, and reloads it after
// an edit. If the script's process dies, it serves an empty scene that shows the error.
//
// It may import the rest of internal/server, script, internal/wire, internal/content and internal/format,
// and whatever those may import. Start with [Run].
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

// pollEvery is how often the scene's files are checked for edits. An edited file must stay the same for one
// more check before the scene reloads.
const pollEvery = 150 * time.Millisecond

// Scene is what a scene needs to run.
type Scene struct {
	Source *seam.Source
	// Interval is the number of steps between pushes.
	Interval uint32
	// Step is the step to start from. Epoch identifies the timeline on which steps are counted.
	Step  uint64
	Epoch string
	Store script.Store
	// Runner runs the script, in this process or in another.
	Runner seam.Runner
	Inbox  *seam.Inbox
	// Publish is called with each frame that has a push, after the frame's changes to the store have been
	// committed. If the commit failed, the push's status says so.
	Publish func(*seam.Frame)
	// Opened, if set, is called with the name of each file that the script reads or looks for.
	Opened func(name string)
	// AnchorFile, if set, is called at each load with the name of the file that holds the scene's anchor.
	AnchorFile func(name string)
	Log        *slog.Logger
}

type host struct {
	Scene
	watchlist *source.Watchlist
	// records is the store as the script last left it. unsaved holds the changes that have not yet been
	// committed to Store.
	records store.Memory
	unsaved map[string][]byte
	// status is the script's latest status. While storeErr is set, clients are shown that fault instead.
	status *kisekiv1.Status
	// storeErr is the error of the latest commit to Store, or nil.
	storeErr error
	// reloadPending is set by an edit and cleared by the next push. If it is still set when the runner
	// fails, the old script was hanging and the edited one has not been tried.
	reloadPending atomic.Bool
}

// Run runs the scene until ctx ends. It fails only if the store cannot be read at the start, or cannot be
// written at the end.
func Run(ctx context.Context, scene Scene) error {
	records, err := scene.Store.Load()
	if err != nil {
		return fmt.Errorf("cannot read the store of scene %q: %w", scene.Source.GetName(), err)
	}
	h := &host{Scene: scene, watchlist: source.NewWatchlist(scene.Source.GetDir()), records: records, unsaved: map[string][]byte{}}
	for ctx.Err() == nil {
		h.reloadPending.Store(false)
		err := h.run(ctx, h.Runner, "", h.reload)
		if err == nil {
			continue
		}
		message := fmt.Sprintf("%s: %v", filepath.Join(h.Source.GetDir(), h.Source.GetMain()), err)
		if h.reloadPending.Load() {
			h.Log.Warn("starting the edited script, since the one before it has ended", "error", message)
			continue
		}
		// Until the next edit, run an empty scene. It shows the error and keeps scene time going for the
		// clients.
		halted, edited := context.WithCancel(ctx)
		err = h.run(halted, stage.Runner(nil), message, edited)
		edited()
		if err != nil {
			return err
		}
	}
	if h.storeErr != nil {
		return fmt.Errorf("the last changes to the store of scene %q are lost: %w", h.Source.GetName(), h.storeErr)
	}
	return nil
}

// reload asks the running scene to load its script again.
func (h *host) reload() {
	h.reloadPending.Store(true)
	h.Inbox.Put(&seam.Command{Kind: &seam.Command_Reload{Reload: true}})
}

// run runs the scene with a runner, from the current step and store, and calls edited after each edit. If
// shownError is not empty, the runner shows it instead of running the script.
func (h *host) run(ctx context.Context, runner seam.Runner, shownError string, edited func()) error {
	var watching sync.WaitGroup
	defer watching.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	if !h.Source.GetBuiltin() {
		h.watchlist.Add(h.Source.GetMain())
		watching.Go(func() { h.watch(ctx, edited) })
	}
	setup := &seam.Setup{Source: h.Source, Interval: h.Interval, Step: h.Step, Epoch: h.Epoch, Store: seam.Entries(h.records), Error: shownError}
	return runner(ctx, setup, h.Inbox, h.handleFrame)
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

// handleFrame logs a frame's output, commits its changes to the store, and then publishes its push.
func (h *host) handleFrame(frame *seam.Frame) {
	if frame.GetOpened() != "" {
		h.watchlist.Add(frame.GetOpened())
		if h.Opened != nil {
			h.Opened(frame.GetOpened())
		}
		return
	}
	if frame.GetAnchorFile() != "" {
		if h.AnchorFile != nil {
			h.AnchorFile(frame.GetAnchorFile())
		}
		return
	}
	for _, line := range frame.GetPrints() {
		h.Log.Info("print", "text", line)
	}
	for _, line := range frame.GetErrors() {
		h.Log.Error("script error", "error", line)
	}
	wasFailing := h.storeErr != nil
	h.save(frame.GetStore())
	push := frame.GetPush()
	if push == nil {
		return
	}
	h.reloadPending.Store(false)
	if push.GetStatus() != nil {
		h.status = push.GetStatus()
	}
	if h.storeErr != nil {
		push.Status = &kisekiv1.Status{Error: "the scene's store cannot be written, so its changes would not survive a restart", Stopped: h.status.GetStopped()}
	} else if wasFailing {
		push.Status = h.status
	}
	h.Step, frame.Store, frame.Prints = push.GetStep(), nil, nil
	h.Publish(frame)
}

// save commits the entries, together with any earlier changes whose commit failed.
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
	case h.storeErr == nil:
		h.Log.Error("cannot write the store; trying again with every push", "error", err)
	}
	h.storeErr = err
}
