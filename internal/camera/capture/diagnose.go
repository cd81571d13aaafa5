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
	frames []*image.Gray
	given  int
	// halvings counts how often the kept frames were thinned. Only one frame in 2^halvings is kept.
	halvings int
	mirrored bool // the frames were mirrored on request
	// expected is another target that is meant to be in view. Its markers are not reported as strays.
	expected tracker.Target
}

func (e *diagnoser) add(frame *image.Gray) {
	const most = 6
	e.given++
	if (e.given-1)%(1<<e.halvings) != 0 {
		return
	}
	if len(e.frames) == most {
		e.frames = []*image.Gray{e.frames[0], e.frames[2], e.frames[4]}
		e.halvings++
	}
	e.frames = append(e.frames, Clone(frame))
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
func (e *diagnoser) explain(target tracker.Target, nameFile fileerr.Action) error {
	var own []int
	for _, marker := range target.Markers {
		own = append(own, marker.ID)
	}
	count := func(change func(*image.Gray) *image.Gray) (n int) {
		for _, frame := range e.frames {
			for _, d := range Markers(change(frame), GuessCamera(frame), target.Dictionary) {
				if slices.Contains(own, d.ID) {
					n++
				}
			}
		}
		return n
	}
	plain := count(func(frame *image.Gray) *image.Gray { return frame })
	mirrored := count(Mirrored) > 2*plain
	switch {
	case mirrored && e.mirrored:
		return fileerr.Problemf("the picture is not mirrored, so %v", fileerr.StopMirroring)
	case mirrored:
		return fileerr.Problemf("the picture is mirrored; turn that off in the camera's settings, or %v", fileerr.Mirror)
	case plain > 0:
		return nil
	case count(negative) > 0:
		return errors.New("its markers appear white on black; print them black on white")
	case slices.ContainsFunc(e.frames, func(frame *image.Gray) bool { return showsBorderlessPattern(frame, target) }):
		return errors.New("its pattern is there, but its black border merges with what lies round it; " +
			"leave a white margin, at least one cell wide, round each marker")
	}
	dictionary, ids := e.otherMarkers()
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
func (e *diagnoser) otherMarkers() (dictionary tracker.Dictionary, ids []int) {
	for _, frame := range e.frames {
		d, markers := Identify(frame)
		markers = slices.DeleteFunc(markers, func(found tracker.Detection) bool {
			return samePatterns(d, e.expected.Dictionary) && slices.ContainsFunc(e.expected.Markers, func(m tracker.Marker) bool { return m.ID == found.ID })
		})
		if len(markers) > len(ids) {
			dictionary, ids = d, nil
			for _, marker := range markers {
				ids = append(ids, marker.ID)
			}
		}
	}
	return dictionary, ids
}

func negative(frame *image.Gray) *image.Gray {
	return mapRows(frame, func(row []byte) {
		for i := range row {
			row[i] = ^row[i]
		}
	})
}
