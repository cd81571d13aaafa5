// Package testlua runs the stock Lua 5.1 interpreter, for tests that compare their results with it.
//
// It may import anything. Start with [Stock].
package testlua

import (
	"os/exec"
	"strings"
	"testing"
)

// Stock returns the lines that lua5.1 prints for a program. It skips the test if lua5.1 is not installed.
func Stock(t *testing.T, program string) []string {
	t.Helper()
	if _, err := exec.LookPath("lua5.1"); err != nil {
		t.Skip("skipped: lua5.1 is not installed")
	}
	command := exec.CommandContext(t.Context(), "lua5.1", "-")
	command.Stdin = strings.NewReader(program)
	out, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return strings.Split(strings.TrimSuffix(string(out), "\n"), "\n")
}
