package opencv

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"time"

	"github.com/kiseki-mr/kiseki/internal/camera/interlace"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

// readAhead is the number of decoded frames that may wait to be used.
const readAhead = 2

// maxHeld is the number of a video's first frames that may wait to learn whether they are interlaced.
const maxHeld = 6

// Frames yields the frames in order, while another goroutine decodes the next ones. It ends after yielding
// an error, and ends without an error when ctx is done. A source can be read only once.
func (s *Source) Frames(ctx context.Context) iter.Seq2[Frame, error] {
	return func(yield func(Frame, error) bool) {
		if s.decoded != nil {
			return
		}
		ctx, stop := context.WithCancel(ctx)
		defer stop()
		context.AfterFunc(ctx, s.decoder.stop)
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
				if !open && err != nil && ctx.Err() == nil {
					yield(Frame{}, fileerr.In(s.name, err))
				}
				if !open || !yield(frame, nil) {
					return
				}
			}
		}
	}
}

// Close releases the source. OpenCV's reads cannot be interrupted, so if a live stream has stalled in that
// build, Close returns after a second and the stream is released when its read returns.
func (s *Source) Close() error {
	s.decoder.stop()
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

// slot holds the images of one frame.
type slot struct{ stored, upright Frame }

// decode sends upright frames until the source ends or ctx is done.
func (s *Source) decode(ctx context.Context, frames chan<- Frame) error {
	// Besides the frames that wait, one is being decoded and one is in use.
	var ring [readAhead + 2]slot
	// It takes a few frames to tell whether a video is interlaced. The first are held back until then.
	var held []*slot
	holding := !s.Photos
	var fields interlace.Detector
	var order interlace.Order
	clock := clock{index: s.times, step: 1 / s.Rate}
	for count := 0; ctx.Err() == nil; count++ {
		next := &ring[count%len(ring)]
		if holding {
			next = new(slot)
		}
		err := s.decoder.next(&next.stored)
		if err == nil {
			held = append(held, next)
		}
		if err == nil && !s.Photos {
			frame := &next.stored
			frame.Time, frame.PixelAspect, order = clock.correct(frame.Time), s.pixelAspect, fields.Add(frame.Gray)
			frame.setOrientation(s.orientation)
		}
		holding = holding && err == nil && !fields.Decided() && len(held) < maxHeld
		for ; !holding && len(held) > 0; held = held[1:] {
			held[0].stored.keepFirstField(order)
			select {
			case frames <- held[0].stored.upright(s.options.Mirror, &held[0].upright):
			case <-ctx.Done():
			}
		}
		if errors.Is(err, io.EOF) {
			return s.checkEnd(count, clock.last)
		} else if err != nil {
			return err
		}
	}
	return nil
}

// checkEnd returns an error if the source has ended too early. It gave count frames, and last is the time
// of the last one.
func (s *Source) checkEnd(count int, last float64) error {
	// The source's count may be an estimate.
	length := float64(s.Count) / s.Rate
	short := !s.Live && !s.Photos && count < s.Count-2 && last < length-0.25
	switch {
	case count == 0:
		return errors.New("it gives no frame")
	case short && s.times == nil && !s.cut:
		// Without an index, the length is that of the whole file, whose sound may be longer than its picture.
		return fmt.Errorf("%w, or its sound outlasts its picture: it ends after %.2f s of %.2f s", ErrTruncated, last, length)
	case short:
		return fmt.Errorf("%w: it ends after %.2f s of %.2f s", ErrTruncated, last, length)
	case s.cut:
		return fmt.Errorf("%w: it ends after %.2f s", ErrTruncated, last)
	}
	return nil
}
