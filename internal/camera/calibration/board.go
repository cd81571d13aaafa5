package calibration

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"math"
	"math/cmplx"
	"slices"

	"github.com/kiseki-mr/kiseki/tracker"
)

// Board says what the pictures show. The zero value accepts the default printed board or any chessboard.
type Board struct {
	// Target is a flat set of markers.
	Target *tracker.Target
	// Chessboard is the number of inner corners across and down.
	Chessboard image.Point
}

func (b Board) target() tracker.Target { return *cmp.Or(b.Target, new(tracker.DefaultBoard())) }

func (b Board) validate() error {
	if b.Chessboard != (image.Point{}) && min(b.Chessboard.X, b.Chessboard.Y) < 3 {
		return errors.New("a chessboard needs at least 3 inner corners each way")
	}
	if b.Target == nil {
		return nil
	}
	first := b.Target.Markers[0]
	right, down := first.Axes()
	for _, marker := range b.Target.Markers {
		for _, corner := range marker.Corners {
			if math.Abs(corner.Sub(first.Centre()).Dot(right.Cross(down).Unit())) > right.Len()/100 {
				return fmt.Errorf("the target is not flat at marker %d: calibrate with the board of `mrrecord print board`", marker.ID)
			}
		}
	}
	return nil
}

// onBoard pairs each corner of the detected markers with its position on the board, measured along the
// first marker's axes.
func onBoard(target tracker.Target, markers []tracker.Detection) (v tracker.BoardView) {
	right, down := target.Markers[0].Axes()
	for _, d := range markers {
		if i := slices.IndexFunc(target.Markers, func(m tracker.Marker) bool { return m.ID == d.ID }); i >= 0 {
			for _, corner := range target.Markers[i].Corners {
				v.Board = append(v.Board, tracker.Point{X: corner.Dot(right.Unit()), Y: corner.Dot(down.Unit())})
			}
			v.Pixels = append(v.Pixels, d.Corners[:]...)
		}
	}
	return v
}

// laidOut reports whether most of a view's markers have their nearest neighbour where the board has it. A
// ChArUco board may have the same markers as the default board, but in other places.
func laidOut(v tracker.BoardView) bool {
	agreeing := 0
	for i := 0; i < len(v.Board); i += 4 {
		var toOther, seen complex128
		for j := 0; j < len(v.Board); j += 4 {
			if offset := toComplex(v.Board[j]) - toComplex(v.Board[i]); j != i && (toOther == 0 || cmplx.Abs(offset) < cmplx.Abs(toOther)) {
				toOther, seen = offset, toComplex(v.Pixels[j])-toComplex(v.Pixels[i])
			}
		}
		right, down := toComplex(v.Pixels[i+1])-toComplex(v.Pixels[i]), toComplex(v.Pixels[i+3])-toComplex(v.Pixels[i])
		side := v.Board[i+1].X - v.Board[i].X
		expected := right*complex(real(toOther)/side, 0) + down*complex(imag(toOther)/side, 0)
		if cmplx.Abs(seen-expected) < 0.25*cmplx.Abs(expected) {
			agreeing++
		}
	}
	return 2*agreeing > len(v.Board)/4
}

// span returns the number of columns and rows of inner corners that a view of a chessboard reaches over.
func span(v tracker.BoardView) (size image.Point) {
	for _, p := range v.Board {
		size = image.Pt(max(size.X, int(p.X)+1), max(size.Y, int(p.Y)+1))
	}
	return size
}
