package source

import (
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// MaxWatched bounds the files of one scene that are watched. Later ones are not.
const MaxWatched = 1024

// Watchlist notices edits to the files that a script has read or looked for.
//
// It polls. For a handful of files that costs next to nothing, and unlike the systems' own notices
// it is the same for a save by renaming, a replaced folder, a link, and a network or container mount.
type Watchlist struct {
	dir string

	mu sync.Mutex
	// files has what each name was when last looked at, or nil where it was absent.
	files map[string]fs.FileInfo
	dirty bool
}

// NewWatchlist returns an empty list for a scene's folder.
func NewWatchlist(dir string) *Watchlist {
	return &Watchlist{dir: dir, files: map[string]fs.FileInfo{}}
}

// Add watches a file from now on.
func (w *Watchlist) Add(name string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if _, watched := w.files[name]; !watched && len(w.files) < MaxWatched {
		w.files[name] = w.stat(name)
	}
}

// Edited reports whether a file has changed, once all have stayed the same since the previous call.
// That keeps a half-written file from being loaded.
func (w *Watchlist) Edited() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	changed := false
	for name, old := range w.files {
		if now := w.stat(name); !same(old, now) {
			w.files[name], changed = now, true
		}
	}
	edited := w.dirty && !changed
	w.dirty = changed
	return edited
}

func (w *Watchlist) stat(name string) fs.FileInfo {
	info, err := os.Stat(filepath.Join(w.dir, filepath.FromSlash(name)))
	if err != nil {
		return nil
	}
	return info
}

func same(a, b fs.FileInfo) bool {
	if a == nil || b == nil {
		return a == b
	}
	return os.SameFile(a, b) && a.ModTime().Equal(b.ModTime()) && a.Size() == b.Size() && a.Mode() == b.Mode()
}
