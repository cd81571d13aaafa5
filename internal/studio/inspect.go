package studio

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/kiseki-mr/kiseki/internal/server/child"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/server/source"
	"github.com/kiseki-mr/kiseki/script"
)

const (
	// inspectMarker is the environment variable that makes a process run the script that it names.
	inspectMarker = "KISEKI_STUDIO_SCRIPT"
	inspectMemory = 512 << 20
	// orphanLimit ends a script whose studio has died.
	orphanLimit = time.Minute
	// maxShown bounds the objects that are shown for reference.
	maxShown = 2000
)

// snapshot is a scene at its start. Its objects are in the form of the web client's SceneObject, with
// a family: the names of the object and its ancestors.
type snapshot struct {
	Script  string           `json:"script"`
	Objects []map[string]any `json:"objects"`
	// Assets are the files that the objects name.
	Assets []string        `json:"assets"`
	Anchor json.RawMessage `json:"anchor"`
	Error  string          `json:"error"`
}

// InspectMain must be called before [New]. It returns at once, except in a process that the studio
// has started to run a scene's script, where a hang or a lack of memory harms nothing else. There
// it prints the scene's snapshot, and exits.
func InspectMain() {
	file := os.Getenv(inspectMarker)
	if file == "" {
		return
	}
	finish := func(shot snapshot) {
		_ = json.NewEncoder(os.Stdout).Encode(shot) // the studio notices what is missing
		os.Exit(0)
	}
	child.LimitMemory(inspectMemory, func(error) {
		finish(snapshot{Error: fmt.Sprintf("the script used more than %d MiB of memory", inspectMemory>>20)})
	})
	time.AfterFunc(orphanLimit, func() { os.Exit(1) })
	var shot snapshot
	folder := source.Folder{Source: &seam.Source{Dir: filepath.Dir(file)}}
	options := script.Options{Print: func(string) {}, Report: func(error) {}}
	scene, err := script.Load(context.Background(), script.Source{FS: folder, Main: filepath.Base(file)}, options)
	if err != nil {
		finish(snapshot{Error: err.Error()})
	}
	if anchor := scene.State().Settings.Anchor; json.Valid([]byte(anchor)) {
		shot.Anchor = json.RawMessage(anchor)
	}
	for _, object := range scene.State().Objects {
		if !object.Look.Hidden && len(shot.Objects) < maxShown {
			shot.Objects = append(shot.Objects, describe(object))
			if object.Look.Asset != "" {
				shot.Assets = append(shot.Assets, object.Look.Asset)
			}
		}
	}
	finish(shot)
}

func describe(o *script.Object) map[string]any {
	l, family := o.Look, []string{}
	for each := o; each != nil; each = each.Parent {
		family = append(family, each.Name)
	}
	return map[string]any{
		"name": o.Name, "family": family, "position": vector(o.Pose.Position), "rotation": quaternion(o.Pose.Rotation), "scale": vector(o.Scale),
		"look": map[string]any{
			"shape": l.Shape, "size": vector(l.Size), "color": l.Color, "opacity": l.Opacity, "material": l.Material,
			"text": l.Text, "billboard": l.Billboard, "asset": l.Asset, "data": []byte(l.Data),
		},
	}
}
