package vision

import (
	"fmt"
	"image"
	"image/color"
	"io"
	"path/filepath"
	"strings"

	"github.com/kiseki-mr/kiseki/tracker"
)

// Line is a stroke to draw on a frame.
type Line struct {
	From, To tracker.Point
	Color    color.RGBA
}

// Writer writes a video at a constant rate, with lines and a caption drawn on each frame.
type Writer struct {
	// Rate is the frames a second. It can be changed until the first frame is written.
	Rate float64

	path    string
	codecs  []string
	encoder Encoder
}

// Encoder is an open video file.
type Encoder interface {
	// Encode draws on a copy of the frame, and adds that to the file.
	Encode(frame *image.RGBA, lines []Line, caption string) error
	io.Closer
}

// NewWriter returns a writer for an .mp4, .mov or .avi file, which it creates at the first frame.
func NewWriter(path string) (*Writer, error) {
	codecs := map[string][]string{".mp4": {"avc1", "mp4v"}, ".mov": {"avc1", "mp4v"}, ".avi": {"MJPG"}}[strings.ToLower(filepath.Ext(path))]
	if codecs == nil {
		return nil, fmt.Errorf("%s: end the video's name with .mp4, .mov or .avi", path)
	}
	return &Writer{path: path, codecs: codecs, Rate: 30}, nil
}

// Write adds a frame, at the size of the first one.
func (w *Writer) Write(frame *image.RGBA, lines []Line, caption string) error {
	for i := 0; w.encoder == nil; i++ {
		var err error
		w.encoder, err = OpenCV.OpenEncoder(w.path, w.codecs[i], w.Rate, frame.Rect.Size())
		if err != nil && i == len(w.codecs)-1 {
			return fmt.Errorf("cannot write %s: %w", w.path, err)
		}
	}
	return w.encoder.Encode(frame, lines, caption)
}

// Close finishes the video.
func (w *Writer) Close() error {
	if w.encoder == nil {
		return nil
	}
	return w.encoder.Close()
}
