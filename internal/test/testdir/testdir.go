// Package testdir finds files for tests, wherever in the module they run.
//
// It may import anything. Start with [Root].
package testdir

import (
	"os"
	"path/filepath"
	"testing"
)

// Root returns the path of the given file or folder in the checkout.
func Root(t testing.TB, elements ...string) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return filepath.Join(dir, filepath.Join(elements...))
		}
		if filepath.Dir(dir) == dir {
			t.Fatal("the test does not run inside the module")
		}
		dir = filepath.Dir(dir)
	}
}

// Shared returns the path of real data in the folder "shared" beside the checkout. That data is
// not part of the project, so the test is skipped where it is absent.
func Shared(t testing.TB, elements ...string) string {
	t.Helper()
	path := Root(t, "..", "shared", filepath.Join(elements...))
	if _, err := os.Stat(path); err != nil {
		t.Skipf("skipped: the real data at %s is absent", path)
	}
	return path
}
