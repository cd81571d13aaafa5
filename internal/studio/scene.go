package studio

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io/fs"
	"net/http"
	"path"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/gltf"
	"github.com/kiseki-mr/kiseki/tracker"
)

const (
	mainScript = "main.lua"
	// The search for models stops after this many entries and at this depth, because the folder may be as
	// large as a home directory.
	maxSearched, maxDepth = 5000, 3
)

func (s *Server) routeScene() {
	s.handle("POST /api/scene", s.describeScene)
	s.handle("POST /api/models/{name}", s.addModel)
	s.handle("GET /api/assets/{path...}", s.serveAsset)
}

// script returns the name and the text of the scene's script. That is main.lua, or else the first script
// that is not a module. If there is none, it returns "main.lua" and nil.
func (s *Server) script() (name string, text []byte) {
	name = mainScript
	if _, err := s.folder.root.Lstat(name); err != nil {
		name = cmp.Or(s.config.FindScript(s.folder.path), mainScript)
	}
	text, _ = s.folder.read(name)
	return name, text
}

// describeScene runs the script's start, and sends the scene's objects, its anchor's markers and the
// folder's models.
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
		"script": shot.Script, "error": shot.Error, "objects": append([]json.RawMessage{}, shot.Objects...),
		"anchor": markers, "models": s.folder.models(),
	})
}

// anchor returns the scene's own anchor from the latest snapshot, or nil if the scene uses the default
// sheet.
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
	if _, err := s.folder.save(replaceableVersions(r), file{stem + ".glb", data}); err != nil {
		return err
	}
	return reply(w, map[string]string{"asset": stem + ".glb"})
}

// replaceableVersions returns the versions of files that an upload may overwrite. They come in ?replace,
// since the body is the file itself.
func replaceableVersions(r *http.Request) (known versions) {
	_ = json.Unmarshal([]byte(r.URL.Query().Get("replace")), &known) // none, where it is absent
	return known
}

// serveAsset serves the folder's models and what the scene's objects name, and nothing else.
func (s *Server) serveAsset(w http.ResponseWriter, r *http.Request) error {
	asset, info, err := s.openAsset(r.PathValue("path"))
	if err != nil {
		return err
	}
	defer asset.Close()
	w.Header().Set("Content-Security-Policy", "sandbox; default-src 'none'")
	http.ServeContent(w, r, info.Name(), info.ModTime(), asset)
	return nil
}
