package testvideo

import (
	"errors"
	"os/exec"
	"testing"
)

// Run runs another project's tool, such as ffmpeg, and returns its standard output. The test is
// skipped where the tool is not installed.
func Run(t testing.TB, tool string, arguments ...string) []byte {
	t.Helper()
	if _, err := exec.LookPath(tool); err != nil {
		t.Skipf("skipped: %s is not installed", tool)
	}
	out, err := exec.Command(tool, arguments...).Output()
	if failure, ok := errors.AsType[*exec.ExitError](err); ok {
		t.Fatalf("%s: %v\n%s", tool, err, failure.Stderr)
	} else if err != nil {
		t.Fatal(err)
	}
	return out
}
