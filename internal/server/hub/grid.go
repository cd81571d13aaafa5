package hub

import (
	"iter"
	"math"

	"github.com/kiseki-mr/kiseki/content"
	"github.com/kiseki-mr/kiseki/internal/wire"
	"github.com/kiseki-mr/kiseki/motion"
)

// cellSize is the side of a square of the floor, in metres, and the largest radius that is filed in one.
const cellSize = 4.0

// sphere holds an item at the end of a push.
type sphere struct {
	center motion.Vec3
	radius float64
	item   *item
}

func bound(it *item) sphere {
	object := it.last().object
	if object == nil && len(it.moments) > 1 {
		object = it.moments[len(it.moments)-2].object
	}
	scale := it.track.End(wire.Scale)
	s := sphere{center: it.track.End(wire.Position).Vec(), item: it}
	s.radius = wire.ReadVec3(object.GetSize()).Len() / 2 * max(math.Abs(scale[0]), math.Abs(scale[1]), math.Abs(scale[2]))
	if content.Shape(object.GetShape()) == content.Light {
		s.radius = math.Inf(1) // it may shine from anywhere
	}
	return s
}

// bounds files items by where they stand, so that finding those near a client does not take a look at all.
type bounds struct {
	cells map[[2]int][]sphere
	large []sphere
}

func cell(x, z float64) [2]int {
	return [2]int{int(math.Floor(x / cellSize)), int(math.Floor(z / cellSize))}
}

func newBounds(items []*item) *bounds {
	b := &bounds{cells: map[[2]int][]sphere{}}
	for _, it := range items {
		if s := bound(it); s.radius <= cellSize && s.center.Len() < 1e9 {
			at := cell(s.center.X, s.center.Z)
			b.cells[at] = append(b.cells[at], s)
		} else {
			b.large = append(b.large, s)
		}
	}
	return b
}

// around yields at least those that could be in a client's view.
func (b *bounds) around(center motion.Vec3, radius float64) iter.Seq[*sphere] {
	lists, reach := [][]sphere{b.large}, (radius+cellSize)*stickiness
	if side := 2*reach/cellSize + 1; side*side < float64(len(b.cells)) {
		low, high := cell(center.X-reach, center.Z-reach), cell(center.X+reach, center.Z+reach)
		for x := low[0]; x <= high[0]; x++ {
			for z := low[1]; z <= high[1]; z++ {
				lists = append(lists, b.cells[[2]int{x, z}])
			}
		}
	} else {
		for _, list := range b.cells {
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
