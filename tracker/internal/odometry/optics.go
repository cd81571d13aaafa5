package odometry

import (
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

// Lens converts between pixels and the normalised coordinates of package graph.
type Lens interface {
	// Pixel returns the pixel that shows a point, and its derivative. It reports false if the lens does not reach
	// that far.
	Pixel(at plane.Point) (plane.Point, plane.Matrix, bool)
	// Normalised is the inverse of Pixel.
	Normalised(pixel plane.Point) plane.Point
}

// Optics describe a camera as far as it is known beforehand.
type Optics struct {
	Lens
	Width, Height int
	// Calibrated says that the lens is exact. Otherwise it is corrected along the way.
	Calibrated bool
	// Readout is the expected time that a rolling shutter takes from left to right and from top to bottom, and
	// ReadoutSigma is its standard deviation.
	Readout, ReadoutSigma plane.Point

	// focalLength is zero until it is first needed.
	focalLength float64
}

// Spot returns a pixel in the form of package graph.
func (o *Optics) Spot(pixel plane.Point) graph.Spot {
	return graph.Spot{At: o.Normalised(pixel), Place: o.place(pixel)}
}

func (o *Optics) place(pixel plane.Point) plane.Point {
	return plane.Point{X: (pixel.X+0.5)/float64(o.Width) - 0.5, Y: (pixel.Y+0.5)/float64(o.Height) - 0.5}
}

// Sight returns the sight of a pixel from a node. covariance is in pixels.
func (o *Optics) Sight(node *graph.Node, pixel plane.Point, covariance plane.Matrix) graph.Sight {
	spot := o.Spot(pixel)
	_, slope, _ := o.Pixel(spot.At)
	return graph.Sight{Node: node, Spot: spot, Weight: covariance.Whitener().Mul(slope)}
}

// focal returns the focal length in pixels.
func (o *Optics) focal() float64 {
	if o.focalLength == 0 {
		_, slope, _ := o.Pixel(plane.Point{})
		o.focalLength = slope.X.X
	}
	return o.focalLength
}

// inside reports whether a pixel is in the picture, with a margin.
func (o *Optics) inside(pixel plane.Point, margin float64) bool {
	return pixel.X >= margin && pixel.Y >= margin && pixel.X < float64(o.Width)-margin && pixel.Y < float64(o.Height)-margin
}

// NewCamera returns the unknowns of a camera, at their expected values.
func (o *Optics) NewCamera() *graph.Camera {
	camera := graph.NewCamera()
	copy(camera.Shutter.Values, []float64{o.Readout.X, o.Readout.Y})
	return camera
}

// Unknowns returns the variables of a camera that are to be estimated, and their priors about the present values.
func (o *Optics) Unknowns(camera *graph.Camera) ([]graph.Variable, []*graph.Prior) {
	const exact, moving = 1e-6, 0.25
	variables := []graph.Variable{&camera.Shutter}
	priors := []*graph.Prior{graph.NewPrior(&camera.Shutter, max(o.ReadoutSigma.X, exact), max(o.ReadoutSigma.Y, exact), moving)}
	if o.Calibrated {
		return variables, priors
	}
	const focal, radial, centre = 0.05, 0.08, 0.01
	return append(variables, &camera.Lens), append(priors, graph.NewPrior(&camera.Lens, focal, radial, 2*radial, centre, centre))
}
