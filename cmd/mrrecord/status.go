package main

import (
	"fmt"
	"os"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// statusLine shows how far a source has been read. On a terminal it redraws one line, and otherwise it
// prints a line every two seconds.
type statusLine struct {
	shown time.Time
	drawn bool
	// hinted is set once the reason why a live camera finds nothing has been looked for.
	hinted bool
	found  bool
}

func (s *statusLine) show(source *opencv.Source, done int, state string) {
	width, _, err := term.GetSize(int(os.Stderr.Fd()))
	terminal := err == nil
	if s.shown.IsZero() && !terminal && !source.Live {
		s.shown = time.Now()
	}
	if since := time.Since(s.shown); since < 100*time.Millisecond || !terminal && since < 2*time.Second {
		return
	}
	s.shown = time.Now()
	if source.Live {
		state += " (Ctrl-C to finish)"
	} else if source.Count > 0 {
		const cells = 20
		share := min(float64(done)/float64(source.Count), 1)
		state = fmt.Sprintf("[%-*s] %3.0f%% %s", cells, strings.Repeat("#", int(share*cells)), 100*share, state)
	}
	if !terminal {
		fmt.Fprintln(os.Stderr, state)
		return
	}
	if width > 1 {
		state = state[:min(len(state), width-1)]
	}
	fmt.Fprintf(os.Stderr, "\r%s\x1b[K", state)
	s.drawn = true
}

// showRecording shows a recording's progress. If a live recording has not found the target after two
// seconds, it says why.
func (s *statusLine) showRecording(p capture.Progress) error {
	s.found = s.found || p.Found
	if p.Source.Live && !s.found && !s.hinted && p.Time > 2 {
		s.hinted = true
		if cause := p.Session.Diagnose(); cause != nil {
			s.clear()
			printWarnings([]string{"the target is not found: " + cause.Error()})
		}
	}
	s.show(p.Source, p.Done, p.String())
	return nil
}

func (s *statusLine) clear() {
	if s.drawn {
		fmt.Fprint(os.Stderr, "\r\x1b[K")
	}
}
