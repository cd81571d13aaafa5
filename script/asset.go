package script

import (
	"io"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	lua "github.com/yuin/gopher-lua"
)

// readFile returns the bytes of a file in the scene's folder.
func (f *files) readFile(name string) ([]byte, error) {
	file, err := f.source.FS.Open(name)
	if err != nil {
		return nil, f.fileError(name, err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFile+1))
	if err != nil {
		return nil, f.fileError(name, err)
	}
	if len(data) > maxFile {
		return nil, fileerr.At(f.path(name), 0, "larger than the limit of %d MiB", maxFile>>20)
	}
	return data, nil
}

// assetKey is a key of the cache of parsed files. One file can be parsed in several ways, so kind is a nil
// pointer to the type of the result.
type assetKey struct {
	name string
	kind any
}

// loadAsset parses the file that the argument names, and returns its path and the result. The result is
// cached for the scene's life. A failure is raised at the script's line, and names the file.
func loadAsset[T any](a arg, parse func(name string, data []byte) (T, error)) (string, T) {
	key := assetKey{a.path(), (*T)(nil)}
	if known, ok := a.s.assets[key].(T); ok {
		return key.name, known
	}
	data, err := a.s.readFile(a.file())
	if err != nil {
		a.fail("%v", err)
	}
	parsed, err := parse(key.name, data)
	if err != nil {
		a.fail("%s: %v", a.s.path(key.name), err)
	}
	a.s.assets[key] = parsed
	return key.name, parsed
}

// assetField makes the field "asset" for a shape whose file clients download. The result of parse becomes
// the node's state. Setting a different file stops the playback of the previous one.
func assetField[T any](parse func(s *Scene, name string, data []byte) (T, error)) *field {
	return &field{
		name: "asset",
		get:  func(_ *Scene, n *node) lua.LValue { return lua.LString(n.look.Asset) },
		set: func(n *node, a arg) {
			name, parsed := loadAsset(a, func(name string, data []byte) (T, error) { return parse(a.s, name, data) })
			if name != n.look.Asset {
				n.stopPlayback()
				n.look.Asset, n.state, n.look.Playback.Name = name, parsed, ""
			}
		},
	}
}
