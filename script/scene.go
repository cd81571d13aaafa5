// Package script runs one Lua scene, step by step. It knows no network and no wall clock: inputs go in, and
// the state of every object comes out. docs/lua.md describes what scripts can do.
//
// It may import motion, content, internal/content, internal/format and internal/lua, and tracker to read an
// anchor. Start with [Load] and [Scene.Step]. In the source, api.go lists the functions of the Lua table
// scene, and shape.go shows how a kind of object is defined.
package script

import (
	"context"
	"errors"
	"io/fs"
	"math"

	lua "github.com/yuin/gopher-lua"
)

// Source says where a scene's files are.
type Source struct {
	// FS is the scene's folder. The scene can read no other files.
	FS fs.FS
	// Main is the script's path in FS.
	Main string
	// Dir is put before file names in errors.
	Dir string
}

// Store keeps the data that outlives a Scene: scene.store and the persistent objects.
type Store interface {
	// Load returns all that has been committed.
	Load() (map[string][]byte, error)
	// Commit applies all of the changes or none. A nil value deletes its key.
	Commit(changes map[string][]byte) error
}

// Options connect a scene to the program that runs it. The zero value is valid.
type Options struct {
	// Step is the scene time to start at, in steps.
	Step int64
	// Store may be nil, in which case nothing is saved.
	Store Store
	// Print gets each line that the script prints.
	Print func(string)
	// Report gets the errors that end one handler, timer or sequence but not the scene.
	Report func(error)
	// AnchorFile gets the path of the file that the scene's anchor comes from, before that is read. It is the
	// one that scene.anchor names, or else the one beside the script: main.anchor.json for main.lua. The file
	// need not exist.
	AnchorFile func(name string)
}

// Scene is a running script. It is not safe for concurrent use, and must be closed.
type Scene struct {
	options Options
	state   State
	// loading is true while the script's top level runs.
	loading bool
	// stopped is the error that ended the scene. Every later Step returns it.
	stopped error
	closed  bool

	interpreter
	files
	tree
	schedule
	people
	messaging
	persistence
	storage storage
	store   store
	updates handlers
}

var errClosed = errors.New("the scene is closed")

// Load runs a script's top level and its update for options.Step. It commits nothing to the store.
func Load(ctx context.Context, source Source, options Options) (*Scene, error) {
	if options.Print == nil {
		options.Print = func(string) {}
	}
	if options.Report == nil {
		options.Report = func(error) {}
	}
	if options.AnchorFile == nil {
		options.AnchorFile = func(string) {}
	}
	s := &Scene{
		options:     options,
		state:       State{Step: options.Step, Settings: Settings{Tolerance: 0.001, Angle: 0.5 * math.Pi / 180}},
		interpreter: newInterpreter(),
		files:       newFiles(source),
		tree:        newTree(),
		people:      newPeople(),
		messaging:   messaging{listeners: map[string]*handlers{}},
		schedule:    schedule{sequences: map[*sequence]bool{}},
	}
	s.openGlobals()
	if err := s.load(ctx); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Scene) load(ctx context.Context) error {
	if err := s.vm.Watch(ctx); err != nil {
		return err
	}
	main, err := s.compile(s.source.Main)
	if err != nil {
		return err
	}
	for _, open := range []func() error{s.openStorage, s.loadValues, s.restoreObjects} {
		if err := open(); err != nil {
			return err
		}
	}
	s.loading = true
	_, err = s.run(main)
	s.loading = false
	if err != nil {
		return err
	}
	if err := s.loadUnnamedAnchor(); err != nil {
		return err
	}
	return s.update()
}

// State returns the scene as of the latest step.
func (s *Scene) State() *State { return &s.state }

// Step advances the scene by one step. It applies the inputs, advances clips and tweens, runs timers and
// sequences, and then calls on_update. After an error in on_update, or after ctx has cut the script short,
// every later call returns the same error.
func (s *Scene) Step(ctx context.Context, inputs []Input) error {
	if s.stopped != nil {
		return s.stopped
	}
	if err := s.vm.Watch(ctx); err != nil {
		return err
	}
	s.state.Step++
	clear(s.state.Events)
	s.state.Events, s.sent = s.state.Events[:0], 0
	for _, in := range inputs {
		s.receive(in)
	}
	s.advancePeople()
	s.animate()
	s.stopped = s.update()
	return s.stopped
}

// update calls the on_update handlers, and then publishes the step's result.
func (s *Scene) update() error {
	for h := range s.updates.all {
		if err := s.runUpdate(h.fn); err != nil {
			return err
		}
	}
	if s.interrupted != nil {
		return s.interrupted
	}
	s.publish()
	return nil
}

// Close ends the scene without flushing it.
func (s *Scene) Close() {
	s.stopped, s.closed = errClosed, true
	for q := range s.sequences {
		q.end()
	}
}

// stepLength is the dt that on_update gets. It is converted once, to save an allocation at every call.
var stepLength lua.LValue = lua.LNumber(1.0 / StepRate)

// now returns the scene time in seconds.
func (s *Scene) now() float64 { return s.since(0) }

// since returns the seconds that have passed since a step.
func (s *Scene) since(step int64) float64 { return float64(s.state.Step-step) / StepRate }
