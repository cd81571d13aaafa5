package graph

import (
	"math"

	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

// Camera holds what the calibration of a camera leaves open.
type Camera struct {
	// Shutter is the readout time of a rolling shutter: from left to right, and from top to bottom.
	Shutter Vector
	// Lens corrects the calibration. It is indexed by the constants below, and is zero for an exact one.
	Lens Vector
}

// These index [Camera.Lens]. LogFocal is the logarithm of a factor on the focal length, and Radial is a further
// coefficient of distortion. The centre is the principal point, in the calibration's normalised coordinates.
const (
	LogFocal = iota
	Radial
	CentreX
	CentreY
	lensSize
)

// NewCamera returns a camera with a global shutter and an exact calibration.
func NewCamera() *Camera { return &Camera{Shutter: newVector(2), Lens: newVector(lensSize)} }

// Spot is a place in a picture.
type Spot struct {
	// At is in the normalised coordinates of the calibration.
	At plane.Point
	// Place is its distance from the picture's middle, as shares of the width and of the height, with Y down.
	Place plane.Point
}

// delay returns how much later than the middle of the picture a place is exposed.
func (c *Camera) delay(place plane.Point) float64 {
	return c.Shutter.Values[0]*place.X + c.Shutter.Values[1]*place.Y
}

func (c *Camera) centre() plane.Point {
	return plane.Point{X: c.Lens.Values[CentreX], Y: c.Lens.Values[CentreY]}
}

// zoom returns the factor on the focal length.
func (c *Camera) zoom() float64 { return exp(c.Lens.Values[LogFocal]) }

// exp is math.Exp, but quick for the usual case of a variable that is not in use.
func exp(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Exp(x)
}

// Correct converts the calibration's normalised coordinates to true ones.
func (c *Camera) Correct(at plane.Point) plane.Point {
	d := at.Sub(c.centre())
	return d.Scale((1 - c.Lens.Values[Radial]*d.Dot(d)) / c.zoom())
}

// Distort is the inverse of Correct.
func (c *Camera) Distort(at plane.Point) plane.Point {
	at = at.Scale(c.zoom())
	d := at
	for i := 0; i < 5 && c.Lens.Values[Radial] != 0; i++ {
		d = at.Scale(1 / max(1-c.Lens.Values[Radial]*d.Dot(d), 0.5))
	}
	return d.Add(c.centre())
}

// slopes returns the derivatives of Correct by the lens's parameters.
func (c *Camera) slopes(at plane.Point) [lensSize]plane.Point {
	d, k, shrink := at.Sub(c.centre()), c.Lens.Values[Radial], 1/c.zoom()
	r2 := d.Dot(d)
	return [lensSize]plane.Point{
		LogFocal: d.Scale(-(1 - k*r2) * shrink),
		Radial:   d.Scale(-r2 * shrink),
		CentreX:  d.Scale(2 * k * d.X).Sub(plane.Point{X: 1 - k*r2}).Scale(shrink),
		CentreY:  d.Scale(2 * k * d.Y).Sub(plane.Point{Y: 1 - k*r2}).Scale(shrink),
	}
}
