package studio

import (
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/kiseki-mr/kiseki/internal/format/gltf"
	"github.com/kiseki-mr/kiseki/internal/server/source"
	"github.com/kiseki-mr/kiseki/tracker"
)

const (
	mainScript = "main.lua"
	// scriptLimit is how long a scene's script may take to start.
	scriptLimit = 8 * time.Second
	// The search for models stops at these, since the folder may be anyone's home.
	maxSearched, maxDepth = 5000, 3
)

func (s *Server) routeScene() {
	s.handle("POST /api/scene", s.describeScene)
	s.handle("POST /api/models/{name}", s.addModel)
	s.handle("GET /api/assets/{path...}", s.serveAsset)
}

// script returns the name and the text of the folder's scene: main.lua, or else the first script that
// is not a module. Where there is none, it is an empty main.lua.
func (f *folder) script() (name string, text []byte) {
	name = mainScript
	if _, err := f.root.Lstat(name); err != nil {
		scenes, _ := source.Find([]string{f.path}) // a folder with no scene is fine
		if len(scenes) > 0 && scenes[0].GetDir() == f.path {
			name = scenes[0].GetMain()
		}
	}
	text, _ = f.read(name)
	return name, text
}

// inspect runs the scene's script in a process of its own, for its first step.
func (s *Server) inspect(ctx context.Context) (shot snapshot) {
	name, text := s.folder.script()
	if text == nil {
		return snapshot{}
	}
	ctx, cancel := context.WithTimeout(ctx, s.scriptLimit)
	defer cancel()
	program, err := os.Executable()
	var out []byte
	if err == nil {
		cmd := exec.CommandContext(ctx, program, "studio")
		cmd.Env = append(cmd.Environ(), inspectMarker+"="+filepath.Join(s.folder.path, name))
		out, err = cmd.Output()
	}
	if err == nil {
		err = json.Unmarshal(out, &shot)
	}
	if ctx.Err() != nil {
		shot.Error = fmt.Sprintf("%s did not start within %v: look for a loop that never ends", name, s.scriptLimit)
	} else if err != nil {
		shot.Error = fmt.Sprintf("%s could not be run (%v): try \"mrserver check\" on it", name, err)
	}
	shot.Script = name
	return shot
}

func (s *Server) describeScene(w http.ResponseWriter, r *http.Request) error {
	shot := s.inspect(r.Context())
	if r.Context().Err() == nil {
		s.scene.Store(&shot)
	}
	anchor := tracker.DefaultAnchor()
	if own := s.anchor(); own != nil {
		anchor = *own
	}
	type marker struct {
		Corners [4]vector `json:"corners"`
		Cells   [][]bool  `json:"cells"`
	}
	markers := make([]marker, len(anchor.Markers))
	for i, m := range anchor.Markers {
		markers[i].Cells = anchor.Dictionary.Cells(m.ID)
		for j, corner := range m.Corners {
			markers[i].Corners[j] = vector(corner)
		}
	}
	return reply(w, map[string]any{
		"script": shot.Script, "error": shot.Error, "objects": append([]map[string]any{}, shot.Objects...),
		"anchor": markers, "models": s.folder.models(),
	})
}

// anchor returns the scene's own anchor as of the last look, or nil for the default sheet.
func (s *Server) anchor() *tracker.Target {
	if target, err := tracker.ParseTarget(s.scene.Load().Anchor); err == nil {
		return &target
	}
	return nil
}

// models lists the folder's glTF files.
func (f *folder) models() []string {
	names, searched := []string{}, 0
	_ = fs.WalkDir(f.root.FS(), ".", func(name string, entry fs.DirEntry, err error) error {
		searched++
		switch {
		case searched > maxSearched:
			return fs.SkipAll
		case err != nil || name == ".":
		case entry.IsDir() && (strings.HasPrefix(entry.Name(), ".") || strings.Count(name, "/") >= maxDepth):
			return fs.SkipDir
		case !entry.IsDir() && slices.Contains([]string{".glb", ".gltf"}, strings.ToLower(path.Ext(name))):
			names = append(names, name)
		}
		return nil
	})
	return names
}

// addModel copies a binary glTF file into the folder.
func (s *Server) addModel(w http.ResponseWriter, r *http.Request) error {
	stem := strings.TrimSuffix(r.PathValue("name"), path.Ext(r.PathValue("name")))
	stem = strings.Trim(notForName.ReplaceAllString(stem, "_"), "_-")
	if err := checkName(stem); err != nil {
		return err
	}
	data, err := readBody(w, r, maxFile)
	if err != nil {
		return err
	}
	if !gltf.IsBinary(data) {
		return fmt.Errorf("%s is not a binary glTF file: export the model as .glb, or copy a .gltf and its files into %s", r.PathValue("name"), s.folder.path)
	}
	if _, err := s.folder.save(replacing(r), file{stem + ".glb", data}); err != nil {
		return err
	}
	return reply(w, map[string]string{"asset": stem + ".glb"})
}

// replacing returns the versions that a request whose body is a file may overwrite.
func replacing(r *http.Request) (known versions) {
	_ = json.Unmarshal([]byte(r.URL.Query().Get("replace")), &known) // none, where it is absent
	return known
}

// serveAsset serves the folder's models and what the scene's objects name, and nothing else.
func (s *Server) serveAsset(w http.ResponseWriter, r *http.Request) error {
	asset, err := s.assets.Open(r.PathValue("path"))
	if err != nil {
		return err
	}
	defer asset.Close()
	w.Header().Set("Content-Security-Policy", "sandbox; default-src 'none'")
	http.ServeContent(w, r, asset.Info.Name(), asset.Info.ModTime(), asset)
	return nil
}
