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

// readAhead is the number of decoded frames that may wait.
const readAhead = 2

// Frames yields the frames, while the next ones are decoded. It ends after an error, and without
// one when ctx is done. A source can be read once.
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

// Close releases the source. A read cannot be interrupted, so a stream that has stalled is released
// later, when its read returns.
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

func (s *Source) decode(ctx context.Context, frames chan<- Frame) error {
	var last float64
	step := 1 / s.Rate
	var ring [readAhead + 2]Frame // with the one being decoded and the one in use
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
		last = frame.Time
		select {
		case frames <- *frame:
		case <-ctx.Done():
		}
	}
	return nil
}

// timeAfter supplies the time of a frame that has none: OpenCV 4.6 gives 0 for the last few.
// Without an index it goes on at the recent step, as the rate that a video states may be its clock's.
func (s *Source) timeAfter(last, step float64) float64 {
	if i, _ := slices.BinarySearch(s.times, last+1e-4); i < len(s.times) {
		return s.times[i]
	}
	return last + step
}

// checkEnd says what is wrong with a source that ends after count frames, the last at the given time.
func (s *Source) checkEnd(count int, last float64) error {
	if count == 0 {
		return errors.New("it gives no frame")
	}
	// The count may be an estimate, or include frames that were trimmed away.
	if length := float64(s.Count) / s.Rate; !s.Live && !s.Photos && count < s.Count-2 && last < length-0.25 {
		if s.times == nil { // the length is the container's, and not the picture's
			return fmt.Errorf("%w, or its sound outlasts its picture: it ends after %.2f s of %.2f s", ErrTruncated, last, length)
		}
		return fmt.Errorf("%w: it ends after %.2f s of %.2f s", ErrTruncated, last, length)
	}
	return nil
}
