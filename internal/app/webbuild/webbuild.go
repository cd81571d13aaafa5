// Package webbuild builds the web pages with npm and Go into the user's cache folder. That is needed when
// the program was compiled without them, as "go install" does.
//
// It may import the rest of internal/app and internal/format, and whatever those may import. Start with
// [Pages].
package webbuild

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"time"
)

// Sources is the part of the repository that the pages are built from. The module's root package sets it.
var Sources fs.FS

// Needed is true if this program has no embedded pages. Package web sets it.
var Needed bool

// waitLimit is how long a request waits for the build.
const waitLimit = 20 * time.Second

// noTracker is the option of the pages' build that leaves out the tablets' tracker, which only Go can
// compile. It also ends the name of such a build's folder, so that a whole one is made once Go is there.
const noTracker = "--no-tracker"

// ErrBuilding is returned while the build is still running.
var ErrBuilding = errors.New("they are being built, which happens once and may take a minute")

// builder is the state of the build. All servers in the process share it.
var builder struct {
	sync.Mutex
	// log is nil until Announce has been called.
	log *slog.Logger
	// latest is nil until the pages are first requested, and again after a build has failed.
	latest *attempt
}

// attempt is one run of the build.
type attempt struct {
	cancel context.CancelFunc
	// pages and err are set before done is closed.
	done  chan struct{}
	pages fs.FS
	err   error
}

// Pages returns the pages, and builds them first unless the cache has a build of exactly these sources.
// Building only on request means that a server with only gRPC clients never runs npm. After a failed build,
// the next call tries again.
func Pages() (fs.FS, error) {
	builder.Lock()
	if builder.latest == nil {
		ctx, cancel := context.WithCancel(context.Background())
		a, log := &attempt{cancel: cancel, done: make(chan struct{})}, cmp.Or(builder.log, slog.Default())
		builder.latest = a
		go func() {
			defer close(a.done)
			a.pages, a.err = fromCache(ctx, Sources, log)
			if a.err != nil {
				builder.Lock()
				defer builder.Unlock()
				builder.latest = nil
			}
		}()
	}
	a := builder.latest
	builder.Unlock()
	select {
	case <-a.done:
		return a.pages, a.err
	case <-time.After(waitLimit):
		return nil, ErrBuilding
	}
}

// Announce sets the build's log, and tells the user if the first visit will start a build or cannot be
// served. The returned function cancels a running build, and waits until that has cleaned up.
func Announce(log *slog.Logger) (stop func()) {
	builder.Lock()
	defer builder.Unlock()
	builder.log = log
	if Needed {
		dir, cached, err := locate(Sources)
		if strings.HasSuffix(dir, noTracker) {
			log.Warn("tablets cannot use their cameras, because Go is needed to compile their tracker: put it on the PATH and start again")
		}
		if err != nil {
			log.Warn("there are no web pages, but all else works", "reason", err)
		} else if !cached {
			log.Info("this program was compiled without its web pages, and will build them once, with npm, at the first visit", "into", dir)
		}
	}
	return func() {
		builder.Lock()
		a := builder.latest
		builder.Unlock()
		if a != nil {
			a.cancel()
			<-a.done
		}
	}
}

// locate returns the pages' folder in the cache, and whether they are there already. It fails if they are
// missing and cannot be built.
func locate(sources fs.FS) (dir string, cached bool, err error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", false, fmt.Errorf(`this program was compiled without them, and has no cache to build them into (%w): use "make install"`, err)
	}
	name, err := digest(sources)
	if err != nil {
		return "", false, err
	}
	dir = filepath.Join(cache, "kiseki", "web-"+name)
	if isBuilt(dir) {
		return dir, true, nil
	}
	if _, err := exec.LookPath("go"); err != nil {
		dir += noTracker
		if isBuilt(dir) {
			return dir, true, nil
		}
	}
	if _, err := exec.LookPath("npm"); err != nil {
		return "", false, errors.New("this program was compiled without them, and needs Node.js 20 or later with npm to build them: install that and start it again, or use a release's archive")
	}
	return dir, false, nil
}

func isBuilt(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, "index.html"))
	return err == nil
}

func fromCache(ctx context.Context, sources fs.FS, log *slog.Logger) (fs.FS, error) {
	dir, cached, err := locate(sources)
	if err != nil || cached {
		return os.DirFS(dir), err
	}
	log.Info("building the web pages with npm, which happens once and may take a minute", "into", dir)
	if err := build(ctx, sources, dir); err != nil {
		log.Warn("cannot build the web pages", "error", err)
		return nil, fmt.Errorf("they cannot be built: %w", err)
	}
	log.Info("the web pages are built")
	return os.DirFS(dir), nil
}

// digest hashes the sources' names and contents, so that each version gets its own folder in the cache.
func digest(sources fs.FS) (string, error) {
	hash := sha256.New()
	err := fs.WalkDir(sources, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := fs.ReadFile(sources, name)
		fmt.Fprintf(hash, "%q %d %s", name, len(data), data)
		return err
	})
	return fmt.Sprintf("%.8x", hash.Sum(nil)), err
}

// build builds in a temporary folder beside dir and renames the result, so that dir is never half built.
func build(ctx context.Context, sources fs.FS, dir string) error {
	if err := os.MkdirAll(filepath.Dir(dir), 0o755); err != nil {
		return err
	}
	work, err := os.MkdirTemp(filepath.Dir(dir), "building-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(work)
	if err := os.CopyFS(work, sources); err != nil {
		return err
	}
	bundle := []string{"node", "tools/build.mjs"}
	if strings.HasSuffix(dir, noTracker) {
		bundle = append(bundle, noTracker)
	}
	for _, args := range [][]string{{"npm", "ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"}, bundle} {
		cmd := exec.CommandContext(ctx, args[0], args[1:]...)
		cmd.Dir, cmd.WaitDelay = filepath.Join(work, "web"), time.Second
		if out, err := cmd.CombinedOutput(); err != nil {
			return fmt.Errorf("%s %s: %w: %s", args[0], args[1], err, out[max(len(out)-1000, 0):])
		}
	}
	// Another process may have finished first. If not, remove anything that a cache cleaner left of dir.
	if isBuilt(dir) {
		return nil
	}
	return errors.Join(os.RemoveAll(dir), os.Rename(filepath.Join(work, "web", "dist"), dir))
}
