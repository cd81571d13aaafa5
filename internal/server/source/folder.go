package source

import (
	"errors"
	"io/fs"
	"os"

	"github.com/kiseki-mr/kiseki/examples"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
)

var errSpecial = errors.New("not an ordinary file")

// Folder is a scene's folder as an [fs.FS]. No path or symbolic link can reach a file outside it.
type Folder struct {
	Source *seam.Source
	// Opening, if set, is called with each name before the file is opened. It is not called for a built-in
	// scene, whose files cannot change.
	Opening func(name string)
}

// Open opens a file. It opens the folder anew each time, because a deployment may have replaced it.
func (f Folder) Open(name string) (fs.File, error) {
	if !fs.ValidPath(name) {
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrInvalid}
	}
	if f.Source.GetBuiltin() {
		return examples.Scenes().Open(f.Source.GetDir() + "/" + name)
	}
	if f.Opening != nil {
		f.Opening(name)
	}
	root, err := os.OpenRoot(f.Source.GetDir())
	if err != nil {
		return nil, err
	}
	defer root.Close()
	// Refuse special files, because opening a named pipe would block forever.
	if info, err := root.Stat(name); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return nil, &fs.PathError{Op: "open", Path: name, Err: errSpecial}
	}
	return root.FS().Open(name)
}
