package tracker

import (
	"image"
	"math"

	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/odometry"
	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
	"github.com/kiseki-mr/kiseki/tracker/internal/selfcal"
)

// frameShape is what must stay the same for the odometry to go from one frame to the next.
type frameShape struct {
	size        image.Point
	screenAngle float64
	// camera is the given one, or zero.
	camera Camera
}

func shapeOf(size image.Point, moment Moment) frameShape {
	return frameShape{size, moment.ScreenAngle, moment.Camera}
}

// prepare gives the odometry a frame's camera and its readings.
func (l *Locator) prepare(size image.Point, moment Moment) {
	shape := shapeOf(size, moment)
	if shape != l.shape {
		camera := l.firstCamera(shape)
		if l.learnt && moment.Camera == (Camera{}) {
			camera = reshaped(l.camera(), size)
		}
		if l.odometry != nil && (shape.screenAngle != l.shape.screenAngle || !sameShape(size.X, size.Y, l.shape.size.X, l.shape.size.Y)) {
			l.odometry.TurnIMU()
		}
		l.shape = shape
		l.setOptics(camera)
	}
	l.time = moment.Time
	l.addReadings(moment.IMU)
}

func (l *Locator) addReadings(readings []IMUReading) {
	for _, r := range readings {
		r.Time += l.clockOffset
		l.odometry.AddReading(graph.Reading(r))
	}
}

// firstCamera returns the camera as far as it is known without the odometry.
func (l *Locator) firstCamera(shape frameShape) Camera {
	switch {
	case shape.camera != Camera{}:
		return shape.camera
	case l.finder != nil:
		return l.finder.reportedCamera(Moment{})
	}
	return cameraOf(selfcal.New(l.hints.FOV, l.hints.Remembered, shape.size.X, shape.size.Y).Belief().Lens, shape.size.X, shape.size.Y)
}

// reshaped returns a camera with the same lens for frames that may be of another size, and turned in an unknown way.
func reshaped(c Camera, size image.Point) Camera {
	lens := lensOf(&c)
	lens[selfcal.CentreX], lens[selfcal.CentreY] = 0, 0
	return cameraOf(lens, size.X, size.Y)
}

func (l *Locator) setOptics(camera Camera) {
	l.optics = camera
	optics := opticsOf(camera, l.shape.camera != Camera{})
	if l.odometry == nil {
		l.odometry = odometry.New(optics)
		l.odometry.FindMarkers = l.sheets.markers
		return
	}
	l.odometry.SetOptics(optics)
}

// opticsOf returns a camera in the form of package odometry.
func opticsOf(camera Camera, calibrated bool) odometry.Optics {
	// The sensor's rows most likely run along the picture's long side.
	sigma := plane.Point{X: 0.002, Y: 0.012}
	if camera.Height > camera.Width {
		sigma = plane.Point{X: sigma.Y, Y: sigma.X}
	}
	if r := camera.Readout; r != (Readout{}) {
		sigma = plane.Point{X: math.Abs(r.Right), Y: math.Abs(r.Down)}.Scale(0.1)
	}
	return odometry.Optics{
		Lens: odometryLens{&camera}, Width: camera.Width, Height: camera.Height, Calibrated: calibrated,
		Readout: plane.Point{X: camera.Readout.Right, Y: camera.Readout.Down}, ReadoutSigma: sigma,
	}
}

// odometryLens is a camera as an [odometry.Lens]. That has Y up, and an ideal point has Y down.
type odometryLens struct{ camera *Camera }

func (o odometryLens) Pixel(at plane.Point) (plane.Point, plane.Matrix, bool) {
	pixel, slope := o.camera.linearise(Point{at.X, -at.Y})
	return plane.Point(pixel), plane.Matrix{X: plane.Point(slope.x), Y: plane.Point(slope.y.scale(-1))}, slope.unfolded()
}

func (o odometryLens) Normalised(pixel plane.Point) plane.Point {
	ray := o.camera.Ray(Point(pixel))
	return plane.Point{X: ray.X, Y: ray.Y}
}

// camera returns the camera with the odometry's corrections.
func (l *Locator) camera() Camera { return corrected(l.optics, l.odometry.Camera()) }

// corrected returns a camera with the corrections of an adjustment. Those of the lens are for one that has only the
// first two radial coefficients, and are taken to be small.
func corrected(c Camera, by *graph.Camera) Camera {
	c.Readout = Readout{Down: by.Shutter.Values[1]}
	if right := by.Shutter.Values[0]; math.Abs(right) > math.Abs(c.Readout.Down) {
		c.Readout = Readout{Right: right}
	}
	lens := by.Lens.Values
	zoom := math.Exp(lens[graph.LogFocal])
	c.Cx, c.Cy = c.Cx+c.Fx*lens[graph.CentreX], c.Cy-c.Fy*lens[graph.CentreY]
	c.Fx, c.Fy = c.Fx*zoom, c.Fy*zoom
	c.Distortion[0], c.Distortion[1] = (c.Distortion[0]+lens[graph.Radial])*zoom*zoom, (c.Distortion[1]+lens[graph.Radial2])*math.Pow(zoom, 4)
	return c
}
