package capture

import (
	"fmt"
	"image"
	"slices"

	"github.com/kiseki-mr/kiseki/tracker"
)

const noMarkerAdvice = "no marker of any predefined dictionary is seen; " +
	"a marker must be sharp, well lit, at least 20 pixels wide and have a white margin all round"

// evidence keeps a few frames, spread evenly over however many it is given.
type evidence struct {
	frames   []*image.Gray
	given    int
	halvings int
	mirrored bool           // the frames were mirrored on request
	expected tracker.Target // another target in view, whose markers explain nothing
}

func (e *evidence) add(frame *image.Gray) {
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

// Diagnose says why the target is not found in the frames so far, or returns "" where they show
// nothing like a marker. It takes as long as tracking a few hundred frames.
func (s *Session) Diagnose() string { return s.evidence.explain(s.target.target, "--target") }

// Explain is [Session.Diagnose] for one frame. Flag is the option that names the target's file.
func Explain(frame *image.Gray, mirrored bool, target tracker.Target, flag string) string {
	return (&evidence{frames: []*image.Gray{frame}, mirrored: mirrored}).explain(target, flag)
}

// explain tries each usual cause in turn.
func (e *evidence) explain(target tracker.Target, flag string) string {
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
		return "the picture is not mirrored, so leave out --mirror"
	case mirrored:
		return "the picture is mirrored; turn that off in the camera's settings, or pass --mirror"
	case plain > 0:
		return ""
	case count(negative) > 0:
		return "its markers appear white on black; print them black on white"
	case slices.ContainsFunc(e.frames, func(frame *image.Gray) bool { return showsBarePattern(frame, target) }):
		return "its pattern is there, but its black border merges with what lies round it; leave a white margin, at least one cell wide, round each marker"
	}
	dictionary, ids := e.otherMarkers()
	switch {
	case ids == nil:
		return ""
	case related(dictionary, target.Dictionary):
		return fmt.Sprintf("the markers seen have other ids, %v, where it has %v; pass their file as %s", ids, own, flag)
	}
	return fmt.Sprintf("the markers seen are %v of another dictionary, %s, where it uses %s; pass their file as %s", ids, dictionary, target.Dictionary, flag)
}

// otherMarkers returns the markers of the frame that shows most.
func (e *evidence) otherMarkers() (dictionary tracker.Dictionary, ids []int) {
	for _, frame := range e.frames {
		d, markers := Identify(frame)
		markers = slices.DeleteFunc(markers, func(found tracker.Detection) bool {
			return related(d, e.expected.Dictionary) && slices.ContainsFunc(e.expected.Markers, func(m tracker.Marker) bool { return m.ID == found.ID })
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
