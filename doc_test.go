package kiseki

import (
	"os"
	"os/exec"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testwait"
)

// A binary from "go install" compiles the tablets' tracker from the embedded sources alone.
func TestTheEmbeddedSourcesHoldAllThatTheTrackerIsCompiledFrom(t *testing.T) {
	files := func(dir string) string {
		const format = `{{if not .Standard}}{{.ImportPath}} {{.GoFiles}} {{.SFiles}} {{.EmbedFiles}}{{end}}`
		list := exec.CommandContext(t.Context(), "go", "list", "-buildvcs=false", "-deps", "-f", format, "./web/internal/locator")
		list.Dir, list.Env = dir, append(os.Environ(), "GOOS=js", "GOARCH=wasm", "GOWORK=off")
		out, err := list.CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %s\nAdd what is missing to the go:embed lines of doc.go.", err, out)
		}
		return string(out)
	}
	copied := t.TempDir()
	testwait.Must(t, os.CopyFS(copied, webSources))
	if got, want := files(copied), files("."); got != want {
		t.Errorf("doc.go embeds\n%s\nand the tracker needs\n%s", got, want)
	}
}
