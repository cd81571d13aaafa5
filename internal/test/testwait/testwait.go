// Package testwait lets tests wait for a condition instead of for a time.
//
// It may import anything. Start with [Until].
package testwait

import (
	"strings"
	"sync"
	"testing"
	"time"
)

// limit is far beyond what any machine needs, and only ends a test that has failed.
const limit = time.Minute

// Until returns once the condition holds, and fails the test if it never does.
func Until(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for end := time.Now().Add(limit); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(end) {
			t.Fatalf("it never happened that %s", what)
		}
	}
}

// Log gathers what other goroutines write.
type Log struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *Log) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *Log) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

// Await returns once the log holds the text.
func (l *Log) Await(t testing.TB, text string) {
	t.Helper()
	Until(t, "the log said: "+text, func() bool { return strings.Contains(l.String(), text) })
}

// NewLog returns a log that is shown if the test fails.
func NewLog(t testing.TB) *Log {
	l := &Log{}
	t.Cleanup(func() {
		if text := l.String(); t.Failed() && text != "" {
			t.Log(text[max(len(text)-4000, 0):])
		}
	})
	return l
}

// Must fails the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
