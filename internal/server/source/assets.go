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

// maxAsset is the most bytes in a file that is served.
const maxAsset = 1 << 30

// ErrTooLarge is returned for an asset that is over the limit.
var ErrTooLarge = fmt.Errorf("is over the limit of %d MiB for an asset", maxAsset>>20)

// Asset is an open file.
type Asset struct {
	io.ReadSeekCloser
	Info fs.FileInfo
}

// Assets are the files of a scene that its clients may have: those that its objects name, and the
// buffers and images of the glTF models among them. Scripts and stores never are.
type Assets struct {
	folder Folder
	named  func() []string

	mu     sync.Mutex
	models map[string]model
}

// model is the files that a glTF file needed when it was as info says.
type model struct {
	info  fs.FileInfo
	needs []string
}

// NewAssets returns a scene's assets. named gives the files that its objects have named so far.
func NewAssets(source *seam.Source, named func() []string) *Assets {
	return &Assets{folder: Folder{Source: source}, named: named, models: map[string]model{}}
}

// Open opens an asset.
func (a *Assets) Open(name string) (Asset, error) {
	named := a.named()
	needs := func(other string) bool { return slices.Contains(a.companions(other), name) }
	if hasExtension(name, ".lua", ".db") || !slices.Contains(named, name) && !slices.ContainsFunc(named, needs) {
		return Asset{}, fs.ErrNotExist
	}
	return a.open(name)
}

// Peek returns the start of a file that is for the server's own use, or nothing where there is none.
func (a *Assets) Peek(name string) []byte {
	file, err := a.open(name)
	if err != nil {
		return nil
	}
	defer file.Close()
	data, _ := io.ReadAll(io.LimitReader(file, 1<<20)) // its reader finds what is missing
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

// companions returns the files that a model needs, and nothing for any other asset.
func (a *Assets) companions(name string) []string {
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
	names, _ := gltf.ReadFiles(file) // a file that is no model needs no others
	for i, name := range names {
		names[i] = path.Join(dir, name)
	}
	return names
}

func hasExtension(name string, extensions ...string) bool {
	return slices.Contains(extensions, strings.ToLower(path.Ext(name)))
}
