package webbuild

import (
	"io/fs"
	"log/slog"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/kiseki-mr/kiseki/internal/test/testwait"
)

// project is an npm project with no dependencies, whose build writes one page.
func project(page string) fs.FS {
	return fstest.MapFS{
		"web/package.json":      {Data: []byte(`{"name":"p"}`)},
		"web/package-lock.json": {Data: []byte(`{"name":"p","lockfileVersion":3,"packages":{"":{"name":"p"}}}`)},
		"web/tools/build.mjs":   {Data: []byte(`import fs from "node:fs"; fs.mkdirSync("dist"); fs.writeFileSync("dist/index.html", ` + page + `);`)},
	}
}

func TestPagesAreBuiltOnceForEachVersionOfTheSources(t *testing.T) {
	cache, log := t.TempDir(), testwait.NewLog(t)
	t.Setenv("XDG_CACHE_HOME", cache)
	t.Setenv("HOME", cache)
	t.Setenv("npm_config_update_notifier", "false")
	page := func(sources fs.FS) string {
		pages, err := fromCache(t.Context(), sources, slog.New(slog.NewTextHandler(log, nil)))
		if err != nil {
			return err.Error()
		}
		text, err := fs.ReadFile(pages, "index.html")
		testwait.Must(t, err)
		return string(text)
	}
	if got := page(project(`"one"`)); got != "one" || !strings.Contains(log.String(), "building the web pages") {
		t.Errorf("got %q", got)
	}
	if got := page(project(`missing`)); !strings.Contains(got, "missing is not defined") {
		t.Errorf("a failed build gives %q", got)
	}
	t.Setenv("PATH", "")
	if cached, other := page(project(`"one"`)), page(project(`"two"`)); cached != "one" || !strings.Contains(other, "needs Node.js") {
		t.Errorf("without Node: %q and %q", cached, other)
	}
	dir, err := os.UserCacheDir()
	testwait.Must(t, err)
	if left, _ := os.ReadDir(dir + "/kiseki"); len(left) != 1 {
		t.Errorf("the cache holds %v", left)
	}
}

func TestWithoutGoThePagesAreBuiltWithoutTheTrackerUntilGoIsThere(t *testing.T) {
	cache, bin := t.TempDir(), t.TempDir()
	t.Setenv("XDG_CACHE_HOME", cache)
	t.Setenv("HOME", cache)
	t.Setenv("npm_config_update_notifier", "false")
	for _, tool := range []string{"node", "npm"} {
		path, err := exec.LookPath(tool)
		testwait.Must(t, err)
		testwait.Must(t, os.Symlink(path, filepath.Join(bin, tool)))
	}
	for _, c := range []struct{ path, options string }{{bin, "--no-tracker"}, {os.Getenv("PATH"), ""}, {bin, ""}} {
		t.Setenv("PATH", c.path)
		pages, err := fromCache(t.Context(), project(`process.argv.slice(2).join()`), slog.New(slog.DiscardHandler))
		testwait.Must(t, err)
		if got, err := fs.ReadFile(pages, "index.html"); err != nil || string(got) != c.options {
			t.Errorf("with the PATH %s, the build had the options %q, %v", c.path, got, err)
		}
	}
}
