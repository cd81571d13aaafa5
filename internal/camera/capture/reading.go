package capture

import (
	"cmp"
	"context"
	"image"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// open opens a source. A live camera is asked for the calibration's size, unless the options give one.
func open(name string, options opencv.Options, calibration *tracker.Camera) (*opencv.Source, error) {
	if calibration != nil {
		options.Size = cmp.Or(options.Size, image.Pt(calibration.Width, calibration.Height))
	}
	return opencv.Open(name, options)
}

// UnreadableImage returns the warning for one of [opencv.Frame.Skipped].
func UnreadableImage(name string) error {
	return fileerr.Problemf("%s cannot be read as an image, and was left out", name)
}

// reading is one pass over a source's frames.
type reading struct {
	source *opencv.Source
	// markers tell whether a picture that its file mirrors is the right way round.
	markers tracker.Target
	// use is given each frame with the results of [Handedness.Undo].
	use func(frame opencv.Frame, picture *image.Gray, layout Layout, undone bool) error
	// then is called after each frame that was used. Its error ends the pass.
	then func(opencv.Frame) error
	// result is the word for what the frames go into, if that is no take.
	result string
}

// run reads to the end of the source, or until ctx is done. It returns a warning for each image that was left
// out, such as a photo of another shape. A failure part of the way is returned as it is.
func (r reading) run(ctx context.Context) (warnings []error, failure error) {
	handedness, used := Handedness{Target: r.markers, Photos: r.source.Photos}, false
	for frame, err := range r.source.Frames(ctx) {
		if err != nil {
			return warnings, err
		}
		for _, name := range frame.Skipped {
			warnings = append(warnings, UnreadableImage(name))
		}
		picture, layout, undone := handedness.Undo(frame)
		err = r.use(frame, picture, layout, undone)
		if err != nil && r.source.Photos && used {
			warnings = append(warnings, fileerr.Problemf("the image at %.2f s was left out: %v", frame.Time, err))
			continue
		}
		if err == nil {
			used, err = true, r.then(frame)
		}
		if err != nil || ctx.Err() != nil {
			return warnings, err
		}
	}
	return warnings, nil
}

// endedEarly returns the warning for a pass that failed or was interrupted after the frame at a time, if it was.
func (r reading) endedEarly(ctx context.Context, failure error, last float64) []error {
	switch {
	case failure != nil:
		return []error{fileerr.Problemf("%v; the %s holds the frames before that", failure, cmp.Or(r.result, "take"))}
	case ctx.Err() != nil && !r.source.Live:
		return []error{fileerr.Problemf("interrupted at %.2f s; the %s holds the frames before that", last, cmp.Or(r.result, "take"))}
	}
	return nil
}
