package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/kiseki-mr/kiseki/internal/app/cli"
	"github.com/kiseki-mr/kiseki/mrclient"
)

// table shows frames as text. On a terminal it redraws in place, and otherwise it prints once a second.
type table struct {
	out *os.File
	// rate is in bytes a second. It was last computed at the time counted, when the total was bytes.
	rate    float64
	counted time.Time
	bytes   int64
}

func newTable(out *os.File) *table { return &table{out: out} }

func (t *table) show(frame mrclient.Frame, status mrclient.Status) error {
	first, due := t.counted.IsZero(), time.Since(t.counted) >= time.Second
	if due {
		t.rate = float64(status.Bytes-t.bytes) / time.Since(t.counted).Seconds()
		t.counted, t.bytes = time.Now(), status.Bytes
	}
	width, height, err := term.GetSize(int(t.out.Fd()))
	if err != nil || width == 0 {
		if !due {
			return nil
		}
		_, err = fmt.Fprintf(t.out, "%s\n\n", strings.Join(t.lines(frame, status), "\n"))
		return err
	}
	lines := t.lines(frame, status)
	if room := max(height-1, 4); len(lines) > room {
		lines = append(lines[:room-1], fmt.Sprintf("… and %d more", len(lines)-room+1))
	}
	var screen strings.Builder
	if first {
		screen.WriteString("\x1b[2J")
	}
	screen.WriteString("\x1b[H")
	for _, line := range lines {
		fmt.Fprintf(&screen, "%.*s\x1b[K\n", width-1, line)
	}
	_, err = t.out.WriteString(screen.String() + "\x1b[J")
	return err
}

func (t *table) lines(frame mrclient.Frame, status mrclient.Status) []string {
	lines := []string{fmt.Sprintf("t %.2f s   %d objects   %d avatars   %.0f B/s   %d ms behind",
		frame.Time, len(frame.Objects), len(frame.Clients), t.rate, status.Delay.Milliseconds())}
	if !status.Connected {
		lines = append(lines, oneLine(fmt.Sprint("not connected: ", status.Err)))
	}
	if status.ScriptError != "" {
		lines = append(lines, oneLine("error: "+status.ScriptError))
	}
	lines = append(lines, fmt.Sprintf("%-16s %-8s %8s%8s%8s %7s%7s%7s%7s", "name", "shape", "x", "y", "z", "qx", "qy", "qz", "qw"))
	for _, o := range slices.Concat(frame.Clients, frame.Objects) {
		p, q := o.Position, o.Rotation
		lines = append(lines, fmt.Sprintf("%-16.16s %-8.8s %8.3f%8.3f%8.3f %7.3f%7.3f%7.3f%7.3f",
			oneLine(o.Name), oneLine(string(o.Shape)), p.X, p.Y, p.Z, q.X, q.Y, q.Z, q.W))
	}
	return lines
}

func oneLine(text string) string { return strings.Join(strings.Fields(cli.Printable(text)), " ") }
