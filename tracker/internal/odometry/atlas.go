package odometry

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
)

// The atlas holds at most maxViews views with maxMarks features, which take some 5 MB. A view with fewer than
// minViewMarks is not worth keeping.
const maxViews, maxMarks, minViewMarks = 200, 7000, 8

// shelve adds a keyframe to the atlas, and makes room if that is full.
func (o *Odometry) shelve(v *view) {
	o.atlas = append(o.atlas, v)
	for {
		marks := 0
		for _, v := range o.atlas {
			marks += len(v.marks)
		}
		if len(o.atlas) <= maxViews && marks <= maxMarks {
			return
		}
		i := o.mostRedundant()
		if i < 0 {
			return
		}
		o.atlas = slices.Delete(o.atlas, i, i+1)
	}
}

// mostRedundant returns the index of the stored view that adds least to its nearest neighbour, or -1 if none is stored.
// The atlas thus thins out where it is dense, and keeps covering every place.
func (o *Odometry) mostRedundant() int {
	looks := make([]motion.Vec3, len(o.atlas))
	for i, v := range o.atlas {
		looks[i] = forwards(v.Node)
	}
	index, least := -1, math.Inf(1)
	for i, v := range o.atlas {
		nearest := math.Inf(1)
		for j, other := range o.atlas {
			// A step of 2 m changes a view about as much as a turn of one radian.
			if i != j {
				step, turn := v.Position.Sub(other.Position), looks[i].Sub(looks[j])
				nearest = min(nearest, step.Dot(step)/4+turn.Dot(turn))
			}
		}
		if worth := (nearest + 1e-4) * float64(len(v.marks)); worth < least && !v.resident {
			index, least = i, worth
		}
	}
	return index
}

// forwards returns the direction in which a frame looks.
func forwards(n *graph.Node) motion.Vec3 { return n.Rotation.Rotate(motion.Vec3{Z: -1}) }

// dismiss tidies up after a view has left the window. sweepTracks must follow.
func (o *Odometry) dismiss(v *view) {
	v.resident, v.retry = false, o.now.Time+0.3
	placed := spread(v.stored.Sigmas) > 0
	if placed {
		v.Pose.Pose, v.Scale.Values[0] = v.stored.Pose, v.stored.Scale
	}
	for _, m := range v.marks {
		if m.track != nil {
			o.end(m.track)
		}
	}
	if v.sheet != nil {
		return
	}
	v.marks = slices.DeleteFunc(v.marks, func(m *mark) bool { return !m.proven() })
	if !placed || len(v.marks) < minViewMarks {
		o.atlas = slices.DeleteFunc(o.atlas, func(other *view) bool { return other == v })
	}
}
