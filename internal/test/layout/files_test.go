package layout

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testdir"
	"github.com/kiseki-mr/kiseki/internal/test/testwait"
)

// sources returns the contents of the files under dir whose names end in suffix, by their paths in the
// checkout.
func sources(t *testing.T, dir, suffix string) map[string][]byte {
	root, found := os.DirFS(testdir.Root(t)), map[string][]byte{}
	testwait.Must(t, fs.WalkDir(root, dir, func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case entry.IsDir() && slices.Contains([]string{".git", "node_modules", "testdata", "dist"}, entry.Name()):
			return fs.SkipDir
		case strings.HasSuffix(name, suffix):
			found[name], err = fs.ReadFile(root, name)
		}
		return err
	}))
	if len(found) == 0 {
		t.Fatalf("%s has no %s files", dir, suffix)
	}
	return found
}

// goFile is a parsed file. Build tags are ignored, so the files of every system and build are among them.
type goFile struct {
	*ast.File
	name string
}

func (f goFile) dir() string  { return path.Dir(f.name) }
func (f goFile) isTest() bool { return strings.HasSuffix(f.name, "_test.go") }

func goFiles(t *testing.T) (files []goFile, positions *token.FileSet) {
	positions = token.NewFileSet()
	for name, source := range sources(t, ".", ".go") {
		file, err := parser.ParseFile(positions, name, source, parser.ParseComments|parser.SkipObjectResolution)
		testwait.Must(t, err)
		files = append(files, goFile{file, name})
	}
	return files, positions
}

// under reports whether name is one of the folders or lies in one.
func under(name string, folders ...string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool { return strings.HasPrefix(name+"/", folder+"/") })
}
