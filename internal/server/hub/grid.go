package hub

import (
	"iter"
	"math"

	"github.com/kiseki-mr/kiseki/content"
	"github.com/kiseki-mr/kiseki/internal/wire"
	"github.com/kiseki-mr/kiseki/motion"
)

// cellSize is the side of a grid cell, in metres. It is also the largest radius of an item in a cell.
const cellSize = 4.0

// sphere is an item's bounding sphere at the end of a push.
type sphere struct {
	center motion.Vec3
	radius float64
	item   *item
}

func boundingSphere(it *item) sphere {
	object := it.last().object
	// An item that was removed in this push keeps the size that it had before.
	if object == nil && len(it.versions) > 1 {
		object = it.versions[len(it.versions)-2].object
	}
	scale := it.track.End(wire.Scale)
	s := sphere{center: it.track.End(wire.Position).Vec(), item: it}
	s.radius = wire.ReadVec3(object.GetSize()).Len() / 2 * max(math.Abs(scale[0]), math.Abs(scale[1]), math.Abs(scale[2]))
	if content.Shape(object.GetShape()) == content.Light {
		s.radius = math.Inf(1) // a light can affect the view from any distance
	}
	return s
}

// grid is a spatial hash of the items over the floor (X and Z). It finds the items near a client without
// looking at all of them.
type grid struct {
	cells map[[2]int][]sphere
	// large holds the items that are too large, or too far away, for a cell. Every search yields them.
	large []sphere
}

func cell(x, z float64) [2]int {
	return [2]int{int(math.Floor(x / cellSize)), int(math.Floor(z / cellSize))}
}

func newGrid(items []*item) *grid {
	g := &grid{cells: map[[2]int][]sphere{}}
	for _, it := range items {
		if s := boundingSphere(it); s.radius <= cellSize && s.center.Len() < 1e9 {
			at := cell(s.center.X, s.center.Z)
			g.cells[at] = append(g.cells[at], s)
		} else {
			g.large = append(g.large, s)
		}
	}
	return g
}

// around yields every sphere that could be within radius of center, and may yield others too.
func (g *grid) around(center motion.Vec3, radius float64) iter.Seq[*sphere] {
	lists, reach := [][]sphere{g.large}, (radius+cellSize)*hysteresis
	// Look up the cells in range, unless it is quicker to go through all occupied cells.
	if side := 2*reach/cellSize + 1; side*side < float64(len(g.cells)) {
		low, high := cell(center.X-reach, center.Z-reach), cell(center.X+reach, center.Z+reach)
		for x := low[0]; x <= high[0]; x++ {
			for z := low[1]; z <= high[1]; z++ {
				lists = append(lists, g.cells[[2]int{x, z}])
			}
		}
	} else {
		for _, list := range g.cells {
			lists = append(lists, list)
		}
	}
	return func(yield func(*sphere) bool) {
		for _, list := range lists {
			for i := range list {
				if !yield(&list[i]) {
					return
				}
			}
		}
	}
}
