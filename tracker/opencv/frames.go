package opencv

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"time"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

// readAhead is the number of decoded frames that may wait to be used.
const readAhead = 2

// Frames yields the frames in order, while another goroutine decodes the next ones. It ends after yielding
// an error, and ends without an error when ctx is done. A source can be read only once.
func (s *Source) Frames(ctx context.Context) iter.Seq2[Frame, error] {
	return func(yield func(Frame, error) bool) {
		if s.decoded != nil {
			return
		}
		ctx, stop := context.WithCancel(ctx)
		defer stop()
		frames := make(chan Frame, readAhead)
		s.decoded = make(chan struct{})
		var err error
		go func() {
			defer close(s.decoded)
			defer close(frames)
			err = s.decode(ctx, frames)
		}()
		for {
			select {
			case <-ctx.Done():
				return
			case frame, open := <-frames:
				if !open && err != nil {
					yield(Frame{}, fileerr.In(s.name, err))
				}
				if !open || !yield(frame, nil) {
					return
				}
			}
		}
	}
}

// Close releases the source. A read cannot be interrupted, so if a live stream has stalled, Close returns
// after a second and the stream is released when its read returns.
func (s *Source) Close() error {
	closed := make(chan error, 1)
	go func() {
		if s.decoded != nil {
			<-s.decoded
		}
		closed <- s.decoder.Close()
	}()
	var timeout <-chan time.Time
	if s.Live {
		timeout = time.After(time.Second)
	}
	select {
	case err := <-closed:
		return err
	case <-timeout:
		return nil
	}
}

// decode sends frames until the source ends or ctx is done. It makes sure that their times rise.
func (s *Source) decode(ctx context.Context, frames chan<- Frame) error {
	var last float64
	step := 1 / s.Rate
	// Besides the frames that wait, one is being decoded and one is in use.
	var ring [readAhead + 2]Frame
	for count := 0; ctx.Err() == nil; count++ {
		frame := &ring[count%len(ring)]
		if err := s.decoder.next(frame); errors.Is(err, io.EOF) {
			return s.checkEnd(count, last)
		} else if err != nil {
			return err
		}
		if count > 0 && frame.Time <= last {
			frame.Time = s.timeAfter(last, step)
		} else if count > 0 {
			step += (frame.Time - last - step) / float64(min(count, 30))
		}
		last, frame.Turns, frame.PixelAspect = frame.Time, s.Turns, 1
		select {
		case frames <- *frame:
		case <-ctx.Done():
		}
	}
	return nil
}

// timeAfter returns a time for a frame that has none: OpenCV 4.6 gives 0 for a video's last few frames. It
// uses the video's index if there is one, and otherwise the recent step between frames. The video's
// stated rate is not used, because some files give their time base there and not their frame rate.
func (s *Source) timeAfter(last, step float64) float64 {
	if i, _ := slices.BinarySearch(s.times, last+1e-4); i < len(s.times) {
		return s.times[i]
	}
	return last + step
}

// checkEnd returns an error if the source has ended too early. It gave count frames, and last is the time
// of the last one.
func (s *Source) checkEnd(count int, last float64) error {
	if count == 0 {
		return errors.New("it gives no frame")
	}
	// The count may be an estimate, or include frames that were trimmed away.
	if length := float64(s.Count) / s.Rate; !s.Live && !s.Photos && count < s.Count-2 && last < length-0.25 {
		// Without an index, the length is that of the whole file, whose sound may be longer than its
		// picture.
		if s.times == nil {
			return fmt.Errorf("%w, or its sound outlasts its picture: it ends after %.2f s of %.2f s", ErrTruncated, last, length)
		}
		return fmt.Errorf("%w: it ends after %.2f s of %.2f s", ErrTruncated, last, length)
	}
	return nil
}
