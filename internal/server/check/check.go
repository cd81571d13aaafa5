// Package check runs a scene's script away from a server, with no clients and an empty store. It is
// the one way to do so: "mrserver check" runs scenes for a while with [Scene.Run], and the studio
// looks at a scene's start with [Starter].
//
// It may import the rest of internal/server, script, internal/wire, internal/content and
// internal/format. Start with [Find] and [Scene.Run].
package check

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/kiseki-mr/kiseki/internal/server/child"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/server/source"
	"github.com/kiseki-mr/kiseki/internal/server/stage"
	"github.com/kiseki-mr/kiseki/script"
)

// pushInterval is the number of steps between pushes. It is the server's default.
const pushInterval = 6

// Scene is a scene's main script and the folder that holds it.
type Scene struct{ source *seam.Source }

// Find returns the scenes at the paths, as a server would find them. Each path is a script, a scene's
// folder, or a folder of scenes.
func Find(paths ...string) ([]Scene, error) {
	sources, err := source.Find(paths)
	scenes := make([]Scene, len(sources))
	for i, src := range sources {
		scenes[i] = Scene{src}
	}
	return scenes, err
}

// MainScript returns the file name of the first scene that a server would find in dir. It returns ""
// if there is none, or if that scene lies in another folder.
func MainScript(dir string) string {
	scenes, _ := Find(dir) // a folder with no scene is not an error here
	if len(scenes) == 0 || scenes[0].source.GetDir() != dir {
		return ""
	}
	return scenes[0].source.GetMain()
}

// Assets returns a function that opens the files in dir that a server would let clients have. Those are
// the files that named lists, and the buffers and images of the glTF models among them.
func Assets(dir string, named func() []string) func(name string) (io.ReadSeekCloser, fs.FileInfo, error) {
	assets := source.NewAssets(&seam.Source{Dir: dir}, named)
	return func(name string) (io.ReadSeekCloser, fs.FileInfo, error) {
		asset, err := assets.Open(name)
		return asset.ReadSeekCloser, asset.Info, err
	}
}

// LimitMemory caps the memory of the whole process, and so of the scripts that it runs. It calls
// exceeded from another goroutine. A script cannot be stopped from there, so exceeded should exit.
func LimitMemory(bytes int64, exceeded func(error)) { child.LimitMemory(bytes, exceeded) }

// Name returns the name by which clients would join the scene.
func (s Scene) Name() string { return s.source.GetName() }

// Output receives what happens while a scene runs.
type Output struct {
	// Print gets each line that the script prints, and Error the message of each of its errors.
	Print, Error func(line string)
	// Stuck is called from another goroutine if the script runs out of time inside a call that cannot
	// be interrupted. It should end the process.
	Stuck func(error)
}

// Report describes a run.
type Report struct {
	// OK says that the script had no error.
	OK bool
	// Objects is the number of objects at the end.
	Objects int
	// Bytes is the size of all pushes to one client, without the first full state.
	Bytes int
	// Steps is the number of steps that ran, and Took the wall-clock time that they took.
	Steps int
	Took  time.Duration
}

// Run steps the scene as fast as it can, until the given length of scene time has passed, the script
// has an error, or ctx is done.
func (s Scene) Run(ctx context.Context, length time.Duration, out Output) Report {
	report := Report{OK: true}
	receive := func(frame *seam.Frame) {
		for _, line := range frame.GetPrints() {
			out.Print(line)
		}
		for _, line := range frame.GetErrors() {
			out.Error(line)
			report.OK = false
		}
		report.Objects = frame.Count(report.Objects)
		if frame.GetPush().GetSteps() > 0 {
			report.Bytes += proto.Size(frame.GetPush())
		}
	}
	stuck := func(err error) {
		out.Stuck(fmt.Errorf("%s: %w", filepath.Join(s.source.GetDir(), s.source.GetMain()), err))
	}
	running := stage.New(&seam.Setup{Source: s.source, Interval: pushInterval}, receive, stuck)
	began := time.Now()
	for report.OK && ctx.Err() == nil && float64(report.Steps) < length.Seconds()*script.StepRate {
		running.Step(nil)
		report.Steps++
	}
	report.Took = time.Since(began)
	running.Close()
	return report
}
