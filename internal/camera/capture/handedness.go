package capture

import (
	"image"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/format/orient"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// handedness finds out why a file asks for its picture to be mirrored. A front camera asks so that its user
// sees a mirror image, in which no marker can be read. An editor asks in order to mend a picture that was
// stored mirrored. The file does not say which, but the markers do.
type handedness struct{ known, mirrorImage bool }

// trackFrame tracks a source's frame. If its file has made it a mirror image, that is undone.
func (s *Session) trackFrame(frame opencv.Frame) (View, error) {
	layout, h := LayoutOf(frame), &s.handedness
	if layout.Mirrored && (!h.known || s.photos) {
		shown, undone := s.countMarkers(frame.Gray), s.countMarkers(Mirrored(frame.Gray))
		h.known, h.mirrorImage = shown != undone, undone > shown
	}
	s.settings.Mirror = layout.Mirrored && h.mirrorImage
	if s.settings.Mirror {
		layout.Orientation = layout.Then(orient.Mirror)
	}
	return s.track(frame.Gray, layout, frame.Time)
}

// countMarkers returns how many of the target's markers a frame shows.
func (s *Session) countMarkers(frame *image.Gray) (count int) {
	target := s.target.target
	found := FindMarkers(frame, GuessCamera(frame), target.Dictionary)
	for _, marker := range target.Markers {
		if slices.ContainsFunc(found, func(m Marker) bool { return m.ID == marker.ID }) {
			count++
		}
	}
	return count
}
