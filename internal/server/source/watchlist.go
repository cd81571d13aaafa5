package source

import (
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// MaxWatched is the most files that are watched for one scene. Edits to further files go unnoticed.
const MaxWatched = 1024

// Watchlist notices edits to the files that a script has read or looked for.
//
// It polls, which costs very little for a handful of files. Unlike the operating systems' change
// notifications, polling works equally well when an editor saves by renaming, when a folder is replaced,
// through symbolic links, and on network or container mounts.
type Watchlist struct {
	dir string

	mu sync.Mutex
	// files holds each file's state at the latest check, or nil if the file was absent.
	files map[string]fs.FileInfo
	// dirty is set if the latest check found a change.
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

// Edited checks the files. It returns true if the previous call found a change and this call finds none.
// Waiting for the files to settle keeps a half-written file from being loaded.
func (w *Watchlist) Edited() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	changed := false
	for name, old := range w.files {
		if now := w.stat(name); !unchanged(old, now) {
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

// unchanged reports whether two results of Stat describe the same version of a file. Nil means absent.
func unchanged(a, b fs.FileInfo) bool {
	if a == nil || b == nil {
		return a == b
	}
	return os.SameFile(a, b) && a.ModTime().Equal(b.ModTime()) && a.Size() == b.Size() && a.Mode() == b.Mode()
}
