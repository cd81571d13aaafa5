package tracker

import (
	"errors"
	"fmt"
	"math"

	"github.com/kiseki-mr/kiseki/motion"
)

// Target is a rigid set of markers from one dictionary.
type Target struct {
	Dictionary Dictionary
	Markers    []Marker
	// Points are marked spots on the target that a person can touch to align a device with it.
	Points []Landmark
}

// Marker is one square of a target.
type Marker struct {
	ID int
	// Corners are those of the black border, in metres, clockwise from the pattern's top left.
	Corners [4]motion.Vec3
}

// Landmark is a named spot on a target.
type Landmark struct {
	Name     string
	Position motion.Vec3
}

// Centre returns the middle of the marker.
func (m Marker) Centre() motion.Vec3 {
	return m.Corners[0].Add(m.Corners[1]).Add(m.Corners[2]).Add(m.Corners[3]).Scale(0.25)
}

// Axes returns the marker's width as a vector to its right, and its height as a vector downwards.
func (m Marker) Axes() (right, down motion.Vec3) {
	c := m.Corners
	return c[1].Sub(c[0]).Lerp(c[2].Sub(c[3]), 0.5), c[3].Sub(c[0]).Lerp(c[2].Sub(c[1]), 0.5)
}

// Validate returns an error for the first fault that would keep the target from being tracked.
func (t Target) Validate() error {
	if t.Dictionary.Len() == 0 {
		return fmt.Errorf(`"dictionary" must be one of %v`, Dictionaries())
	}
	if len(t.Markers) == 0 {
		return errors.New(`"markers" lists no marker`)
	}
	listed := map[int]bool{}
	for _, marker := range t.Markers {
		if marker.ID < 0 || marker.ID >= t.Dictionary.Len() {
			return fmt.Errorf("marker %d is not in %s, whose ids are 0 to %d", marker.ID, t.Dictionary, t.Dictionary.Len()-1)
		}
		if listed[marker.ID] {
			return fmt.Errorf("marker %d is listed twice: each needs an id of its own", marker.ID)
		}
		listed[marker.ID] = true
		if err := marker.validate(); err != nil {
			return fmt.Errorf("marker %d: %w", marker.ID, err)
		}
	}
	return nil
}

func (m Marker) validate() error {
	right, down := m.Axes()
	side := (right.Len() + down.Len()) / 2
	skew := m.Corners[0].Add(m.Corners[2]).Dist(m.Corners[1].Add(m.Corners[3]))
	square := skew < 0.1*side && math.Abs(right.Len()-down.Len()) < 0.2*side && math.Abs(right.Dot(down)) < 0.1*side*side
	if !square {
		return errors.New("its corners are not those of a flat square: list them clockwise from its top left")
	}
	if side > 2 {
		return fmt.Errorf("it is %.4g m wide: give the corners in metres", side)
	}
	return nil
}
