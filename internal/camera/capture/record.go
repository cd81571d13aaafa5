package capture

import (
	"cmp"
	"context"
	"image"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// Progress is the state of a recording after one frame.
type Progress struct {
	View
	Frame opencv.Frame
	// Done is the number of frames so far, out of the source's Count.
	Done    int
	Source  *opencv.Source
	Session *Session
}

// Record tracks a whole source, whose name is as for [opencv.Open]. If each is not nil, it is called after
// every frame. If ctx is done or the source fails part of the way, Record returns the take so far.
func Record(ctx context.Context, name string, options opencv.Options, settings Settings, each func(Progress) error) (Take, error) {
	options.Mirror, settings.Mirror = settings.Mirror, false
	if c := settings.Camera; c != nil {
		options.Size = cmp.Or(options.Size, image.Pt(c.Width, c.Height))
	}
	session, err := NewSession(settings)
	if err != nil {
		return Take{}, err
	}
	source, err := opencv.Open(name, options)
	if err != nil {
		return Take{}, err
	}
	defer source.Close()
	session.photos, session.diagnoser.mirrored = source.Photos, options.Mirror
	failure := session.trackAll(ctx, source, each)
	if failure != nil && session.target.path.Len() == 0 {
		return Take{}, failure
	}
	take, err := session.Finish()
	if failure != nil {
		take.warn("%v; the take holds the frames before that", failure)
	}
	if ctx.Err() != nil && !source.Live {
		take.warn("interrupted at %.2f s; the take holds the frames before that", session.last)
	}
	take.Warnings = append(take.Warnings, session.skipped...)
	return take, err
}

// UnreadableImage returns the warning for one of [opencv.Frame.Skipped].
func UnreadableImage(name string) error {
	return fileerr.Problemf("%s cannot be read as an image, and was left out", name)
}

// trackAll tracks the source's frames. A photo that cannot be tracked, such as one of another shape, is
// left out with a warning.
func (s *Session) trackAll(ctx context.Context, source *opencv.Source, each func(Progress) error) error {
	handedness := Handedness{Target: s.target.target, Photos: s.photos}
	for frame, err := range source.Frames(ctx) {
		if err != nil {
			return err
		}
		for _, name := range frame.Skipped {
			s.skipped = append(s.skipped, UnreadableImage(name))
		}
		picture, layout, undone := handedness.Undo(frame)
		view, err := s.track(picture, layout, frame.Time)
		if undone {
			view.mirror(picture.Rect.Dx())
		}
		if err != nil && s.photos && s.frames > 0 {
			s.skipped = append(s.skipped, fileerr.Problemf("the image at %.2f s was left out: %v", frame.Time, err))
			continue
		}
		if err == nil && each != nil {
			err = each(Progress{view, frame, s.frames, source, s})
		}
		if err != nil {
			return err
		}
	}
	return nil
}
