package child

import (
	"errors"
	"fmt"
	"strings"
)

// maxStderr is how many bytes of a child's standard error are kept. The cause of a crash comes
// first, and only stack traces follow it.
const maxStderr = 4096

// stderrHead is a writer that keeps the first maxStderr bytes and discards the rest.
type stderrHead struct{ strings.Builder }

func (h *stderrHead) Write(p []byte) (int, error) {
	h.Builder.Write(p[:min(len(p), max(maxStderr-h.Len(), 0))])
	return len(p), nil
}

// crashCause is why the Go runtime aborted a child.
type crashCause int

const (
	crashUnknown crashCause = iota
	crashOutOfMemory
	// crashNoThread means that the C library could not start a thread. A thread's stack counts against the
	// kernel's limit on memory, so it can be the allocation that meets that limit. The system's limit on
	// threads gives the same message.
	crashNoThread
	crashStackOverflow
)

// parseCrash finds the cause of a crash in a child's standard error. The child cannot catch a fatal
// error of the Go runtime, and all of them give the same exit code, so this text is the only
// evidence. No other function searches it.
func parseCrash(stderr string) crashCause {
	switch {
	case strings.Contains(stderr, "out of memory"), strings.Contains(stderr, "cannot allocate memory"):
		return crashOutOfMemory
	case strings.Contains(stderr, "pthread_create failed"):
		return crashNoThread
	case strings.Contains(stderr, "stack overflow"):
		return crashStackOverflow
	}
	return crashUnknown
}

// exitError returns the error to show for a child that ended without being asked to.
func exitError(waitErr error, code int, stderr string, memoryLimit int64) error {
	if code == exitExplained {
		return errors.New(strings.TrimSpace(stderr))
	}
	switch parseCrash(stderr) {
	case crashOutOfMemory:
		return outOfMemory(memoryLimit)
	case crashNoThread:
		return fmt.Errorf("the scene's process could not start a thread. Unless the system allows no more threads, %w", outOfMemory(memoryLimit))
	case crashStackOverflow:
		return errors.New("the script overflowed its stack: look for a recursion that never ends")
	case crashUnknown:
	}
	firstLine, _, _ := strings.Cut(stderr, "\n")
	details := strings.TrimSpace(fmt.Sprint(waitErr, " ", strings.ToValidUTF8(firstLine, "")))
	return fmt.Errorf("the scene's process ended (%s): save the script to start it again", details)
}
