package kmesh

import (
	"slices"

	"github.com/kiseki-mr/kiseki/internal/content/mesh/rangecode"
)

// These are the modes in which a corner's vertex can be coded.
const (
	alongEdge = iota // it runs back along an edge that only one face has so far
	nextNew          // it is one past the highest index so far
	inStride         // it continues the pattern of two and four faces back, as in a grid
	recent           // it was used by one of the last few corners
	byOffset         // it is given as an offset from the previous corner's vertex
	modeCount
)

const (
	recentCorners = 32
	openEdges     = 4 // the most that are remembered for each vertex
)

// faceCoder codes faces in the source's order, so that they unpack as they came.
type faceCoder struct {
	sizes, corners []int32
	highest        int32
	// open lists, for each vertex, the start vertices of the edges that lead to it and that no face has yet
	// traversed in the opposite direction.
	open [][]int32

	mode [4][modeCount][modeCount]rangecode.Number
	// recentModes holds the modes that each corner of a face had in the last two faces.
	recentModes [4][2]int
	details     [modeCount]rangecode.Number
}

// codeFaces writes or reads the size of each face and the vertex of each corner.
func codeFaces(c *rangecode.Coder, vertices int, sizes, corners []int32) ([]int32, []int32) {
	f := faceCoder{highest: -1, open: make([][]int32, vertices)}
	var sizeModels [2]rangecode.Number
	count, size := c.Below(new(rangecode.Number), len(sizes), MaxCorners/3+1), 3
	for face := 0; face < count && c.Err() == nil; face++ {
		first := len(f.corners)
		size = 3 + c.Uint(&sizeModels[min(size-3, 1)], int(atOrZero(sizes, face))-3)
		for i := 0; i < size && c.Require(first+size <= MaxCorners); i++ {
			vertex := f.codeCorner(c, i, size, atOrZero(corners, first+i))
			if !c.Require(vertex >= 0 && int(vertex) < vertices) {
				return nil, nil
			}
			f.corners, f.highest = append(f.corners, vertex), max(f.highest, vertex)
		}
		f.sizes = append(f.sizes, int32(size))
		f.noteEdges(f.corners[first:])
	}
	return f.sizes, f.corners
}

// atOrZero returns list[i], or zero if the list is too short. Code that both writes and reads uses it to
// fetch the value to write, which a reader does not have.
func atOrZero[T any](list []T, i int) (entry T) {
	if i < len(list) {
		return list[i]
	}
	return entry
}

// back returns the vertex of the corner n places back, or 0 if there is none.
func (f *faceCoder) back(n int) int32 {
	if n > len(f.corners) {
		return 0
	}
	return f.corners[len(f.corners)-n]
}

// codeCorner writes or reads the vertex of corner i of a face that has size corners.
func (f *faceCoder) codeCorner(c *rangecode.Coder, i, size int, vertex int32) int32 {
	var open []int32
	if i > 0 {
		open = f.open[f.back(1)]
	}
	stride := 2*f.back(2*size) - f.back(4*size)
	mode, detail := byOffset, int(vertex-f.back(1))
	if c.Writing() {
		age := 0
		for age < recentCorners && f.back(age+1) != vertex {
			age++
		}
		switch edge := slices.Index(open, vertex); {
		case vertex == stride:
			mode = inStride
		case vertex == f.highest+1:
			mode = nextNew
		case edge >= 0:
			mode, detail = alongEdge, len(open)-1-edge
		case age < recentCorners:
			mode, detail = recent, age
		}
	}
	place := min(i, 3)
	mode = c.Below(&f.mode[place][f.recentModes[place][1]][f.recentModes[max(place-1, 0)][0]], mode, modeCount)
	f.recentModes[place] = [2]int{mode, f.recentModes[place][0]}
	switch mode {
	case alongEdge:
		return atOrZero(open, max(len(open)-1-c.Below(&f.details[mode], detail, len(open)), 0))
	case nextNew:
		return f.highest + 1
	case inStride:
		return stride
	case recent:
		return f.back(1 + c.Below(&f.details[mode], detail, recentCorners))
	}
	return f.back(1) + int32(c.Int(&f.details[mode], detail, 0))
}

// noteEdges updates the open edges after a face has been coded.
func (f *faceCoder) noteEdges(face []int32) {
	for i, from := range face {
		to := face[(i+1)%len(face)]
		if edge := slices.Index(f.open[from], to); edge >= 0 {
			f.open[from] = slices.Delete(f.open[from], edge, edge+1)
		} else if len(f.open[to]) < openEdges {
			f.open[to] = append(f.open[to], from)
		}
	}
}

// faceEdges returns the edges of all faces as pairs of points. The function point maps a corner to its
// point, or to -1 if it has none.
func faceEdges(sizes []int32, point func(corner int) int32) (edges [][2]int32) {
	first := 0
	for _, size := range sizes {
		for i := range int(size) {
			if from, to := point(first+i), point(first+(i+1)%int(size)); from >= 0 && to >= 0 && from != to {
				edges = append(edges, [2]int32{from, to})
			}
		}
		first += int(size)
	}
	return edges
}
