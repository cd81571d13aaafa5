//go:build opencv

package opencv

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"gocv.io/x/gocv"

	"github.com/kiseki-mr/kiseki/internal/camera/ffmpeg"
)

// Where OpenCV fails to convert a decoded frame, it reports success and hands out whatever its buffer held.
// Version 4.6 does so once a video's size has grown, and 4.13 with FFmpeg 8 for every frame that is flagged
// as interlaced. The only sign is a picture that repeats exactly. A true repeat looks the same, but reading
// such a file with ffmpeg does no harm.

// openFile opens a video file with OpenCV, unless its pictures are stale from the start.
func openFile(s *Source) (decoder, error) {
	missing := ffmpeg.Find()
	if missing == nil && startRepeats(s) {
		return openWithFFmpeg(s)
	}
	d, err := openWithOpenCV(s)
	if _, isOpenCV := d.(*gocvDecoder); !isOpenCV {
		return d, err
	}
	return &watchedDecoder{decoder: d, source: s, missing: missing}, nil
}

// startRepeats reports whether OpenCV gives one picture for a file's first two frames.
func startRepeats(s *Source) bool {
	d := &gocvDecoder{source: s, raw: gocv.NewMat()}
	defer d.Close()
	var first, second Frame
	return d.openName() && d.next(&first) == nil && d.next(&second) == nil && checksum(&first) == checksum(&second)
}

func checksum(frame *Frame) uint32 { return crc32.ChecksumIEEE(frame.Gray.Pix) }

// watchedDecoder reads a file with OpenCV, and hands it over to ffmpeg at the first picture that repeats.
type watchedDecoder struct {
	decoder
	source         *Source
	missing        error // why ffmpeg cannot take over, if so
	count, repeats int
	last           uint32  // the last picture's checksum
	start          float64 // the first frame's time, by OpenCV's clock
	shift          float64 // from ffmpeg's clock to that
	handedOver     bool
}

func (w *watchedDecoder) next(frame *Frame) error {
	const suspicious = 10
	err := w.decoder.next(frame)
	if errors.Is(err, io.EOF) && w.repeats == w.count-1 && w.repeats >= suspicious {
		return fmt.Errorf("OpenCV gives one picture for all its frames, as some versions do if a video is interlaced; if so, %w", w.missing)
	}
	if err != nil || w.handedOver {
		frame.Time += w.shift
		return err
	}
	sum := checksum(frame)
	switch {
	case w.count == 0:
		w.start = frame.Time
	case sum == w.last && w.missing == nil:
		return w.handOver(frame)
	case sum == w.last:
		w.repeats++
	}
	w.count, w.last = w.count+1, sum
	return nil
}

// handOver has ffmpeg read up to the frame that OpenCV has just given. If ffmpeg cannot open the file, OpenCV
// goes on.
func (w *watchedDecoder) handOver(frame *Frame) error {
	w.handedOver = true
	reader, err := ffmpeg.OpenFile(w.source.name, w.source.options.Color)
	if err != nil {
		return nil
	}
	old := w.decoder
	w.decoder = ffmpegDecoder{reader, w.source.options.Color}
	err = errors.Join(old.Close(), w.decoder.next(frame))
	w.shift = w.start - frame.Time
	for ; err == nil && w.count > 0; w.count-- {
		err = w.next(frame)
	}
	return err
}

// stop does nothing, since reading a file never waits for long.
func (w *watchedDecoder) stop() {}
