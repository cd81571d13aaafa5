package check

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/server/source"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/script"
)

const (
	// scriptVariable is the environment variable that tells a child process which script to start.
	scriptVariable = "KISEKI_STUDIO_SCRIPT"
	// startMemory is the child process's memory cap, in bytes.
	startMemory = 512 << 20
	// orphanLimit ends a child process whose parent has died and so cannot end it.
	orphanLimit = time.Minute
	// maxObjects is the most objects in a snapshot.
	maxObjects = 2000
)

// snapshot is a scene as its script leaves it before the first step.
type snapshot struct {
	// Objects are the visible objects. Each has the form of the web client's SceneObject, and also a
	// "family": the names of the object and of its ancestors.
	Objects []map[string]any `json:"objects"`
	// Assets are the files that those objects name.
	Assets []string `json:"assets"`
	// Anchor is the content of the scene's own anchor file, if it has one.
	Anchor json.RawMessage `json:"anchor"`
	// Error is the script's error. If it is set, the other fields are empty.
	Error string `json:"error"`
}

// Starter returns a function that runs the start of the script in a file, and returns the scene's
// snapshot: a JSON object with the fields objects, assets, anchor and error. A fault in the script is
// reported in the snapshot. The function itself fails only if the process does, or when ctx is done.
//
// The script runs in a child process, so that it harms nothing if it hangs or runs out of memory. The
// child is this program again, and the arguments must lead it to call [Main].
func Starter(args ...string) func(ctx context.Context, file string) ([]byte, error) {
	return func(ctx context.Context, file string) ([]byte, error) {
		program, err := os.Executable()
		if err != nil {
			return nil, err
		}
		cmd := exec.CommandContext(ctx, program, args...)
		cmd.Env = append(cmd.Environ(), scriptVariable+"="+file)
		return cmd.Output()
	}
}

// Main returns at once in an ordinary process. In a child process of [Starter], it runs the script's
// start, prints the snapshot and exits.
func Main() {
	file := os.Getenv(scriptVariable)
	if file == "" {
		return
	}
	finish := func(shot snapshot) {
		_ = json.NewEncoder(os.Stdout).Encode(shot) // the parent notices output that is cut short
		os.Exit(0)
	}
	LimitMemory(startMemory, func(error) {
		finish(snapshot{Error: fmt.Sprintf("the script used more than %d MiB of memory", startMemory>>20)})
	})
	time.AfterFunc(orphanLimit, func() { os.Exit(1) })
	finish(Scene{&seam.Source{Dir: filepath.Dir(file), Main: filepath.Base(file)}}.start())
}

// start loads the script and describes what it has made. Unlike [Scene.Run] it uses no stage, because a
// stage gives only encoded frames with rounded poses, and has a shorter time limit of its own.
func (s Scene) start() (shot snapshot) {
	files := script.Source{FS: source.Folder{Source: s.source}, Main: s.source.GetMain()}
	loaded, err := script.Load(context.Background(), files, script.Options{Print: func(string) {}, Report: func(error) {}})
	if err != nil {
		return snapshot{Error: err.Error()}
	}
	defer loaded.Close()
	state := loaded.State()
	if anchor := []byte(state.Settings.Anchor); json.Valid(anchor) {
		shot.Anchor = anchor
	}
	for _, object := range state.Objects {
		if object.Look.Hidden || len(shot.Objects) == maxObjects {
			continue
		}
		shot.Objects = append(shot.Objects, describe(object))
		if object.Look.Asset != "" {
			shot.Assets = append(shot.Assets, object.Look.Asset)
		}
	}
	return shot
}

func describe(o *script.Object) map[string]any {
	vector := func(v motion.Vec3) map[string]float64 { return map[string]float64{"x": v.X, "y": v.Y, "z": v.Z} }
	look, q, family := o.Look, o.Pose.Rotation, []string{}
	for each := o; each != nil; each = each.Parent {
		family = append(family, each.Name)
	}
	return map[string]any{
		"name": o.Name, "family": family, "position": vector(o.Pose.Position), "scale": vector(o.Scale),
		"rotation": map[string]float64{"x": q.X, "y": q.Y, "z": q.Z, "w": q.W},
		"look": map[string]any{
			"shape": look.Shape, "size": vector(look.Size), "color": look.Color, "opacity": look.Opacity,
			"material": look.Material, "text": look.Text, "billboard": look.Billboard, "asset": look.Asset,
			"data": []byte(look.Data),
		},
	}
}
