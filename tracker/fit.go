package tracker

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/six"
)

// fit is a refined pose with the evidence for it.
type fit struct {
	estimate
	edges []observation
	seen  []int // indices of the faces whose pattern is there
	// conflicts are the indices of the faces in whose place the frame shows another pattern.
	conflicts []int
	score     int // edges that agree, less a penalty for those that contradict
	// whole says that nearly all edges of at least one marker were found. That identifies the marker as
	// surely as decoding it would.
	whole bool
	// flat says that the faces that are seen lie in one plane, and normal is that of the first.
	flat   bool
	normal motion.Vec3

	// time is the frame's. The sweep says at what moment in the frame the pose holds.
	time  float64
	sweep sweep
	// neighbours are the frames from which the velocity is taken, the nearest first.
	neighbours []knot
	// offTrend is what the shear of the edges adds to the velocity that the neighbours suggest.
	offTrend six.Vector
}

// clone returns a copy whose edges can be moved without changing the fit's. It returns nil for nil.
func (f *fit) clone() *fit {
	if f == nil {
		return nil
	}
	c := *f
	c.edges = slices.Clone(f.edges)
	return &c
}

// plausible reports false for a pose that shows a marker from behind, whose edges miss the marker's grid,
// or whose rotation the edges hardly determine.
func (r *refiner) plausible(f *fit) bool {
	p := matrixOf(f.Pose)
	hidden := func(i int) bool { return !(r.faces[i].facing(p) > 0 && p.apply(r.faces[i].centre).Z < 0) }
	return !slices.ContainsFunc(f.seen, hidden) && !r.missesGrid(f, p) && turnUncertainty(f.edges, f.estimate) < maxUncertainty
}

// maxUncertainty is the largest standard deviation of a pose's rotation that is accepted.
const maxUncertainty = 8 * math.Pi / 180

// missesGrid reports whether only one marker is seen, and most of its edges lie off its grid of cells.
// Under heavy motion blur a wrong pose also finds edges, and with one marker no other test would catch it.
func (r *refiner) missesGrid(f *fit, p *poseMatrix) bool {
	if len(f.seen) > 1 {
		return false
	}
	r.sizes = r.sizes[:0]
	for i := range f.edges {
		r.sizes = append(r.sizes, math.Abs(f.miss(&f.edges[i], p)))
	}
	face := &r.faces[f.seen[0]]
	share := 0.035
	if f.whole {
		share = 0.08
	}
	return quantile(r.sizes, 0.5) > max(share*face.axes[0].Len()*r.camera.Fx/-p.apply(face.centre).Z, 0.2)
}
