package lua

import (
	"strings"
	"testing"
)

// rig is a VM whose print function collects lines.
type rig struct {
	*VM
	t     testing.TB
	lines []string
}

func newRig(t testing.TB) *rig {
	r := &rig{VM: New(), t: t}
	r.define("print", func(c libraryCall) int {
		words := make([]string, c.L.GetTop())
		for i := range words {
			words[i] = c.L.ToStringMeta(c.L.Get(i + 1)).String()
		}
		r.lines = append(r.lines, strings.Join(words, "\t"))
		return 0
	})
	return r
}

// run compiles and calls a script named main.lua.
func (r *rig) run(text string) error {
	fn, err := r.Compile("main.lua", text)
	if err == nil {
		_, err = r.Call(fn)
	}
	return err
}

// runScript runs a script, which must not fail, in a new VM.
func runScript(t testing.TB, text string) *rig {
	t.Helper()
	r := newRig(t)
	if err := r.run(text); err != nil {
		t.Fatal(err)
	}
	return r
}

// printed checks the lines printed since its last call, with spaces for tabs.
func (r *rig) printed(want ...string) {
	r.t.Helper()
	if got := strings.ReplaceAll(strings.Join(r.lines, "\n"), "\t", " "); got != strings.Join(want, "\n") {
		r.t.Errorf("it printed\n%s\nwant\n%s", got, strings.Join(want, "\n"))
	}
	r.lines = nil
}
