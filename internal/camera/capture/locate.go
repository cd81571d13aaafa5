package capture

import (
	"context"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// Locate runs a [tracker.Locator] on a source, as [Feed] describes. No pose is revised with hindsight. If the
// camera is never located, the error says why.
func Locate(ctx context.Context, name string, options opencv.Options, settings WalkSettings, each func(WalkProgress)) (Walk, error) {
	var anchor tracker.Target
	if settings.Anchor != nil {
		anchor = *settings.Anchor
	} else if settings.Start == nil {
		anchor = tracker.DefaultAnchor()
	}
	locator, err := tracker.NewLocator(anchor, settings.Lens())
	if err != nil {
		return Walk{}, err
	}
	walk, err := Feed(ctx, name, options, settings, locator.Locate, each)
	switch {
	case err != nil:
		return walk, err
	case len(walk.Rows) == 0 && len(anchor.Markers) == 0:
		return walk, fileerr.Problemf("the camera was not located in %s: none of them falls within the poses of %s", plural(walk.Frames, "frame"), settings.Start.name)
	case len(walk.Rows) == 0:
		return walk, fileerr.Problemf("the anchor was not found in %s: %v", plural(walk.Frames, "frame"), walk.Diagnose(anchor))
	}
	walk.Sensors = locator.Sensors()
	walk.Warnings = append(walk.Warnings, imuWarnings(settings.IMU, walk.Sensors)...)
	if start := settings.Start; start != nil {
		walk.Warnings = append(walk.Warnings, notesOn(start.name, start.notes)...)
	}
	return walk, nil
}
