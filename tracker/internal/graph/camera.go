package graph

import (
	"math"

	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

// Camera holds what the calibration of a camera leaves open.
type Camera struct {
	// Shutter holds the readout time of a rolling shutter, from left to right and from top to bottom. Its third number is
	// the share by which the camera's moving skews the picture more than its turning does. That is zero for a bare sensor,
	// but a tablet may have straightened its pictures for the one and not for the other.
	Shutter Vector
	// Lens corrects the calibration. It is indexed by the constants below, and is zero for an exact one.
	Lens Vector
}

// These index [Camera.Lens]. LogFocal is the logarithm of a factor on the focal length, and Radial and Radial2 are
// further coefficients of distortion. The centre is the principal point, in the calibration's normalised coordinates.
const (
	LogFocal = iota
	Radial
	Radial2
	CentreX
	CentreY
	lensSize
)

// NewCamera returns a camera with a global shutter and an exact calibration.
func NewCamera() *Camera { return &Camera{Shutter: newVector(3), Lens: newVector(lensSize)} }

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

// undistortion returns the factor that undoes the distortion at a squared radius.
func (c *Camera) undistortion(r2 float64) float64 {
	return 1 - r2*(c.Lens.Values[Radial]+r2*c.Lens.Values[Radial2])
}

// Correct converts the calibration's normalised coordinates to true ones.
func (c *Camera) Correct(at plane.Point) plane.Point {
	d := at.Sub(c.centre())
	return d.Scale(c.undistortion(d.Dot(d)) / c.zoom())
}

// Distort is the inverse of Correct.
func (c *Camera) Distort(at plane.Point) plane.Point {
	at = at.Scale(c.zoom())
	d := at
	for i := 0; i < 5 && c.Lens.Values[Radial] != 0; i++ {
		d = at.Scale(1 / max(c.undistortion(d.Dot(d)), 0.5))
	}
	return d.Add(c.centre())
}

// slopes returns the derivatives of Correct by the lens's parameters.
func (c *Camera) slopes(at plane.Point) [lensSize]plane.Point {
	d, shrink := at.Sub(c.centre()), 1/c.zoom()
	r2 := d.Dot(d)
	factor, fall := c.undistortion(r2), 2*(c.Lens.Values[Radial]+2*r2*c.Lens.Values[Radial2])
	return [lensSize]plane.Point{
		LogFocal: d.Scale(-factor * shrink),
		Radial:   d.Scale(-r2 * shrink),
		Radial2:  d.Scale(-r2 * r2 * shrink),
		CentreX:  d.Scale(fall * d.X).Sub(plane.Point{X: factor}).Scale(shrink),
		CentreY:  d.Scale(fall * d.Y).Sub(plane.Point{Y: factor}).Scale(shrink),
	}
}
