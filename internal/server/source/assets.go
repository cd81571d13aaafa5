package source

import (
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/kiseki-mr/kiseki/internal/format/gltf"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
)

// maxAsset is the size of the largest file that is served, in bytes.
const maxAsset = 1 << 30

// ErrTooLarge is returned for an asset that is over the limit.
var ErrTooLarge = fmt.Errorf("is over the limit of %d MiB for an asset", maxAsset>>20)

// Asset is an open file.
type Asset struct {
	io.ReadSeekCloser
	Info fs.FileInfo
}

// Assets are the files of a scene that its clients may download: the files that its objects name, and the
// buffers and images that the glTF models among them refer to. Scripts and stores are never assets.
type Assets struct {
	folder Folder
	named  func() []string

	mu     sync.Mutex
	models map[string]model
}

// model caches the list of files that a glTF file refers to. info identifies the version that was read.
type model struct {
	info  fs.FileInfo
	needs []string
}

// NewAssets returns a scene's assets. named must return the files that the scene's objects have named so
// far.
func NewAssets(source *seam.Source, named func() []string) *Assets {
	return &Assets{folder: Folder{Source: source}, named: named, models: map[string]model{}}
}

// Open opens an asset. For a file that is not an asset it returns [fs.ErrNotExist].
func (a *Assets) Open(name string) (Asset, error) {
	named := a.named()
	needs := func(other string) bool { return slices.Contains(a.dependencies(other), name) }
	if hasExtension(name, ".lua", ".db") || !slices.Contains(named, name) && !slices.ContainsFunc(named, needs) {
		return Asset{}, fs.ErrNotExist
	}
	return a.open(name)
}

// Peek returns the first MiB of any file in the scene's folder, or nil if it cannot be opened. The file
// need not be an asset, so the result must not be sent to a client.
func (a *Assets) Peek(name string) []byte {
	file, err := a.open(name)
	if err != nil {
		return nil
	}
	defer file.Close()
	data, _ := io.ReadAll(io.LimitReader(file, 1<<20)) // the caller's parser reports a short read
	return data
}

func (a *Assets) open(name string) (Asset, error) {
	file, err := a.folder.Open(name)
	if err != nil {
		return Asset{}, err
	}
	info, err := file.Stat()
	content, seeks := file.(io.ReadSeekCloser)
	switch {
	case err != nil:
	case !seeks || info.IsDir():
		err = errSpecial
	case info.Size() > maxAsset:
		err = ErrTooLarge
	default:
		return Asset{content, info}, nil
	}
	_ = file.Close() // it was only read
	return Asset{}, err
}

// dependencies returns the files that a glTF model refers to. For any other asset it returns nil.
func (a *Assets) dependencies(name string) []string {
	if !hasExtension(name, ".gltf", ".glb", ".vrm") {
		return nil
	}
	file, err := a.open(name)
	if err != nil {
		return nil
	}
	defer file.Close()
	a.mu.Lock()
	defer a.mu.Unlock()
	m, known := a.models[name]
	if !known || m.info.Size() != file.Info.Size() || !m.info.ModTime().Equal(file.Info.ModTime()) {
		m = model{file.Info, references(file, path.Dir(name))}
		a.models[name] = m
	}
	return m.needs
}

// references returns the paths of the files that a model in dir refers to.
func references(file io.Reader, dir string) []string {
	names, _ := gltf.ReadFiles(file) // a file that is not valid glTF refers to nothing
	for i, name := range names {
		names[i] = path.Join(dir, name)
	}
	return names
}

func hasExtension(name string, extensions ...string) bool {
	return slices.Contains(extensions, strings.ToLower(path.Ext(name)))
}
