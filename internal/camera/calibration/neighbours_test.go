package calibration

import (
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/tracker"
)

// columns returns a view of some columns of a chessboard with five rows, whose squares are 20 pixels wide. The
// board has moved to the right by shift pixels.
func columns(from, to int, shift float64) (v tracker.BoardView) {
	for x := float64(from); x < float64(to); x++ {
		for y := range 5 {
			v.Board = append(v.Board, tracker.Point{X: x, Y: float64(y)})
			v.Pixels = append(v.Pixels, tracker.Point{X: 20*x + shift, Y: 20*float64(y) + 3*x})
		}
	}
	return v
}

func TestANeighboursCornersAreNumberedAsTheViewsAre(t *testing.T) {
	for _, turn := range []complex128{1, 1i, -1, -1i} {
		for _, c := range []struct {
			from      int
			shift     float64
			whole, ok bool
		}{{0, 33, true, true}, {2, 4, false, true}, {2, 10, false, false}} {
			neighbour := columns(c.from, 7, c.shift)
			want := neighbour.Board
			neighbour.Board = moved(want, turn, 0)
			neighbour.Board = moved(neighbour.Board, 1, -lowest(neighbour.Board))
			if got, ok := renumbered(neighbour, columns(0, 7, 0), c.whole); ok != c.ok || ok && !slices.Equal(got, want) {
				t.Errorf("turned by %v, %+v: got %v, %v", turn, c, got, ok)
			}
		}
	}
}
