package ffmpeg

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/kiseki-mr/kiseki/internal/format/orient"
)

// log receives ffmpeg's standard error. It keeps the description of the input, and the first and the last
// error, so its size does not grow with a damaged stream's complaints.
type log struct {
	// described is closed when the input's description is complete.
	described chan struct{}
	// file is left out of errors, because the caller knows it by a better name than that of a temporary copy.
	file string

	mu          sync.Mutex
	partial     []byte
	complete    bool
	description []string
	first, last string
}

// levelled matches a line's sources, its level and its text, as in "[h264 @ 0x55d0] [error] no frame!".
var levelled = regexp.MustCompile(`^(?:\[[^]]*\] )*?\[(info|warning|error|fatal|panic)\] (.*)`)

func (l *log) Write(data []byte) (int, error) {
	const maxLine, maxLines = 1 << 12, 1 << 12
	l.mu.Lock()
	defer l.mu.Unlock()
	for piece := range bytes.Lines(data) {
		l.partial = append(l.partial, piece[:min(len(piece), maxLine-len(l.partial))]...)
		if piece[len(piece)-1] != '\n' {
			break
		}
		line := strings.TrimRight(string(l.partial), "\r\n")
		l.partial = l.partial[:0]
		level, text := "info", line
		if match := levelled.FindStringSubmatch(line); match != nil {
			level, text = match[1], match[2]
		}
		switch {
		case level == "warning":
		case level != "info" && l.first == "":
			l.first = text
		case level != "info":
			l.last = text
		case l.complete:
		case strings.HasPrefix(text, "Stream mapping:"), strings.HasPrefix(text, "Output #"), len(l.description) == maxLines:
			l.complete = true
			close(l.described)
		default:
			l.description = append(l.description, text)
		}
	}
	return len(data), nil
}

// explain returns why ffmpeg failed, in its own words if it gave any.
func (l *log) explain(exit error) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.first == "" {
		return fmt.Errorf("ffmpeg ended: %w", exit)
	}
	text := strings.TrimRight(l.first, ". ")
	if l.last != "" {
		text += "; " + strings.TrimRight(l.last, ". ")
	}
	if l.file != "" {
		text = strings.NewReplacer(l.file+": ", "", " "+l.file, "").Replace(text)
	}
	return errors.New("ffmpeg says: " + text)
}

// Description is what ffmpeg says of an input. It is rounded, and what it does not say is zero.
type Description struct {
	// Duration is that of the whole file, in seconds. Rate is the video's mean frames a second.
	Duration, Rate float64
	// Orientation never mirrors, because ffmpeg prints only an angle.
	Orientation orient.Orientation
}

var (
	durationLine = regexp.MustCompile(`^ +Duration: (\d+):(\d+):([\d.]+)`)
	streamLine   = regexp.MustCompile(`^ +Stream #\S+ (\w+): `)
	rateField    = regexp.MustCompile(`, ([\d.]+)(k?) (?:fps|tbr)`)
	rotationLine = regexp.MustCompile(`(?i)^ +display ?matrix: rotation of (-?[\d.]+) degrees`)
)

// describe reads the description of the first video stream. These facts are offered only as text.
func (l *log) describe() (d Description) {
	l.mu.Lock()
	defer l.mu.Unlock()
	number := func(text string) float64 {
		value, _ := strconv.ParseFloat(text, 64)
		return value
	}
	inVideo := false
	for _, line := range l.description {
		if match := durationLine.FindStringSubmatch(line); match != nil {
			d.Duration = 3600*number(match[1]) + 60*number(match[2]) + number(match[3])
		}
		if match := streamLine.FindStringSubmatch(line); match != nil && inVideo {
			break
		} else if match != nil {
			inVideo = match[1] == "Video" && !strings.Contains(line, "(attached pic)")
		}
		if match := rateField.FindStringSubmatch(line); match != nil && inVideo && d.Rate == 0 {
			d.Rate = number(match[1] + strings.Replace(match[2], "k", "e3", 1))
		}
		if match := rotationLine.FindStringSubmatch(line); match != nil && inVideo {
			d.Orientation = orient.FromDegrees(-number(match[1]))
		}
	}
	return d
}
