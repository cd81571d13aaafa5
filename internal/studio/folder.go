package studio

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// maxFile is the size of the largest file that is read from the folder. It also limits takes and models.
const maxFile = 256 << 20

// folder is the scene's folder. Nothing outside it can be reached, even through a symbolic link. That is
// why it does not write through package atomicfile, which follows links.
type folder struct {
	root *os.Root
	path string
	// saveMu is held from a save's check for conflicts until its last write.
	saveMu sync.Mutex
}

// file is a slash-separated name in the folder, with its content.
type file struct {
	name string
	data []byte
}

// versions gives the version of each file by its name.
type versions map[string]string

// version returns a short hash of a file's content.
func version(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:10])
}

func openFolder(dir string) (*folder, error) {
	absolute, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	root, err := os.OpenRoot(absolute)
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w; name a scene's folder, or start one with \"mrserver new DIR\"", dir, cause(err))
	}
	return &folder{root: root, path: absolute}, nil
}

func (f *folder) name() string { return filepath.Base(f.path) }

// read returns a regular file's content.
func (f *folder) read(name string) ([]byte, error) {
	info, err := f.root.Stat(name)
	switch {
	case err != nil:
		return nil, fmt.Errorf("cannot read %s: %w", name, cause(err))
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file: move it, or choose another name", name)
	case info.Size() > maxFile:
		return nil, fmt.Errorf("%s is over the studio's limit of %d MiB", name, maxFile>>20)
	}
	data, err := f.root.ReadFile(name)
	if err != nil {
		return nil, fmt.Errorf("cannot read %s: %w", name, cause(err))
	}
	return data, nil
}

// list returns the names of a directory's files that end in suffix, with the suffix removed. It skips
// hidden files.
func (f *folder) list(dir, suffix string) (names []string) {
	entries, _ := fs.ReadDir(f.root.FS(), dir) // one that is absent holds nothing
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(entry.Name(), suffix); ok && !entry.IsDir() && !strings.HasPrefix(name, ".") {
			names = append(names, name)
		}
	}
	return names
}

// save writes files in order, and returns their new versions. It overwrites a file only if its present
// version is in known, which holds what the page has opened or saved and what the author has agreed to
// replace. If any other file is in the way, it writes nothing, and the error lists the conflicts.
func (f *folder) save(known versions, files ...file) (versions, error) {
	f.saveMu.Lock()
	defer f.saveMu.Unlock()
	saved, conflicts := versions{}, versions{}
	var changed []file
	for _, each := range files {
		saved[each.name] = version(each.data)
		old, err := f.read(each.name)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		present := version(old)
		if err == nil && present == saved[each.name] {
			continue
		}
		if err == nil && present != known[each.name] {
			conflicts[each.name] = present
		}
		changed = append(changed, each)
	}
	if len(conflicts) > 0 {
		names := strings.Join(slices.Sorted(maps.Keys(conflicts)), ", ")
		return nil, &problem{status: http.StatusConflict, Message: "this would overwrite " + names, Conflicts: conflicts}
	}
	return saved, f.write(changed...)
}

// write replaces files without checking their versions. It writes all of them to temporary files before it
// renames the first, so that a full disk cannot leave a mix of old and new files.
func (f *folder) write(files ...file) error {
	temporaries := make([]string, len(files))
	for i, each := range files {
		temporaries[i] = path.Join(path.Dir(each.name), ".tmp-"+rand.Text())
		defer func() { _ = f.root.Remove(temporaries[i]) }()
		err := f.create(temporaries[i], bytes.NewReader(each.data))
		old, statErr := f.root.Stat(each.name)
		if err == nil && statErr == nil {
			err = f.root.Chmod(temporaries[i], old.Mode().Perm())
		}
		if err != nil {
			return f.writeError(each.name, err)
		}
	}
	for i, each := range files {
		if err := f.root.Rename(temporaries[i], each.name); err != nil {
			return f.writeError(each.name, err)
		}
	}
	return nil
}

// create writes a file that must not exist yet, and syncs it to the disk.
func (f *folder) create(name string, content io.Reader) error {
	out, err := f.root.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = io.Copy(out, content)
	return cmp.Or(err, out.Sync(), out.Close())
}

func (f *folder) writeError(name string, err error) error {
	return refuse(http.StatusInternalServerError, "cannot write %s: %v; check that %s is there, can be written to and has room", name, cause(err), f.path)
}

// cause returns an error without the system call and the path that package os adds.
func cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}
