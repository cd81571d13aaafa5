package kmesh

import (
	"github.com/kiseki-mr/kiseki/internal/content/mesh/rangecode"
)

// shape is the data that a viewer needs before it can decode any block of a run.
type shape struct {
	positions      *layer
	sizes, corners []int32
	// groups holds each corner's smoothing group. Corners at the same point share a normal if they are in
	// the same group.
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

// codeGroups writes or reads the groups. The groups at each point are numbered in order of appearance. A
// corner is coded as 0 if it starts a new group, and otherwise by how many groups back its own is.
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
