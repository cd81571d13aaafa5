package calibration

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/kiseki-mr/kiseki/tracker"
)

const (
	// longestInterval is the most time between two frames, in seconds, over which a hand moves smoothly enough
	// for its velocity to be told.
	longestInterval = 0.13
	// longestJump is the furthest that the board moves between frames, as a share of the picture's longer
	// side. A longer jump is a cut, as in a video that was made from photos.
	longestJump = 0.08
)

// link gives a view a neighbour, which may be nil, if the two show one smooth motion of the board.
func (c *Collector) link(v, neighbour *view) {
	if neighbour == nil || (neighbour.markers == nil) != (v.markers == nil) || math.Abs(neighbour.Time-v.Time) > longestInterval {
		return
	}
	other, ok := tracker.BoardView{Board: neighbour.Board, Pixels: neighbour.Pixels, Time: neighbour.Time}, true
	if v.markers == nil {
		whole := span(v.BoardView) == c.largest && span(other) == c.largest
		other.Board, ok = renumbered(other, v.BoardView, whole)
	}
	if !ok {
		return
	}
	if jump, shared := meanShift(v.BoardView, other); shared >= 4 && jump < longestJump*float64(max(c.size.X, c.size.Y)) {
		v.Neighbours = append(v.Neighbours, other)
	}
}

func toComplex(p tracker.Point) complex128 { return complex(p.X, p.Y) }

// pixelsOf returns a view's pixels by their points on the board.
func pixelsOf(v tracker.BoardView) map[tracker.Point]complex128 {
	pixels := make(map[tracker.Point]complex128, len(v.Board))
	for i, p := range v.Board {
		pixels[p] = toComplex(v.Pixels[i])
	}
	return pixels
}

// meanShift returns the mean distance in pixels between the corners that two views share, and their number.
func meanShift(a, b tracker.BoardView) (mean float64, shared int) {
	pixels := pixelsOf(a)
	for i, p := range b.Board {
		if at, both := pixels[p]; both {
			mean, shared = mean+cmplx.Abs(at-toComplex(b.Pixels[i])), shared+1
		}
	}
	return mean / float64(shared), shared
}

// columnStep returns the mean vector, in pixels, from one column of a chessboard to the next.
func columnStep(v tracker.BoardView) complex128 {
	var sum, count complex128
	pixels := pixelsOf(v)
	for i, p := range v.Board {
		if next, seen := pixels[tracker.Point{X: p.X + 1, Y: p.Y}]; seen {
			sum, count = sum+next-toComplex(v.Pixels[i]), count+1
		}
	}
	return sum / count
}

// renumbered returns the board's points of one view of a chessboard, as a view in the next or the last frame
// numbers them. All the corners of a chessboard look alike, so each view starts counting where it likes.
//
// The board is taken to have turned as little as it can. If both views show the whole board, that settles it.
// Otherwise each corner is taken to be the nearest one in the other view, and the result is false if the
// board has moved too far to be sure of that.
func renumbered(v, like tracker.BoardView, whole bool) (board []tracker.Point, ok bool) {
	var turn complex128
	step, least := columnStep(like), math.Inf(1)
	for _, quarter := range []complex128{1, 1i, -1, -1i} {
		turned := tracker.BoardView{Board: moved(v.Board, quarter, 0), Pixels: v.Pixels}
		if miss := cmplx.Abs(columnStep(turned) - step); miss < least {
			board, turn, least = turned.Board, quarter, miss
		}
	}
	if board == nil {
		return nil, false
	}
	if whole {
		return moved(v.Board, turn, lowest(like.Board)-lowest(board)), true
	}
	votes, best := map[complex128]int{}, complex128(0)
	for i, pixel := range v.Pixels {
		near := func(p tracker.Point) bool { return cmplx.Abs(toComplex(p)-toComplex(pixel)) < 0.3*cmplx.Abs(step) }
		if j := slices.IndexFunc(like.Pixels, near); j >= 0 {
			shift := toComplex(like.Board[j]) - toComplex(board[i])
			votes[shift]++
			if votes[shift] > votes[best] {
				best = shift
			}
		}
	}
	return moved(v.Board, turn, best), 4*votes[best] >= 3*min(len(v.Board), len(like.Board))
}

// moved returns points after they are turned, by multiplying with a complex number, and then shifted.
func moved(points []tracker.Point, turn, shift complex128) (out []tracker.Point) {
	for _, p := range points {
		z := toComplex(p)*turn + shift
		out = append(out, tracker.Point{X: real(z), Y: imag(z)})
	}
	return out
}

// lowest returns the least X and the least Y of some points.
func lowest(points []tracker.Point) complex128 {
	x, y := math.Inf(1), math.Inf(1)
	for _, p := range points {
		x, y = min(x, p.X), min(y, p.Y)
	}
	return complex(x, y)
}

// corrected returns a view's neighbours after its own corners were refined. Their frames are no longer at
// hand. But the board has hardly moved, so each of their corners needs the same correction as the view's own.
func corrected(before, after tracker.BoardView) (neighbours []tracker.BoardView) {
	was, now := pixelsOf(before), pixelsOf(after)
	for _, neighbour := range before.Neighbours {
		v := tracker.BoardView{Time: neighbour.Time}
		for i, p := range neighbour.Board {
			from, inBefore := was[p]
			if to, inAfter := now[p]; inBefore && inAfter {
				pixel := toComplex(neighbour.Pixels[i]) + to - from
				v.Board, v.Pixels = append(v.Board, p), append(v.Pixels, tracker.Point{X: real(pixel), Y: imag(pixel)})
			}
		}
		if len(v.Board) >= 4 {
			neighbours = append(neighbours, v)
		}
	}
	return neighbours
}
