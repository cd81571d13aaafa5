package opencv

import (
	"errors"
	"fmt"
	"io"

	"github.com/kiseki-mr/kiseki/internal/camera/ffmpeg"
)

// ffmpegDecoder reads frames through the program ffmpeg.
type ffmpegDecoder struct {
	*ffmpeg.Reader
	color bool
}

// openWithFFmpeg opens a video, a camera or a stream, and tells the source what ffmpeg knows of it.
func openWithFFmpeg(s *Source) (decoder, error) {
	d := ffmpegDecoder{color: s.options.Color}
	var err error
	switch {
	case s.camera:
		d.Reader, err = ffmpeg.OpenCamera(s.name, s.options.Size, d.color)
	case s.url:
		d.Reader, err = ffmpeg.OpenStream(s.name, d.color)
	default:
		d.Reader, err = ffmpeg.OpenFile(s.name, d.color)
	}
	if errors.Is(err, ffmpeg.MissingError{}) {
		return nil, err
	} else if err != nil {
		return nil, s.unreadable(err)
	}
	s.describe(description{d.Rate, d.Duration * d.Rate, d.PixelAspect, d.Orientation})
	return d, nil
}

func (d ffmpegDecoder) next(frame *Frame) (err error) {
	frame.allocate(d.Size, d.color)
	frame.Time, err = d.Read(frame.Gray, frame.Color)
	if err != nil && !errors.Is(err, io.EOF) {
		return fmt.Errorf("%w (%w)", ErrTruncated, err)
	}
	return err
}

func (d ffmpegDecoder) stop() { d.Stop() }
