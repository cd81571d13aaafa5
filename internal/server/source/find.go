// Package source deals with a scene's files. It finds the scenes that the user names, confines reads to a
// scene's folder, decides which files clients may download, notices edits, and replaces its anchor.
//
// It may import the rest of internal/server, script, internal/wire, internal/content and internal/format,
// and whatever those may import. It also imports examples, for the built-in scenes. Start with [Find] and
// [Folder].
package source

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/kiseki-mr/kiseki/examples"
	"github.com/kiseki-mr/kiseki/internal/format/atomicfile"
	"github.com/kiseki-mr/kiseki/internal/format/text"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
)

const mainFile = "main.lua"

// Find returns the scenes at the given paths. Each path is a script or a folder. With no paths it returns
// the built-in examples.
func Find(paths []string) ([]*seam.Source, error) {
	if len(paths) == 0 {
		return builtin()
	}
	var sources []*seam.Source
	files := map[string]string{}
	for _, path := range paths {
		scripts, err := scriptsAt(path)
		if err != nil {
			return nil, err
		}
		for _, file := range scripts {
			source, err := fromFile(file)
			if err != nil {
				return nil, err
			}
			if other, taken := files[source.Name]; taken && atomicfile.SameFile(other, file) {
				continue
			} else if taken {
				return nil, fmt.Errorf("%s and %s would both be the scene %q: rename one", other, file, source.Name)
			}
			files[source.Name], sources = file, append(sources, source)
		}
	}
	return sources, nil
}

func builtin() ([]*seam.Source, error) {
	mains, err := fs.Glob(examples.Scenes(), "*/"+mainFile)
	var sources []*seam.Source
	for _, main := range mains {
		name := strings.TrimSuffix(main, "/"+mainFile)
		sources = append(sources, &seam.Source{Name: name, Dir: name, Builtin: true, Main: mainFile})
	}
	return sources, err
}

// fromFile returns the scene whose main script is file. The scene is named after the script, or after its
// folder if the script is main.lua.
func fromFile(file string) (*seam.Source, error) {
	absolute, err := filepath.Abs(file)
	if err != nil {
		return nil, err
	}
	name := strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))
	if filepath.Base(file) == mainFile {
		name = filepath.Base(filepath.Dir(absolute))
	}
	// If the script is a symbolic link, the scene's folder is the one that holds the link's target.
	if info, err := os.Lstat(file); err == nil && info.Mode()&fs.ModeSymlink != 0 {
		file, err = filepath.EvalSymlinks(file)
		if err != nil {
			return nil, err
		}
	}
	if !utf8.ValidString(name+file) || name == "" || strings.ContainsAny(name, `/\`) {
		return nil, fmt.Errorf("%q does not give a scene a usable name: rename or move it", file)
	}
	return &seam.Source{Name: name, Dir: filepath.Dir(file), Main: filepath.Base(file)}, nil
}

// scriptsAt returns the main scripts at a path. A file is its own main script, and a folder's is its
// main.lua. A folder without a main.lua gives each of its scripts that is not a module, and the main.lua of
// each subfolder.
func scriptsAt(path string) ([]string, error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("%s does not exist: name a scene's script or folder, or start one with \"mrserver new DIR\"", path)
	case err != nil:
		return nil, err
	case !info.IsDir() && !isLua(path):
		return nil, fmt.Errorf("%s is not a .lua script or a folder", path)
	case !info.IsDir():
		return []string{path}, nil
	case isFile(filepath.Join(path, mainFile)):
		return []string{filepath.Join(path, mainFile)}, nil
	}
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, err
	}
	var loose, nested []string
	for _, entry := range entries {
		switch file := filepath.Join(path, entry.Name()); {
		case strings.HasPrefix(entry.Name(), "."):
		case isLua(file) && isFile(file):
			loose = append(loose, file)
		case isFile(filepath.Join(file, mainFile)):
			nested = append(nested, filepath.Join(file, mainFile))
		}
	}
	loose, err = withoutModules(loose)
	if err != nil {
		return nil, err
	}
	if len(loose)+len(nested) == 0 {
		return nil, fmt.Errorf("%s holds no scene: it needs a %s, or other scripts that are not modules; \"mrserver new DIR\" starts one", path, mainFile)
	}
	return append(loose, nested...), nil
}

var (
	// requireCall matches a call of require outside a line comment, and captures the module's name.
	requireCall = regexp.MustCompile(`(?m)^(?:[^-\n]|-[^-\n])*?\brequire\s*\(?\s*["']([^"']+)["']`)
	// moduleMark matches a line that shows a script is not a scene. A module or a clip returns a value at
	// its top level, and a file of editor annotations starts with ---@meta.
	moduleMark = regexp.MustCompile(`(?m)^(return\b[ \t]*[^\s;-]|---@meta\b)`)
)

// withoutModules removes the clips and modules from a folder's scripts, which leaves its scenes.
func withoutModules(files []string) ([]string, error) {
	modules := map[string]bool{}
	for _, file := range files {
		data, err := os.ReadFile(file)
		if err != nil {
			return nil, err
		}
		code := text.UnixLines(text.Decode(data))
		modules[file] = modules[file] || moduleMark.Match(code)
		for _, match := range requireCall.FindAllSubmatch(code, -1) {
			modules[filepath.Join(filepath.Dir(file), string(match[1])+".lua")] = true
		}
	}
	return slices.DeleteFunc(files, func(file string) bool { return modules[file] }), nil
}

func isLua(path string) bool { return strings.EqualFold(filepath.Ext(path), ".lua") }

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
