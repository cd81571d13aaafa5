package odometry

import (
	"slices"

	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
)

// History holds every keyframe and every feature, so that a survey can adjust them all together. It grows without bound.
type History struct {
	keyframes []*view
	// links has the one that leads to each keyframe, or nil where the window started.
	links []*graph.Link
	// marks has each keyframe's features, some of which its view drops later.
	marks []*mark
}

// KeepHistory makes the odometry keep a history from now on, and returns it.
func (o *Odometry) KeepHistory() *History {
	o.window.history, o.inertia.keepAll = new(History), true
	return o.window.history
}

// add records the window's newest keyframe. It does nothing for a nil history.
func (h *History) add(w *window, keyframe *view) {
	if h == nil {
		return
	}
	var link *graph.Link
	if len(w.links) > 0 {
		link = w.links[len(w.links)-1]
	}
	h.keyframes, h.links = append(h.keyframes, keyframe), append(h.links, link)
}

// addMarks records a keyframe's new features. It does nothing for a nil history.
func (h *History) addMarks(marks []*mark) {
	if h != nil {
		h.marks = append(h.marks, marks...)
	}
}

// Links returns the link that leads to each keyframe, or nil where the window started. They belong to the odometry, and
// must not be changed.
func (h *History) Links() []*graph.Link { return h.links }

// Features calls a function with a copy of each natural feature, which has all its sights in the order of time. Its
// depth includes its host's scale. Its nodes belong to the odometry, and some of them may be no keyframes.
func (h *History) Features(yield func(graph.Landmark) bool) {
	for _, m := range h.marks {
		feature := graph.Landmark{
			Host: m.Host, Spot: m.Spot, Sights: slices.Concat(m.past, m.Sights), InverseDepth: m.nearness(),
		}
		if !yield(feature) {
			return
		}
	}
}
