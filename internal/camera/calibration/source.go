package calibration

import (
	"context"
	"image"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/orient"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// Settings say what is known before calibrating. The zero value is right for most.
type Settings struct {
	Board
	// Readout is the time from the sensor's first row to its last, in seconds, with 0 for a global shutter.
	// If it is nil, the time is estimated.
	Readout *float64
}

// FromSource calibrates from a source, whose name is as for [opencv.Open]. It reads until the source ends
// or ctx is done. In a long video or a live camera it takes views from five frames a second. If progress is
// not nil, it is called after each frame.
func FromSource(ctx context.Context, name string, options opencv.Options, settings Settings, progress func(source *opencv.Source, done, views int)) (Result, error) {
	if err := settings.validate(); err != nil {
		return Result{}, err
	}
	source, err := opencv.Open(name, options)
	if err != nil {
		return Result{}, err
	}
	defer source.Close()
	c, done, otherSizes := New(settings.Board), 0, 0
	frames := sampler{
		Collector: c,
		every:     source.Photos || source.Count > 0 && source.Count < 2*maxViews,
		rolling:   !source.Photos && (settings.Readout == nil || *settings.Readout > 0),
	}
	handedness := capture.Handedness{Target: settings.target(), Photos: source.Photos}
	var notes []error
	for frame, err := range source.Frames(ctx) {
		if err != nil && c.Views() == 0 {
			return Result{}, err
		} else if err != nil {
			notes = append(notes, fileerr.Problemf("%v; the frames before that were used", err))
			break
		}
		for _, name := range frame.Skipped {
			notes = append(notes, capture.UnreadableImage(name))
		}
		gray, layout, _ := handedness.Undo(frame)
		if p := (picture{gray, layout, frame.Time}); c.accepts(p) {
			frames.next(p)
		} else {
			otherSizes++
		}
		done++
		if progress != nil {
			progress(source, done, c.Views())
		}
	}
	if otherSizes > 0 {
		notes = append(notes, fileerr.Problemf("pictures that are not %dx%d were left out (%d): "+
			"take all in one mode, holding the camera the same way up", c.size.X, c.size.Y, otherSizes))
	}
	result, err := c.solve(options.Mirror, settings.Readout)
	result.Photos, result.Advice = source.Photos, append(result.Advice, notes...)
	return result, err
}

// sampler chooses the frames that a collector gets. For a rolling shutter it also finds the board in the
// frames just before and after each view that is kept.
type sampler struct {
	*Collector
	// every asks for all frames to be used, and rolling for their neighbours.
	every, rolling bool
	// due is the time from which the next frame is used.
	due float64
	// before is a copy of the last frame. If that was searched, searched is set and last is its view or nil.
	before   picture
	searched bool
	last     *view
}

func (s *sampler) next(p picture) {
	if s.rolling && s.before.frame != nil && p.time-s.before.time < longestInterval && repeats(p.frame, s.before.frame) {
		return
	}
	var v *view
	waiting := s.rolling && s.searched && slices.Contains(s.views, s.last)
	used := s.every || p.time >= s.due
	if used {
		v, s.due = s.add(p), p.time+0.19
	} else if waiting {
		v = s.find(p)
	}
	if !s.rolling {
		return
	}
	if waiting {
		s.link(s.last, v)
	}
	if slices.Contains(s.views, v) && s.before.frame != nil && s.accepts(s.before) {
		if !s.searched {
			s.last = s.find(s.before)
		}
		s.link(v, s.last)
	}
	p.frame = orient.Orientation{}.Gray(s.before.frame, p.frame)
	s.before, s.searched, s.last = p, used || waiting, v
}

// repeats reports whether a frame shows the same as the one before, but for compression. Webcams in dim light
// and video editors repeat frames to keep up a rate, and the board would then seem to stop and jump.
func repeats(frame, before *image.Gray) bool {
	const rowStep, noticeable = 4, 16
	if frame.Rect.Size() != before.Rect.Size() {
		return false
	}
	width, height, changed := frame.Rect.Dx(), frame.Rect.Dy(), 0
	for y := 0; y < height; y += rowStep {
		for x, level := range frame.Pix[y*frame.Stride:][:width] {
			if old := before.Pix[y*before.Stride+x]; max(level, old)-min(level, old) > noticeable {
				changed++
			}
		}
	}
	return changed*rowStep < width*height/1000
}
