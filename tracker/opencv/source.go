package opencv

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/camera/ffmpeg"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/matroska"
	"github.com/kiseki-mr/kiseki/internal/format/mp4"
	"github.com/kiseki-mr/kiseki/internal/format/orient"
)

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
	// Turns is the number of clockwise quarter turns that made a video's stored frames upright. Each
	// [Frame] says so too, and whether it was mirrored.
	Turns int

	name        string
	options     Options
	camera, url bool
	images      []string
	// indexed says that the video's own index was read, which is trusted before the decoder.
	indexed bool
	times   []float64 // from the index
	// cut says that the file is shorter than it claims to be.
	cut bool
	// countIsPartial says that the file's header counts fewer frames than it shows.
	countIsPartial bool
	orientation    orient.Orientation
	pixelAspect    float64
	decoder        decoder
	decoded        chan struct{} // closed when Frames has let go of the decoder
}

// decoder reads frames as they are stored.
type decoder interface {
	// next fills in the next frame's images and its time, and returns io.EOF at the end.
	next(into *Frame) error
	// stop makes next return soon, where that is possible. It may be called at any time.
	stop()
	io.Closer
}

// description is what a decoder knows of a video. Any number may be zero or nonsense.
type description struct {
	rate, count, pixelAspect float64
	orientation              orient.Orientation
}

// ErrTruncated is the last error from a video that stops early. The frames before it can be used.
var ErrTruncated = errors.New("the video is cut off or damaged")

// Open opens a video, an image, a folder of images, a stream given by its URL or a pipe, or a camera. That is
// given by its number, by its device, or on macOS and Windows as "video=" and its name.
func Open(name string, options Options) (*Source, error) {
	options.Size = cmp.Or(options.Size, image.Pt(1280, 720))
	s := &Source{name: name, options: options, Rate: cmp.Or(options.Rate, 30), pixelAspect: 1}
	err := s.identify()
	if err == nil && s.Photos {
		s.decoder = &photoDecoder{source: s}
	} else if err == nil {
		s.decoder, err = openVideo(s)
	}
	if errors.Is(err, ErrUnavailable) {
		return nil, ErrUnavailable // unwrapped, for callers that compare it with ==
	} else if err != nil {
		return nil, fileerr.In(name, err)
	}
	return s, nil
}

// identify works out from the source's name what kind it is, and lists its images or reads its index.
func (s *Source) identify() error {
	info, err := os.Stat(s.name)
	_, notNumber := strconv.ParseUint(s.name, 10, 8)
	switch {
	case err != nil && (notNumber == nil || strings.HasPrefix(s.name, ffmpeg.NamePrefix)), err == nil && info.Mode()&fs.ModeCharDevice != 0:
		s.Live, s.camera = true, true
	case err != nil && strings.Contains(s.name, "://"), err == nil && info.Mode()&fs.ModeNamedPipe != 0:
		s.Live, s.url = true, err != nil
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
		return s.readIndex(info.Size())
	}
	return nil
}

// readIndex takes the frames' times and orientation from an MP4, MOV, Matroska or WebM file. Any other video
// has no index, which is no error.
func (s *Source) readIndex(size int64) error {
	file, err := os.Open(s.name)
	if err != nil {
		return errors.Unwrap(err)
	}
	defer file.Close()
	if index, err := mp4.Read(file); errors.Is(err, mp4.ErrNoIndex) {
		return errors.New("the video is cut off before its index, so no frame can be read: copy it from the camera again")
	} else if err == nil {
		s.indexed, s.times, s.orientation = true, index.Times, index.Orientation
		s.countIsPartial = 0 < index.Stated && index.Stated < len(index.Times)
	} else if index, err := matroska.Read(file, size); err == nil {
		s.indexed, s.times, s.orientation, s.cut = true, index.Times, index.Orientation, index.Cut
	} else {
		s.cut = isCutAVI(file, size)
	}
	return nil
}

// isCutAVI reports whether a file is an AVI whose header gives a larger size. The program ffmpeg hides that,
// by scaling the duration down. One that was written to a pipe leaves its size open.
func isCutAVI(file io.ReaderAt, size int64) bool {
	var header [12]byte
	_, _ = file.ReadAt(header[:], 0) // a shorter file is no AVI
	claimed := binary.LittleEndian.Uint32(header[4:])
	return string(header[8:]) == "AVI " && claimed != math.MaxUint32 && int64(claimed) > size
}

// describe settles the facts about a video, from its index and from what its decoder says.
func (s *Source) describe(d description) {
	if !s.indexed {
		s.orientation = d.orientation
	}
	if n := len(s.times); n > 0 {
		d.count = float64(n)
		if n > 1 {
			d.rate = float64(n-1) / s.times[n-1]
		}
	}
	s.Turns = s.orientation.Turns
	if d.rate > 0 && d.rate < 5000 {
		s.Rate = d.rate
	}
	if !s.Live && d.count > 0 && d.count < 1e9 {
		s.Count = int(math.Round(d.count))
	}
	if d.pixelAspect > 0.1 && d.pixelAspect < 10 {
		s.pixelAspect = d.pixelAspect
	}
}

// unreadable returns the error for a source that no decoder opens. detail may be nil.
func (s *Source) unreadable(detail error) error {
	cause, remedy := "it cannot be read as a video", "check that it plays, and convert it to MP4 if it does"
	if s.camera {
		cause, remedy = "this camera cannot be opened", "check that it is plugged in, that no other program uses it, and that you may use it"
	} else if s.url {
		remedy = "check the address, and that the stream is running"
	}
	if detail != nil {
		return &fileerr.Error{Err: fmt.Errorf("%s (%w)", cause, detail), Remedy: remedy}
	}
	return &fileerr.Error{Err: errors.New(cause), Remedy: remedy}
}
