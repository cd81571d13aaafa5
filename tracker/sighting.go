package tracker

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
)

// Sighting is a target's pose in the camera's frame at one time, with its quality. With a rolling shutter,
// the pose is the one at the exposure of the picture's middle row.
type Sighting struct {
	motion.Sample
	// Markers are the ids of the markers that the pose was fitted to.
	Markers []int
	// Conflicts are the ids of markers in whose place the frame clearly shows another pattern.
	Conflicts []int
	// Residual is the root mean square distance from the edges to where the pose puts them, in pixels.
	Residual float64

	// alternative is another pose that fits the frame about as well, or nil. [Settle] may choose it.
	alternative *alternative
}

// sighting describes a frame's fit and its alternative, which may be nil.
func (t *Tracker) sighting(found, other *fit) Sighting {
	s := t.unposed(found)
	s.setPoses(found, other)
	return s
}

// unposed returns a fit's sighting without what [Sighting.setPoses] sets.
func (t *Tracker) unposed(f *fit) Sighting {
	return Sighting{Sample: motion.Sample{Time: f.time}, Markers: t.ids(f.seen), Conflicts: t.ids(f.conflicts)}
}

// setPoses sets the pose and the residual from a fit, and the alternative from other, which may be nil.
func (s *Sighting) setPoses(found, other *fit) {
	s.Pose, s.Residual, s.alternative = found.middleRowPose(), found.residual(), nil
	if other != nil {
		s.alternative = &alternative{other.middleRowPose(), other.residual(), found.penalty(other)}
	}
}

func (t *Tracker) ids(faces []int) (ids []int) {
	for _, i := range faces {
		ids = append(ids, t.faces[i].ID)
	}
	return ids
}

// residual returns the root mean square of the edges' residuals, in pixels. It ignores their weights, which
// would make the fit look better than it is.
func (f *fit) residual() float64 {
	p := matrixOf(f.Pose)
	var sum float64
	for i := range f.edges {
		r := f.miss(&f.edges[i], p)
		sum += r * r
	}
	return math.Sqrt(sum / float64(len(f.edges)))
}
