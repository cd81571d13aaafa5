package child

import (
	"errors"
	"strings"
	"testing"
)

func TestAnExitIsExplainedByItsCodeAndItsStandardError(t *testing.T) {
	for _, c := range []struct {
		code         int
		stderr, want string
	}{
		{exitExplained, "a script may say stack overflow\n", "a script may say stack overflow"},
		{2, "fatal error: runtime: out of memory\n\ngoroutine 1", "more than its 64 MiB"},
		{2, "fatal error: runtime: cannot allocate memory\n", "more than its 64 MiB"},
		{2, "runtime: goroutine stack exceeds 1000000000-byte limit\nfatal error: stack overflow\n", "overflowed its stack"},
		{2, "runtime/cgo: pthread_create failed: Resource temporarily unavailable\nSIGABRT: abort\n", "more than its 64 MiB"},
		{2, "panic: oh\n\ngoroutine 1", "ended (failed panic: oh)"},
		{-1, "", "ended (failed)"},
	} {
		if err := exitError(errors.New("failed"), c.code, c.stderr, 64<<20); !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q gives %q, want %q", c.stderr, err, c.want)
		}
	}
}
