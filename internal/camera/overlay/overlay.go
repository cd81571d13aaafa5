// Package overlay writes a video of what the tracker saw: each frame with lines and a caption drawn on it.
//
// It may import tracker and internal/camera/ffmpeg. Start with [NewWriter].
package overlay

import (
	"fmt"
	"image"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/camera/ffmpeg"
)

// Encoder is an open video file. Its frames all have the size that it was created with.
type Encoder interface {
	Write(frame *image.RGBA) error
	io.Closer
}

// BuiltIn creates a video file where the program ffmpeg is not installed. It is nil unless the build has
// OpenCV. Package tracker/opencv, which holds all cgo, then sets it while the program starts.
var BuiltIn func(path string, rate float64, size image.Point) (Encoder, error)

// Writer writes a video at a constant rate, with square pixels.
type Writer struct {
	// Rate is the frames a second. It can be changed until the first frame is written.
	Rate float64

	path    string
	create  func(path string, rate float64, size image.Point) (Encoder, error)
	encoder Encoder
	canvas  *canvas
}

// NewWriter returns a writer for an .mp4, .mov or .avi file, which it creates at the first frame.
func NewWriter(path string) (*Writer, error) {
	if !slices.Contains([]string{".mp4", ".mov", ".avi"}, strings.ToLower(filepath.Ext(path))) {
		return nil, fmt.Errorf("%s: end the video's name with .mp4, .mov or .avi", path)
	}
	w := &Writer{Rate: 30, path: path, create: BuiltIn}
	if err := ffmpeg.Find(); err == nil {
		w.create = func(path string, rate float64, size image.Point) (Encoder, error) {
			return ffmpeg.Create(path, rate, size)
		}
	} else if BuiltIn == nil {
		return nil, w.explain(err)
	}
	return w, nil
}

// Write adds a frame, whose pixels are pixelAspect times as wide as high. The first frame sets the video's
// size, and later ones are fitted into that.
func (w *Writer) Write(frame *image.RGBA, pixelAspect float64, lines []Line, caption string) error {
	if w.encoder == nil {
		// Encoders keep one colour for each two by two pixels, so they need even sizes.
		width := int(math.Round(float64(frame.Rect.Dx()) * pixelAspect))
		size := image.Pt(max(width&^1, 2), max(frame.Rect.Dy()&^1, 2))
		encoder, err := w.create(w.path, w.Rate, size)
		if err != nil {
			return w.explain(err)
		}
		w.encoder, w.canvas = encoder, newCanvas(size)
	}
	w.canvas.paint(frame, pixelAspect, lines, caption)
	return w.explain(w.encoder.Write(w.canvas.RGBA))
}

// Close finishes the video.
func (w *Writer) Close() error {
	if w.encoder == nil {
		return nil
	}
	return w.explain(w.encoder.Close())
}

func (w *Writer) explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write %s: %w", w.path, err)
}
