package opencv

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/mp4"
)

// Frame is one upright picture. A source reuses its images once the next frame is asked for.
type Frame struct {
	// Time is in seconds from the start of the source, and rises from frame to frame.
	Time float64
	Gray *image.Gray
	// Skipped names the images before this one that could not be read.
	Skipped []string
	// Color is set only if [Options] asks for it.
	Color *image.RGBA
	// Mirrored and Turns say how the sensor's picture, which a calibration describes, became this one: its
	// left and right were exchanged if Mirrored is set, and it was then given so many clockwise quarter
	// turns. Each photo has its own.
	Mirrored bool
	Turns    int
	// PixelAspect is the width of one of this picture's pixels over its height. It is 1 for most sources.
	PixelAspect float64
}

// Options say how to read a source. The zero value is right for most.
type Options struct {
	// Mirror exchanges left and right, to undo a camera that mirrors.
	Mirror bool
	// Color keeps each frame's colours.
	Color bool
	// Rate is the frames a second of a folder of images. Zero means 30.
	Rate float64
	// Size is the resolution to ask of a camera. Zero means 1280x720.
	Size image.Point
}

// Source is a video, a camera, an image or a folder of images.
type Source struct {
	// Count is the number of frames, or 0 if that is not known. Rate is the mean number of frames a second.
	Count int
	Rate  float64
	// Live is set for a camera or a stream, and Photos for images.
	Live, Photos bool
	// Turns is the number of clockwise quarter turns that made the stored frames upright.
	Turns int

	name    string
	camera  bool
	images  []string
	times   []float64 // from the video's index
	decoder decoder
	decoded chan struct{} // closed when Frames has let go of the decoder
}

// decoder reads frames. next fills in the next frame, with the time that OpenCV reports, and returns io.EOF
// at the end.
type decoder interface {
	next(into *Frame) error
	io.Closer
}

// ErrTruncated is the last error from a video that stops early. The frames before it can be used.
var ErrTruncated = errors.New("the video is cut off or damaged")

// Open opens a video, an image, a folder of images, a camera given by its number or its device, or a
// stream given by its URL or a pipe.
func Open(name string, options Options) (*Source, error) {
	if !Available {
		return nil, ErrUnavailable
	}
	s := &Source{name: name, Rate: cmp.Or(options.Rate, 30)}
	err := s.identify()
	if err == nil {
		s.decoder, err = openDecoder(s, options)
	}
	if err != nil {
		return nil, fileerr.In(name, err)
	}
	return s, nil
}

// identify works out from the source's name what kind it is, and lists its images or reads its index.
func (s *Source) identify() error {
	info, err := os.Stat(s.name)
	_, notNumber := strconv.ParseUint(s.name, 10, 8)
	switch {
	case err != nil && notNumber == nil, err == nil && info.Mode()&fs.ModeCharDevice != 0:
		s.Live, s.camera = true, true
	case err != nil && strings.Contains(s.name, "://"), err == nil && info.Mode()&fs.ModeNamedPipe != 0:
		s.Live = true
	case err != nil:
		return fmt.Errorf("%w: give a video, an image, a folder of images or a camera's number", errors.Unwrap(err))
	case info.IsDir():
		s.images, err = listImages(s.name)
		s.Photos, s.Count = true, len(s.images)
		return err
	// FFmpeg would open a text file, and render the text as a video.
	case slices.Contains([]string{".txt", ".csv", ".tsv"}, strings.ToLower(filepath.Ext(s.name))):
		return errors.New("it is text, and not a video: `mrrecord fit` reads takes")
	case isImage(s.name):
		s.Photos, s.Count, s.images = true, 1, []string{s.name}
	default:
		return s.readIndex()
	}
	return nil
}

// readIndex takes the frames' times and rotation from an MP4 or MOV file. Any other video has no index,
// which is no error.
func (s *Source) readIndex() error {
	file, err := os.Open(s.name)
	if err != nil {
		return errors.Unwrap(err)
	}
	defer file.Close()
	index, err := mp4.Read(file)
	if errors.Is(err, mp4.ErrNoIndex) {
		return errors.New("the video is cut off before its index, so no frame can be read: copy it from the camera again")
	}
	s.times, s.Turns, s.Count = index.Times, index.Turns, len(index.Times)
	return nil
}
