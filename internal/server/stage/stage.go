// Package stage runs one scene's script and turns its steps into frames. At the end of each interval it
// fits keys to the objects' motion, and emits one frame for all clients.
//
// It may import the rest of internal/server, script, internal/wire, internal/content and internal/format,
// and whatever those may import. Start with [Stage.Step]. [Runner] calls it in real time.
package stage

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"google.golang.org/protobuf/proto"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/server/source"
	"github.com/kiseki-mr/kiseki/script"
)

// A frame holds at most maxLines printed lines and as many errors. Each is cut to maxLine bytes.
const (
	maxLines = 200
	maxLine  = 4096
)

// Stage is a scene that advances one step whenever its caller asks. It is not safe for concurrent use.
type Stage struct {
	setup    *seam.Setup
	emit     func(*seam.Frame)
	watchdog *watchdog
	store    bufferedStore
	// opened holds the files that have been reported to the host already.
	opened map[string]bool

	// scene is nil while no script runs.
	scene   *script.Scene
	objects objectTable
	// present holds the clients that the running script has seen join.
	present map[string]bool
	welcome *kisekiv1.Welcome
	status  *kisekiv1.Status

	step int64
	// frame is the frame being filled, and elapsed is the number of steps in it so far.
	frame   *seam.Frame
	elapsed int
	// resync and reload record commands that take effect at the end of this interval.
	resync, reload bool
}

// New loads a scene and emits its full state. If the script fails, the scene is empty and shows the error.
//
// stuck may be nil. It is called from another goroutine if the script runs out of time inside a library
// call, which cannot be interrupted. The only remedy then is to end the process.
func New(setup *seam.Setup, emit func(*seam.Frame), stuck func(error)) *Stage {
	s := &Stage{
		setup: setup, emit: emit, watchdog: newWatchdog(stuck), opened: map[string]bool{},
		store: bufferedStore{Memory: seam.Records(setup.GetStore()), changes: map[string][]byte{}},
		step:  int64(setup.GetStep()),
		frame: &seam.Frame{Push: &kisekiv1.WatchResponse{}},
	}
	if setup.GetError() != "" {
		s.report(errors.New(setup.GetError()))
	} else {
		s.load()
	}
	if s.scene == nil {
		// No script runs, so start an empty scene. Its tolerances are never used, but must be valid.
		s.start(&script.State{Step: s.step, Settings: script.Settings{Tolerance: 0.001, Angle: math.Pi / 360}})
	}
	s.emitFull()
	return s
}

// Close emits a last frame, with the store's remaining changes and no push, and frees the script.
func (s *Stage) Close() {
	s.flush()
	s.frame.Push = nil
	s.frame.Audiences, s.frame.Deliveries = nil, nil
	s.send()
	if s.scene != nil {
		s.scene.Close()
	}
	s.watchdog.stop()
}

// Step applies the commands and runs the next step. If that step ends an interval, it emits a frame.
func (s *Stage) Step(commands []*seam.Command) {
	inputs := s.applyCommands(commands)
	s.step++
	s.elapsed++
	if s.scene != nil {
		err := s.watchdog.guard(stepLimit, func(ctx context.Context) error { return s.scene.Step(ctx, inputs) })
		if err != nil {
			s.stop(err)
		} else {
			s.objects.record(s.scene.State(), s.elapsed, s.frame)
			s.objects.writeEvents(s.scene.State(), s.frame)
		}
	}
	if s.elapsed < int(s.setup.GetInterval()) {
		return
	}
	s.flush()
	s.objects.writeMotion(s.frame)
	s.frame.Push.Step, s.frame.Push.Steps = uint64(s.step), uint32(s.elapsed)
	deliveries := s.frame.Deliveries
	s.send()
	reloaded := false
	if s.reload && s.setup.GetError() == "" {
		reloaded = s.load()
	}
	if reloaded {
		s.emitFull()
	} else if s.resync {
		// A node that asks for a full state has missed the last frame. Send that frame's events again: they
		// may welcome its new clients. If a failed reload has just changed the status, every node needs
		// this frame, so it is not marked as a repeat.
		s.frame.Repeat = s.frame.Push.Status == nil
		if s.frame.Repeat {
			s.frame.Deliveries = deliveries
		}
		s.emitFull()
	}
	s.elapsed, s.reload, s.resync = 0, false, false
}

// load starts the script afresh, and reports whether it succeeded. After a failure, the script that was
// running before keeps running.
func (s *Stage) load() bool {
	src := s.setup.GetSource()
	var scene *script.Scene
	err := s.watchdog.guard(loadLimit, func(ctx context.Context) (err error) {
		scene, err = script.Load(ctx,
			script.Source{FS: source.Folder{Source: src, Opening: s.reportOpened}, Main: src.GetMain(), Dir: src.GetDir()},
			script.Options{Step: s.step, Store: &s.store, Print: s.print, Report: s.report, AnchorFile: s.reportAnchorFile},
		)
		return err
	})
	if err != nil {
		s.report(err)
		return false
	}
	if s.scene != nil {
		s.scene.Close()
	}
	s.scene, s.status = scene, &kisekiv1.Status{}
	s.start(scene.State())
	// A timer or a sequence may have failed during loading without stopping the script. Show that error.
	if n := len(s.frame.Errors); n > 0 {
		s.status.Error = s.frame.Errors[n-1]
	}
	s.objects.writeEvents(scene.State(), s.frame)
	return true
}

// start resets the stage to the first state of a new script. No client has joined that script yet.
func (s *Stage) start(state *script.State) {
	s.welcome = &kisekiv1.Welcome{
		Epoch: s.setup.GetEpoch(), StepRate: script.StepRate, Interval: s.setup.GetInterval(),
		Tolerance: state.Settings.Tolerance, Angle: state.Settings.Angle, Anchor: state.Settings.Anchor,
	}
	s.present = map[string]bool{}
	s.objects.reset(state, s.welcome)
}

// stop ends the script. Its objects stay as they were, and what it stored is kept.
func (s *Stage) stop(err error) {
	s.flush()
	s.scene.Close()
	s.scene = nil
	s.report(err)
}

// flush has the script commit its pending changes to the store.
func (s *Stage) flush() {
	if s.scene == nil {
		return
	}
	if err := s.scene.Flush(); err != nil {
		s.report(err)
	}
}

// emitFull emits the full state of the scene at the current step.
func (s *Stage) emitFull() {
	s.flush()
	s.frame.Push = &kisekiv1.WatchResponse{Step: uint64(s.step), Welcome: s.welcome, Status: s.status}
	s.objects.writeFullState(s.frame)
	s.send()
}

// send emits the current frame, with the store's changes, and starts a new one.
func (s *Stage) send() {
	s.frame.Store = seam.Entries(s.store.changes)
	clear(s.store.changes)
	s.emit(s.frame)
	s.frame = &seam.Frame{Push: &kisekiv1.WatchResponse{}}
}

// reportOpened tells the host about a file that the script is about to read. It does so at once, in a frame
// of its own, so that the file is watched even if the script then hangs.
func (s *Stage) reportOpened(name string) {
	if !s.opened[name] && len(s.opened) < source.MaxWatched {
		s.opened[name] = true
		s.emit(&seam.Frame{Opened: strings.ToValidUTF8(name, "")})
	}
}

// reportAnchorFile tells the host where the anchor is kept. It too does so at once, so that an administrator
// can replace a file that keeps the script from loading.
func (s *Stage) reportAnchorFile(name string) {
	s.emit(&seam.Frame{AnchorFile: strings.ToValidUTF8(name, "")})
}

func (s *Stage) print(line string) { s.frame.Prints = appendLine(s.frame.Prints, line) }

// report logs an error and shows it to the clients.
func (s *Stage) report(err error) {
	s.frame.Errors = appendLine(s.frame.Errors, err.Error())
	if status := (&kisekiv1.Status{Error: truncate(err.Error()), Stopped: s.scene == nil}); !proto.Equal(status, s.status) {
		s.status, s.frame.Push.Status = status, status
	}
}

func appendLine(lines []string, line string) []string {
	switch {
	case len(lines) < maxLines:
		return append(lines, truncate(line))
	case len(lines) == maxLines:
		return append(lines, fmt.Sprintf("(more than %d lines in one interval: the rest are left out)", maxLines))
	}
	return lines
}

// truncate limits a script's text to maxLine bytes, and makes it valid UTF-8 as protobuf strings require.
func truncate(text string) string {
	if len(text) > maxLine {
		text = text[:maxLine] + "…"
	}
	return strings.ToValidUTF8(text, "\uFFFD")
}
