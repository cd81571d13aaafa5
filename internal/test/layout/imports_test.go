package layout

import (
	"os"
	"path"
	"regexp"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testdir"
	"github.com/kiseki-mr/kiseki/internal/test/testwait"
)

const module = "github.com/kiseki-mr/kiseki"

// mayImport lists, for each folder of internal/, the folders of ours that its packages may import
// beside their own. Test files may import anything, and so may internal/test.
var mayImport = map[string][]string{
	"internal/format":  {"motion"},
	"internal/lua":     {},
	"internal/content": {"motion", "internal/format"},
	"internal/wire":    {"motion", "api", "content"},
	"internal/server":  {"motion", "api", "content", "script", "internal/wire", "internal/content", "internal/format"},
	"internal/client":  {"motion", "api", "internal/wire"},
	"internal/camera":  {"motion", "tracker", "internal/format"},
	"internal/studio":  {"motion", "tracker", "recorder", "content", "internal/camera", "internal/content", "internal/format"},
	"internal/app":     {"internal/format"},
}

// exceptions are single packages that may import one package more.
var exceptions = map[string]string{
	// Its result is a vector.Drawing. That type is a part of the public API, so it cannot move.
	"internal/content/svg": "content/vector",
	// It serves the built-in scenes, which are files embedded in that package.
	"internal/server/source": "examples",
}

// allowed reports whether the package in the folder from may import the one in the folder to.
func allowed(from, to string) bool {
	if under(from, "internal/test") {
		return true
	}
	for folder, others := range mayImport {
		if under(from, folder) {
			return under(to, folder) || under(to, others...) || exceptions[from] == to
		}
	}
	return !under(to, "internal/test")
}

func TestInternalHoldsOnlyTheFoldersOfTheTable(t *testing.T) {
	entries, err := os.ReadDir(testdir.Root(t, "internal"))
	testwait.Must(t, err)
	for _, entry := range entries {
		if _, listed := mayImport["internal/"+entry.Name()]; !listed && entry.Name() != "test" {
			t.Errorf("internal/%s is not in the table: move it into the folder of its subject", entry.Name())
		}
	}
}

func TestGoImportsFollowTheTable(t *testing.T) {
	files, _ := goFiles(t)
	for _, file := range files {
		for _, spec := range file.Imports {
			imported := strings.Trim(spec.Path.Value, `"`)
			if (imported == "C" || under(imported, "gocv.io")) && !under(file.name, "tracker/opencv") {
				t.Errorf("%s imports %s, but cgo belongs under tracker/opencv", file.name, imported)
			}
			to := path.Clean("." + strings.TrimPrefix(imported, module))
			if under(imported, module) && !file.isTest() && !allowed(file.dir(), to) {
				t.Errorf("%s may not import %s", file.name, to)
			}
		}
	}
}

// mayImportInWeb is the same for the folders of web/src that others build on. The npm package is client/,
// three/ and content/, and must not depend on a page. The two editors share code only through ui/.
var mayImportInWeb = map[string][]string{
	"client":  {"gen"},
	"three":   {"client", "content"},
	"content": {"client", "three", "gen", "ui"},
	"ui":      {},
	"studio":  {"client", "three", "ui"},
	"drawing": {"client", "content", "ui"},
}

func TestTypeScriptImportsFollowTheTable(t *testing.T) {
	relativeImport := regexp.MustCompile(`(?:from |import |import\()"(\.[^"]*)"`)
	folderOf := func(name string) string { return strings.Split(strings.TrimPrefix(name, "web/src/"), "/")[0] }
	for name, source := range sources(t, "web/src", ".ts") {
		others, ruled := mayImportInWeb[folderOf(name)]
		for _, match := range relativeImport.FindAllSubmatch(source, -1) {
			to := path.Join(path.Dir(name), string(match[1]))
			if ruled && folderOf(to) != folderOf(name) && !under(folderOf(to), others...) {
				t.Errorf("%s may not import %s", name, to)
			}
		}
	}
}
