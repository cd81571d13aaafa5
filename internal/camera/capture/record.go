package capture

import (
	"context"
	"image"
	"slices"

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
	session, err := NewSession(settings)
	if err != nil {
		return Take{}, err
	}
	source, err := open(name, options, settings.Camera)
	if err != nil {
		return Take{}, err
	}
	defer source.Close()
	session.photos, session.diagnoser.mirrored = source.Photos, options.Mirror
	session.odometer.imu, err = newIMUFeed(settings.IMU, source)
	if err != nil {
		return Take{}, err
	}
	var view View
	pass := reading{source: source, markers: session.target.target}
	pass.use = func(frame opencv.Frame, picture *image.Gray, layout Layout, undone bool) (err error) {
		view, err = session.track(picture, layout, frame.Time)
		if undone {
			view.mirror(picture.Rect.Dx())
		}
		return err
	}
	pass.then = func(frame opencv.Frame) error {
		if each == nil {
			return nil
		}
		return each(Progress{view, frame, session.frames, source, session})
	}
	skipped, failure := pass.run(ctx)
	if failure != nil && session.target.path.Len() == 0 {
		return Take{}, failure
	}
	take, err := session.Finish()
	take.Warnings = slices.Concat(take.Warnings, pass.endedEarly(ctx, failure, session.last), skipped)
	return take, err
}
