package source

import (
	"errors"
	"io/fs"
	"os"

	"github.com/kiseki-mr/kiseki/examples"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
)

var errSpecial = errors.New("not an ordinary file")

// Folder is a scene's files. Nothing outside the folder can be reached through it, by a link or
// otherwise.
type Folder struct {
	Source *seam.Source
	// Opening, where set, is told each name before it is opened.
	Opening func(name string)
}

// Open opens a file. It looks the folder up afresh, since a deployment may have replaced it.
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
	// Opening a pipe would block for ever.
	if info, err := root.Stat(name); err == nil && !info.Mode().IsRegular() && !info.IsDir() {
		return nil, &fs.PathError{Op: "open", Path: name, Err: errSpecial}
	}
	return root.FS().Open(name)
}
