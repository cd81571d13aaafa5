package track

import "math"

// Source is the motion to be coded.
type Source struct {
	// Paths holds each point's position in each frame, in grid units. Coordinates must be within half of
	// [Limit].
	Paths [][][3]float64
	// Tolerance is how far a decoded point may be from its position, in grid units. If it is 0, positions
	// must be integers.
	Tolerance float64
	// Block is the number of frames from one base frame to the next.
	Block int
}

// step returns the quantisation step of errors. It is the side of the largest cube that fits in a ball
// whose radius is the tolerance.
func (s *Source) step() int { return max(int(2*s.Tolerance/math.Sqrt(3)), 1) }

// correct returns the quantised correction that brings guess within the tolerance of place. It sets
// components to zero while the tolerance allows, because zeros are cheap. The guess comes from decoded
// frames, so errors cannot accumulate.
func (s *Source) correct(place [3]float64, guess Point) (steps Point) {
	off := [3]float64{place[0] - float64(guess[0]), place[1] - float64(guess[1]), place[2] - float64(guess[2])}
	room := s.Tolerance * s.Tolerance
	if off[0]*off[0]+off[1]*off[1]+off[2]*off[2] <= room {
		return steps
	}
	if room == 0 {
		return Point{int32(off[0]), int32(off[1]), int32(off[2])}
	}
	step := float64(s.step())
	var saving [3]float64 // the squared error that each axis's steps remove
	for axis, d := range off {
		n := math.Floor(d/step + 0.5)
		left := (d - n*step) * (d - n*step)
		steps[axis], saving[axis] = int32(n), d*d-left
		room -= left
	}
	for axis := range steps {
		if saving[axis] < room {
			steps[axis] = 0
			room -= saving[axis]
		}
	}
	return steps
}
