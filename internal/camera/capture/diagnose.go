package capture

import (
	"errors"
	"image"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/tracker"
)

var errNoMarker = errors.New("no marker of any predefined dictionary is seen; " +
	"a marker must be sharp, well lit, at least 20 pixels wide and have a white margin all round")

// diagnoser works out why a target is not found. It keeps a few frames to test, spread evenly over all that
// it is given.
type diagnoser struct {
	frames     []*image.Gray
	framesSeen int
	// halvings counts how often the kept frames were thinned. Only one frame in 2^halvings is kept.
	halvings int
	mirrored bool // the frames were mirrored on request
	// expected is another target that is meant to be in view. Its markers are not reported as strays.
	expected tracker.Target
}

func (d *diagnoser) add(frame *image.Gray) {
	const most = 6
	d.framesSeen++
	if (d.framesSeen-1)%(1<<d.halvings) != 0 {
		return
	}
	if len(d.frames) == most {
		d.frames = []*image.Gray{d.frames[0], d.frames[2], d.frames[4]}
		d.halvings++
	}
	d.frames = append(d.frames, Clone(frame))
}

// Diagnose says why the target is not found in the frames so far. It returns nil if it finds no cause. It
// takes as long as tracking a few hundred frames.
func (s *Session) Diagnose() error { return s.diagnoser.explain(s.target.target, fileerr.NameTarget) }

// Explain is [Session.Diagnose] for one frame.
func Explain(frame *image.Gray, mirrored bool, target tracker.Target) error {
	return (&diagnoser{frames: []*image.Gray{frame}, mirrored: mirrored}).explain(target, fileerr.NameTarget)
}

// explain tests for each usual cause in turn, and returns the first that applies, or nil. nameFile is
// the remedy to suggest if the frames show other markers than the target's.
func (d *diagnoser) explain(target tracker.Target, nameFile fileerr.Action) error {
	var own []int
	for _, marker := range target.Markers {
		own = append(own, marker.ID)
	}
	find := func(change func(*image.Gray) *image.Gray) (found []Marker) {
		for _, frame := range d.frames {
			found = append(found, FindMarkers(change(frame), GuessCamera(frame), target.Dictionary)...)
		}
		return slices.DeleteFunc(found, func(m Marker) bool { return !slices.Contains(own, m.ID) })
	}
	plain := find(func(frame *image.Gray) *image.Gray { return frame })
	mirrored := len(find(Mirrored)) > 2*len(plain)
	switch {
	case mirrored && d.mirrored:
		return fileerr.Problemf("the picture is not mirrored, so %v", fileerr.StopMirroring)
	case mirrored:
		return fileerr.Problemf("the picture is mirrored; turn that off in the camera's settings, or %v", fileerr.Mirror)
	case slices.ContainsFunc(plain, func(m Marker) bool { return m.Sharp }):
		return nil
	case len(plain) > 0:
		return errors.New("its markers are seen, but are too blurred or too small to measure; come nearer, and add light")
	case len(find(negative)) > 0:
		return errors.New("its markers appear white on black; print them black on white")
	case slices.ContainsFunc(d.frames, func(frame *image.Gray) bool { return showsBorderlessPattern(frame, target) }):
		return errors.New("its pattern is there, but its black border merges with what lies round it; " +
			"leave a white margin, at least one cell wide, round each marker")
	}
	dictionary, ids := d.otherMarkers()
	switch {
	case ids == nil:
		return nil
	case samePatterns(dictionary, target.Dictionary):
		return fileerr.Problemf("the markers seen have other ids, %v, where it has %v; %v", ids, own, nameFile)
	}
	return fileerr.Problemf("the markers seen are %v of another dictionary, %s, where it uses %s; %v",
		ids, dictionary, target.Dictionary, nameFile)
}

// otherMarkers returns the markers of any dictionary in the kept frame that shows the most of them.
func (d *diagnoser) otherMarkers() (dictionary tracker.Dictionary, ids []int) {
	for _, frame := range d.frames {
		markers := slices.DeleteFunc(Identify(frame), func(found Marker) bool {
			return samePatterns(found.Dictionary, d.expected.Dictionary) &&
				slices.ContainsFunc(d.expected.Markers, func(m tracker.Marker) bool { return m.ID == found.ID })
		})
		var seen []int
		for _, marker := range markers {
			if marker.Dictionary == markers[0].Dictionary {
				seen = append(seen, marker.ID)
			}
		}
		if len(seen) > len(ids) {
			dictionary, ids = markers[0].Dictionary, seen
		}
	}
	return dictionary, ids
}

func negative(frame *image.Gray) *image.Gray {
	out := Clone(frame)
	for i, level := range out.Pix {
		out.Pix[i] = ^level
	}
	return out
}
