package script

import (
	"errors"
	"io/fs"
	"path"
	"path/filepath"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/text"
	lua51 "github.com/kiseki-mr/kiseki/internal/lua"
	lua "github.com/yuin/gopher-lua"
)

// files is what a scene has read from its folder.
type files struct {
	source Source
	// modules holds what each required file returned, or nil while it is still running.
	modules map[string]lua.LValue
	clips   map[*lua.LTable]*clip
	assets  map[assetKey]any
}

func newFiles(source Source) files {
	return files{source, map[string]lua.LValue{}, map[*lua.LTable]*clip{}, map[assetKey]any{}}
}

// path returns a file's name as errors give it.
func (f *files) path(name string) string {
	return filepath.Join(f.source.Dir, filepath.FromSlash(name))
}

func (f *files) mainPath() string { return f.path(f.source.Main) }

// fileError words a failure to read a file without the name of the system call.
func (f *files) fileError(name string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	return &fileerr.Error{File: f.path(name), Err: err}
}

// readText returns a file as UTF-8 with plain line ends.
func (f *files) readText(name string) (string, error) {
	data, err := f.readFile(name)
	if err != nil {
		return "", err
	}
	data, err = text.Plain(data)
	if err != nil {
		return "", fileerr.At(f.path(name), 0, "%w", err).WithRemedy("save it as UTF-8")
	}
	return string(data), nil
}

func (s *Scene) compile(name string) (*lua.LFunction, error) {
	text, err := s.readText(name)
	if err != nil {
		return nil, err
	}
	fn, err := s.vm.Compile(s.path(name), text)
	if syntax, ok := errors.AsType[*lua51.Error](err); ok {
		return nil, errorAt(syntax.Place, syntax.Err)
	}
	return fn, err
}

// path returns the argument as a clean path inside the scene's folder.
func (a arg) path() string {
	name := path.Clean(strings.ReplaceAll(a.text(1024), `\`, "/"))
	if !fs.ValidPath(name) || name == "." || strings.Contains(name, ":") {
		a.want("a path inside the scene's folder")
	}
	return name
}

// file returns the argument as the path of a file that exists.
func (a arg) file() string {
	name := a.path()
	info, err := fs.Stat(a.s.source.FS, name)
	if err != nil {
		a.fail("%v", a.s.fileError(name, err))
	}
	if !info.Mode().IsRegular() {
		a.fail("%s is not a file", a.s.path(name))
	}
	return name
}

func require(c call) int {
	s, name := c.s, c.arg(1, "the name").path()
	file := findModule(c, name)
	value, known := s.modules[file]
	if known && value == nil {
		c.fail("%s requires itself, directly or through other files", s.path(file))
	}
	if known {
		return c.result(value)
	}
	fn, err := s.compile(file)
	if err != nil {
		c.L.Error(lua.LString(err.Error()), 0)
	}
	s.modules[file] = nil
	defer func() {
		if s.modules[file] == nil { // it failed, and may be tried again
			delete(s.modules, file)
		}
	}()
	c.L.Push(fn)
	c.L.Push(lua.LString(name))
	c.L.Call(1, 1)
	value = c.L.Get(-1)
	if value == lua.LNil {
		value = lua.LTrue
	}
	s.modules[file] = value
	return c.result(value)
}

func findModule(c call, name string) string {
	nested := strings.ReplaceAll(strings.TrimSuffix(name, ".lua"), ".", "/")
	for _, file := range []string{nested + ".lua", strings.TrimSuffix(name, ".lua") + ".lua", nested + "/init.lua"} {
		if _, loaded := c.s.modules[file]; loaded {
			return file
		}
		if !fs.ValidPath(file) {
			continue
		}
		_, err := fs.Stat(c.s.source.FS, file)
		if err == nil {
			return file
		}
		if !errors.Is(err, fs.ErrNotExist) {
			c.fail("%v", c.s.fileError(file, err))
		}
	}
	c.fail("there is no %s (only files in the scene's folder can be required)", c.s.path(nested+".lua"))
	return ""
}
