// Package stage runs one scene's script and turns its steps into frames.
package stage

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"strings"

	"google.golang.org/protobuf/proto"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/server/source"
	"github.com/kiseki-mr/kiseki/internal/server/store"
	"github.com/kiseki-mr/kiseki/script"
)

// maxLines bounds the printed lines, and the errors, of one frame, and maxLine the bytes of each.
const (
	maxLines = 200
	maxLine  = 4096
)

// Stage is a scene that is stepped by its caller. One goroutine owns it.
type Stage struct {
	setup    *seam.Setup
	emit     func(*seam.Frame)
	watchdog *watchdog
	ledger   ledger
	opened   map[string]bool

	// scene is nil while no script runs.
	scene   *script.Scene
	cast    cast
	present map[string]bool
	welcome *kisekiv1.Welcome
	status  *kisekiv1.Status

	step int64
	// frame is being filled, and has elapsed steps so far.
	frame          *seam.Frame
	elapsed        int
	resync, reload bool
}

// New loads a scene and emits its full state. A script that fails gives an empty scene that shows
// the error. stuck, which may be nil, is called from another goroutine if the script runs out of time
// inside a call that cannot be interrupted.
func New(setup *seam.Setup, emit func(*seam.Frame), stuck func(error)) *Stage {
	s := &Stage{
		setup: setup, emit: emit, watchdog: newWatchdog(stuck), opened: map[string]bool{},
		ledger: ledger{Memory: seam.Records(setup.GetStore()), changes: map[string][]byte{}},
		step:   int64(setup.GetStep()),
		frame:  &seam.Frame{Push: &kisekiv1.WatchResponse{}},
	}
	if setup.GetError() != "" {
		s.report(errors.New(setup.GetError()))
	}
	if setup.GetError() != "" || !s.load() {
		s.start(&script.State{Step: s.step, Settings: script.Settings{Tolerance: 0.001, Angle: math.Pi / 360}})
	}
	s.emitFull()
	return s
}

// Close emits the last changes to the store.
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

// Step runs the next step, and emits a frame where that ends an interval.
func (s *Stage) Step(commands []*seam.Command) {
	inputs := s.obey(commands)
	s.step++
	s.elapsed++
	if s.scene != nil {
		if err := s.scene.Step(s.watchdog.begin(stepLimit), inputs); s.watchdog.end(&err) {
			s.stop(err)
		} else {
			s.cast.record(s.scene.State(), s.elapsed, s.frame)
			s.cast.deliver(s.scene.State(), s.frame)
		}
	}
	if s.elapsed < int(s.setup.GetInterval()) {
		return
	}
	s.flush()
	s.cast.finish(s.frame)
	s.frame.Push.Step, s.frame.Push.Steps = uint64(s.step), uint32(s.elapsed)
	deliveries := s.frame.Deliveries
	s.send()
	if s.reload && s.setup.GetError() == "" && s.load() {
		s.emitFull()
	} else if s.resync {
		// Whoever asked could not use the frame before, whose events may greet its joiners.
		s.frame.Repeat = s.frame.Push.Status == nil
		if s.frame.Repeat {
			s.frame.Deliveries = deliveries
		}
		s.emitFull()
	}
	s.elapsed, s.reload, s.resync = 0, false, false
}

// load starts the script afresh, and reports whether it could. If not, what ran before goes on.
func (s *Stage) load() bool {
	src := s.setup.GetSource()
	scene, err := script.Load(s.watchdog.begin(loadLimit),
		script.Source{FS: source.Folder{Source: src, Opening: s.opening}, Main: src.GetMain(), Dir: src.GetDir()},
		script.Options{Step: s.step, Store: &s.ledger, Print: s.print, Report: s.report},
	)
	if s.watchdog.end(&err) {
		s.report(err)
		return false
	}
	if s.scene != nil {
		s.scene.Close()
	}
	s.scene, s.status = scene, &kisekiv1.Status{}
	s.start(scene.State())
	// An error in a timer or a sequence may have come while loading.
	if n := len(s.frame.Errors); n > 0 {
		s.status.Error = s.frame.Errors[n-1]
	}
	s.cast.deliver(scene.State(), s.frame)
	return true
}

// start takes a state as the first of a new script, which knows no clients.
func (s *Stage) start(state *script.State) {
	s.welcome = &kisekiv1.Welcome{
		Epoch: s.setup.GetEpoch(), StepRate: script.StepRate, Interval: s.setup.GetInterval(),
		Tolerance: state.Settings.Tolerance, Angle: state.Settings.Angle, Anchor: state.Settings.Anchor,
	}
	s.present = map[string]bool{}
	s.cast.reset(state, s.welcome)
}

// stop ends the script. Its objects stay as they were, and what it stored is kept.
func (s *Stage) stop(err error) {
	s.flush()
	s.scene.Close()
	s.scene = nil
	s.report(err)
}

func (s *Stage) flush() {
	if s.scene == nil {
		return
	}
	if err := s.scene.Flush(); err != nil {
		s.report(err)
	}
}

func (s *Stage) emitFull() {
	s.flush()
	s.frame.Push = &kisekiv1.WatchResponse{Step: uint64(s.step), Welcome: s.welcome, Status: s.status}
	s.cast.fill(s.frame)
	s.send()
}

func (s *Stage) send() {
	s.frame.Store = seam.Entries(s.ledger.changes)
	clear(s.ledger.changes)
	s.emit(s.frame)
	s.frame = &seam.Frame{Push: &kisekiv1.WatchResponse{}}
}

func (s *Stage) opening(name string) {
	if !s.opened[name] && len(s.opened) < source.MaxWatched {
		s.opened[name] = true
		s.emit(&seam.Frame{Opened: strings.ToValidUTF8(name, "")})
	}
}

func (s *Stage) print(line string) { s.frame.Prints = appendLine(s.frame.Prints, line) }

// report logs an error and shows it to the clients.
func (s *Stage) report(err error) {
	s.frame.Errors = appendLine(s.frame.Errors, err.Error())
	if status := (&kisekiv1.Status{Error: clip(err.Error()), Stopped: s.scene == nil}); !proto.Equal(status, s.status) {
		s.status, s.frame.Push.Status = status, status
	}
}

func appendLine(lines []string, line string) []string {
	switch {
	case len(lines) < maxLines:
		return append(lines, clip(line))
	case len(lines) == maxLines:
		return append(lines, fmt.Sprintf("(more than %d lines in one interval: the rest are left out)", maxLines))
	}
	return lines
}

// clip makes a script's text fit to be a string in a message.
func clip(text string) string {
	if len(text) > maxLine {
		text = text[:maxLine] + "…"
	}
	return strings.ToValidUTF8(text, "\uFFFD")
}

// ledger is the script's store. It gathers the changes for the next frame, whose receiver makes
// them durable.
type ledger struct {
	store.Memory
	changes map[string][]byte
}

func (l *ledger) Commit(changes map[string][]byte) error {
	maps.Copy(l.changes, changes)
	return l.Memory.Commit(changes)
}
