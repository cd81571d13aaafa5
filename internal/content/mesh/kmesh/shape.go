package kmesh

import (
	"github.com/kiseki-mr/kiseki/internal/content/mesh/rangecode"
)

// shape is all that a viewer needs of a run, before its blocks.
type shape struct {
	positions      *layer
	sizes, corners []int32
	// groups holds a number for each corner. Corners at one point share a normal if it is the same.
	groups []int32
}

func (s *shape) point(corner int) int32 { return s.positions.pointOf[s.corners[corner]] }

// code writes or reads the shape, with the first frame.
func (s *shape) code(c *rangecode.Coder, block int) {
	s.positions.codePoints(c)
	s.sizes, s.corners = codeFaces(c, len(s.positions.pointOf), s.sizes, s.corners)
	if c.Err() == nil {
		s.codeGroups(c)
	}
	if c.Err() == nil {
		s.positions.start(c, faceEdges(s.sizes, s.point), block)
	}
}

// codeGroups numbers each point's groups in order of appearance, and codes a corner's group by how
// far back that is, with 0 for a new one.
func (s *shape) codeGroups(c *rangecode.Coder) {
	var models [3][3]rangecode.Number
	counts, groups, last := make([]int, s.positions.points), make([]int32, len(s.corners)), 0
	for corner := range groups {
		count := &counts[s.point(corner)]
		back := 0
		if *count > 0 {
			back = c.Below(&models[min(*count-1, 2)][last], *count-int(atOrZero(s.groups, corner)), *count+1)
			last = min(back, 2)
		}
		groups[corner] = int32(*count - back)
		if back == 0 {
			*count++
		}
	}
	s.groups = groups
}
