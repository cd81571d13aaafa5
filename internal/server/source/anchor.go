package source

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/atomicfile"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
)

// maxAnchorFile is the size of the largest file that a script can read, and so take its anchor from.
const maxAnchorFile = 64 << 20

// AnchorFile is the file in a scene's folder that holds its anchor. Each version that is replaced stays beside
// it: those of room.json are room.old-1.json, room.old-2.json and so on. Its caller must let only one
// goroutine at a time replace it.
type AnchorFile struct {
	Source *seam.Source
	// Name is the file's path in the scene's folder.
	Name string
	// Default is the anchor that the scene has while the file does not exist.
	Default []byte
}

// Path returns where the file is on disk.
func (a AnchorFile) Path() string { return a.path(a.Name) }

func (a AnchorFile) path(name string) string {
	return filepath.Join(a.Source.GetDir(), filepath.FromSlash(name))
}

// Exists reports whether the file is there.
func (a AnchorFile) Exists() bool {
	_, err := os.Stat(a.Path())
	return err == nil
}

// Is reports whether two scenes take their anchor from one file, which need not exist yet.
func (a AnchorFile) Is(b AnchorFile) bool {
	return atomicfile.SameFile(a.Path(), b.Path()) ||
		path.Base(a.Name) == path.Base(b.Name) && atomicfile.SameFile(filepath.Dir(a.Path()), filepath.Dir(b.Path()))
}

// Read returns the file's content, or the default. It fails for a file that cannot be replaced, as far as
// that shows without writing.
func (a AnchorFile) Read() ([]byte, error) {
	if !hasExtension(a.Name, ".json") {
		return nil, fileerr.At(a.Path(), 0, "an anchor is saved as JSON").WithRemedy("name a file that ends in .json in scene.anchor")
	}
	data, err := a.ReadVersion(a.Name)
	if errors.Is(err, fs.ErrNotExist) {
		return a.Default, nil
	}
	if info, statErr := os.Stat(a.Path()); err == nil && statErr == nil && info.Mode().Perm()&0o222 == 0 {
		return nil, fileerr.At(a.Path(), 0, "it is read-only").WithRemedy("let the server's user write to it")
	}
	return data, err
}

// ReadVersion returns the content of the file or of one of its earlier versions, by name. Like a script, it
// follows no link out of the scene's folder.
func (a AnchorFile) ReadVersion(name string) ([]byte, error) {
	file, err := Folder{Source: a.Source}.Open(name)
	if err != nil {
		return nil, fileerr.In(a.path(name), withoutPath(err))
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxAnchorFile+1))
	if len(data) > maxAnchorFile {
		err = fmt.Errorf("larger than the limit of %d MiB", maxAnchorFile>>20)
	}
	return data, fileerr.In(a.path(name), withoutPath(err))
}

// Previous returns the name of the version that was replaced last, or "" if there is none.
func (a AnchorFile) Previous() string {
	if number := a.lastNumber(); number > 0 {
		return a.oldName(number)
	}
	return ""
}

func (a AnchorFile) oldPrefix() string { return strings.TrimSuffix(a.Name, path.Ext(a.Name)) + ".old-" }

func (a AnchorFile) oldName(number int) string { return a.oldPrefix() + strconv.Itoa(number) + ".json" }

// lastNumber returns the highest number among the earlier versions, or 0.
func (a AnchorFile) lastNumber() (last int) {
	dir := path.Dir(a.Name)
	entries, _ := fs.ReadDir(Folder{Source: a.Source}, dir) // in a folder that cannot be listed, keep refuses to overwrite
	for _, entry := range entries {
		name := path.Join(dir, entry.Name())
		number, err := strconv.ParseInt(strings.TrimSuffix(strings.TrimPrefix(name, a.oldPrefix()), ".json"), 10, 31)
		if err == nil && name == a.oldName(int(number)) {
			last = max(last, int(number))
		}
	}
	return last
}

// Replace keeps old, which [AnchorFile.Read] returned, as the latest earlier version, and then gives the file
// its new content. After a failure the folder has the files that it had.
func (a AnchorFile) Replace(old, data []byte) error {
	if err := a.makeFolder(); err != nil {
		return fileerr.At("", 0, "cannot make %s: %w", filepath.Dir(a.Path()), withoutPath(err))
	}
	kept := a.path(a.oldName(a.lastNumber() + 1))
	if err := keep(kept, old); err != nil {
		return fileerr.At("", 0, "cannot write in %s: %w", filepath.Dir(kept), withoutPath(err))
	}
	err := atomicfile.Write(a.Path(), data)
	if err != nil {
		_ = os.Remove(kept) // if this fails too, there is a spare copy
	}
	return err
}

// makeFolder makes the folder that the file is to be in, if the script names one that is not there yet.
func (a AnchorFile) makeFolder() error {
	root, err := os.OpenRoot(a.Source.GetDir())
	if err != nil {
		return err
	}
	defer root.Close()
	return root.MkdirAll(filepath.FromSlash(path.Dir(a.Name)), 0o777)
}

// keep writes a file that must not exist yet, and returns once it is on disk.
func keep(path string, data []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		_ = os.Remove(path) // it is incomplete, and the first error says why
		return err
	}
	return nil
}

// withoutPath drops the system call and its path from an error, for a message that names the file itself.
func withoutPath(err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return cause.Err
	}
	return err
}
