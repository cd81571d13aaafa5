package capture

import (
	"image"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/format/orient"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// Handedness finds out why a file asks for its picture to be mirrored. A front camera asks so that its user
// sees a mirror image, in which no marker can be read. An editor asks in order to mend a picture that was
// stored mirrored. The file does not say which, but the markers do.
type Handedness struct {
	// Target has the markers to look for.
	Target tracker.Target
	// Photos says that each frame must be judged by itself.
	Photos bool

	known, mirrorImage bool
}

// Undo returns a frame's picture and its layout. If the frame's file has made it a mirror image, they are
// mirrored back, and undone is set. If the file has mended a mirror image, the layout leaves that step out:
// no sensor gives a mirror image, so the calibration describes the mended picture.
func (h *Handedness) Undo(frame opencv.Frame) (picture *image.Gray, layout Layout, undone bool) {
	layout = LayoutOf(frame)
	if layout.Mirrored && (!h.known || h.Photos) {
		shown, mirrored := h.countMarkers(frame.Gray), h.countMarkers(Mirrored(frame.Gray))
		h.known, h.mirrorImage = shown != mirrored, mirrored > shown
	}
	switch {
	case !layout.Mirrored || !h.known:
		return frame.Gray, layout, false
	case h.mirrorImage:
		layout.Orientation = layout.Then(orient.Mirror)
		return Mirrored(frame.Gray), layout, true
	case layout.Sideways():
		layout.Mirrored = false
	default:
		layout.Orientation = orient.Orientation{}
	}
	return frame.Gray, layout, false
}

// countMarkers returns how many of the target's markers a picture shows.
func (h *Handedness) countMarkers(picture *image.Gray) (count int) {
	found := FindMarkers(picture, GuessCamera(picture), h.Target.Dictionary)
	for _, marker := range h.Target.Markers {
		if slices.ContainsFunc(found, func(m Marker) bool { return m.ID == marker.ID }) {
			count++
		}
	}
	return count
}
