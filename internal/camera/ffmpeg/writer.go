package ffmpeg

import (
	"bytes"
	"fmt"
	"image"
	"io"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// Writer writes a video file at a constant rate. If this process dies, ffmpeg finishes the file and ends.
type Writer struct {
	input io.WriteCloser
	wait  func() error
}

// Create starts a video whose frames have an even width and height. An .avi file holds Motion JPEG. Any
// other holds H.264, or MPEG-4 where ffmpeg was built without x264.
func Create(path string, rate float64, size image.Point) (*Writer, error) {
	if err := Find(); err != nil {
		return nil, err
	}
	codec := []string{"-c:v", "mpeg4", "-q:v", "3", "-pix_fmt", "yuv420p"}
	if strings.EqualFold(filepath.Ext(path), ".avi") {
		codec = []string{"-c:v", "mjpeg", "-q:v", "3", "-pix_fmt", "yuvj420p"}
	} else if list, _ := command("-encoders"); lists(list, "libx264") {
		codec = []string{"-c:v", "libx264", "-preset", "veryfast", "-pix_fmt", "yuv420p"}
	}
	cmd, messages := command(slices.Concat([]string{
		"-f", "rawvideo", "-pixel_format", "rgba", "-video_size", fmt.Sprintf("%dx%d", size.X, size.Y),
		"-framerate", fmt.Sprintf("%.6f", rate), "-i", "pipe:0",
	}, codec, []string{"-y", "file:" + path})...)
	input, err := cmd.StdinPipe()
	if err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, fmt.Errorf("ffmpeg cannot be started: %w", err)
	}
	return &Writer{input, sync.OnceValue(func() error {
		if err := cmd.Wait(); err != nil {
			return messages.explain(err)
		}
		return nil
	})}, nil
}

// lists reports whether a command prints a word.
func lists(cmd *exec.Cmd, word string) bool {
	out, _ := cmd.Output() // a broken ffmpeg is reported when it is put to work
	return bytes.Contains(out, []byte(" "+word+" "))
}

// Write adds a frame, which has the video's size.
func (w *Writer) Write(frame *image.RGBA) error {
	_, err := w.input.Write(frame.Pix)
	if err != nil {
		if reason := w.Close(); reason != nil {
			return reason
		}
	}
	return err
}

// Close finishes the file.
func (w *Writer) Close() error {
	_ = w.input.Close() // if ffmpeg has gone, its exit tells why
	return w.wait()
}
