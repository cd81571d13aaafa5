package kmesh

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/content/mesh/obj"
	"github.com/kiseki-mr/kiseki/internal/content/mesh/rangecode"
)

// attribute is a layer of texture coordinates or normals, with an index into it for each face corner.
type attribute struct {
	*layer
	index []int32 // -1 for a corner that has none
}

// start writes or reads the index, the rules and the first frame.
func (a *attribute) start(c *rangecode.Coder, s *shape) {
	if a.layer == nil {
		a.layer = &layer{}
	}
	a.codePoints(c)
	a.codeIndex(c, s)
	if c.Err() != nil {
		return
	}
	point := func(corner int) int32 {
		if a.index[corner] < 0 {
			return -1
		}
		return a.pointOf[a.index[corner]]
	}
	// UV seams and flat shading split an attribute into separate pieces. Also link the entries that meet at
	// the same point of the mesh, so that they can predict each other.
	edges, latest := faceEdges(s.sizes, point), slices.Repeat([]int32{-1}, s.positions.points)
	for corner := range a.index {
		if here := point(corner); here >= 0 {
			before := &latest[s.point(corner)]
			if *before >= 0 && *before != here {
				edges = append(edges, [2]int32{*before, here})
			}
			*before = here
		}
	}
	a.layer.start(c, edges, math.MaxInt32)
}

// codeIndex writes or reads each corner's entry. It tries four guesses: the entry last used at this vertex,
// the vertex's own index, the previous corner's entry, and the next unused entry. It codes the first guess
// that is right, or else the offset from the previous corner's entry.
func (a *attribute) codeIndex(c *rangecode.Coder, s *shape) {
	const guessCount = 4
	var hits [2][guessCount + 1][guessCount]rangecode.Model
	var offsets rangecode.Number
	latest := slices.Repeat([]int32{-2}, len(s.positions.pointOf))
	index, highest, before, mode := make([]int32, len(s.corners)), int32(-1), int32(-1), 0
	for corner, vertex := range s.corners {
		given, models := atOrZero(a.index, corner), &hits[min(latest[vertex]+2, 1)][mode]
		guesses := [guessCount]int32{latest[vertex], vertex, before, highest + 1}
		for mode = 0; mode < guessCount && !c.Bit(&models[mode], guesses[mode] == given); {
			mode++
		}
		if mode < guessCount {
			before = guesses[mode]
		} else {
			before += int32(c.Int(&offsets, int(given-before), 0))
		}
		if !c.Require(before >= -1 && int(before) < len(a.pointOf)) {
			return
		}
		index[corner], latest[vertex], highest = before, before, max(highest, before)
	}
	a.index = index
}

// normalsOf returns the normals of all frames with one shared index. If the source renumbers its normals
// from frame to frame, it builds a new index, in which corners share an entry if their normals are equal in
// every frame.
func normalsOf(frames []*obj.Frame) attribute {
	first, values := frames[0], make([][][3]float64, len(frames))
	steady := true
	for i, f := range frames {
		values[i] = f.Normals
		steady = steady && len(f.Normals) == len(first.Normals) && slices.Equal(f.Normal, first.Normal)
	}
	if steady {
		return attribute{newLayer(values, 0), first.Normal}
	}
	normal := func(corner, frame int) [3]float64 {
		return atOrZero(frames[frame].Normals, int(max(frames[frame].Normal[corner], 0)))
	}
	index, corners := weld(len(first.Normal), len(frames), normal)
	for i := range values {
		values[i] = make([][3]float64, len(corners))
		for entry, corner := range corners {
			values[i][entry] = normal(int(corner), i)
		}
	}
	for corner, entry := range first.Normal {
		if entry < 0 {
			index[corner] = -1
		}
	}
	return attribute{newLayer(values, 0), index}
}
