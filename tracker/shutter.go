package tracker

import (
	"math"

	"github.com/kiseki-mr/kiseki/tracker/internal/six"
)

// Shutter is what a tracker knows of its camera's rolling shutter.
type Shutter struct {
	// Readout is the one that the tracker uses.
	Readout Readout
	// Measured says that the frames have shown the readout, or that there is none. If not, Readout has the
	// camera's duration: that was fixed, or the target has moved too little or too slowly to tell another.
	Measured bool
	// Error is the standard deviation of a measured readout, in seconds.
	Error float64
}

// Shutter returns the readout as the frames so far show it.
func (t *Tracker) Shutter() Shutter { return t.shutter.estimate() }

// FixReadout makes the tracker keep the duration of its camera's readout, and not estimate it. The frames
// can still show that the rows run another way, as in a video that was turned upright by an editor.
func (t *Tracker) FixReadout() { t.shutter.fixed = true }

// ShareShutter makes the tracker use and improve the estimate of another one that sees the same frames.
// The two must then not run at the same time.
func (t *Tracker) ShareShutter(other *Tracker) { t.shutter = other.shutter }

// readoutEstimator finds the readout time by linear regression. A frame's neighbours tell the target's
// velocity, and with it the shear that each second of readout would give the frame's edges. The readout is
// the factor that makes this shear match the edges' residuals. It takes constant memory.
type readoutEstimator struct {
	// assumed is the readout to use until the frames show one, and fixed keeps its duration for good.
	assumed Readout
	fixed   bool
	// portrait says that the picture is higher than wide. A sensor's rows run along its longer side.
	portrait bool
	// axes has a regression for rows that are read downwards, and one for rows that are read to the right.
	axes [2]blockRegression
	// blockStart is the time of the current block's first frame.
	blockStart float64
}

const (
	// usualReadout, in seconds, turns an error in the velocity into one in the shear.
	usualReadout = 0.02
	// blockTime is how long, in seconds, the errors of successive frames are taken to be related.
	blockTime = 0.19
	// A readout that is shorter than minReadout counts as none, and one that is longer than maxReadout as a
	// failed measurement. The frames show a global shutter if they rule out a readout of quickestReadout.
	minReadout, maxReadout, quickestReadout = 0.001, 0.12, 0.005
)

func newReadoutEstimator(camera Camera) *readoutEstimator {
	return &readoutEstimator{assumed: camera.Readout, portrait: camera.Height > camera.Width}
}

// add takes in a fit, if it has a neighbour on each side. With one alone, the noise of the fit's own pose
// would be in both the velocity and the residuals, and bias the estimate.
func (e *readoutEstimator) add(f *fit) {
	t := f.trend(f.sweep.readout)
	if !t.surrounds() {
		return
	}
	velocity, change := t.meanVelocity(0), t.change()
	const down, right, changeDown, changeRight, misfit, focal, distortion = 0, 1, 2, 3, 4, 5, 6
	pose := matrixOf(f.Pose)
	m, ok := f.moments(func(o *observation, row *[unknowns]float64, residual float64) regressors {
		place, speed, doubt := o.place.sub(f.sweep.place), velocity.Dot(six.Vector(row[:])), change.Dot(six.Vector(row[:]))
		at := ideal(pose.apply(o.point))
		return regressors{
			focal: o.gradient.dot(at), distortion: o.gradient.dot(at) * at.dot(at),
			down: speed * place.Y, right: speed * place.X, changeDown: doubt * place.Y, changeRight: doubt * place.X,
			misfit: residual - f.sweep.delay(o.place)*f.sweep.velocity.Dot(six.Vector(row[:])), // as with a global shutter
		}
	})
	// A wrong focal length or distortion also bends the target out of shape, and must not pass for shear.
	m.eliminate(focal, 0.3)
	m.eliminate(distortion, 0.3)
	p := &m.products
	// The noise is what the frame's own best readout leaves. The fit's residuals would not do, because they
	// depend on whether the readout was known yet.
	explained := max(p[down][misfit]*p[down][misfit]/p[down][down], p[right][misfit]*p[right][misfit]/p[right][right])
	noise := m.varianceOf(p[misfit][misfit] - explained)
	shear := usualReadout * usualReadout * (p[down][down] + p[right][right]) / 2
	doubt := usualReadout * usualReadout * (p[changeDown][changeDown] + p[changeRight][changeRight]) / 2
	// The velocity of a target at rest is all noise, and would pull the estimate towards zero.
	if !ok || !(shear > 0.1*noise && shear > doubt/2) {
		return
	}
	if math.Abs(f.time-e.blockStart) > blockTime {
		e.blockStart = f.time
		e.axes[down].closeBlock()
		e.axes[right].closeBlock()
	}
	// The velocity is off by a few percent at best, and by more the quicker it changes.
	weight := 1 / (noise + 0.05*0.05*shear + 0.2*0.2*doubt)
	for axis := range e.axes {
		e.axes[axis].add(weight*p[axis][axis], -weight*p[axis][misfit])
	}
}

// estimate returns the readout to use.
func (e *readoutEstimator) estimate() Shutter {
	axis := likelyAxis(e.assumed, e.portrait)
	// A straight, slanting motion shears the target alike whichever way the rows run. So believe in the
	// other axis only if it explains much more.
	if e.shows(1-axis) && e.axes[1-axis].explained() > 1.5*e.axes[axis].explained() {
		axis = 1 - axis
	}
	seconds, sigma := e.axes[axis].slope()
	measured, shown := readoutAlong(axis, seconds), e.shows(axis)
	difference := math.Hypot(measured.Down-e.assumed.Down, measured.Right-e.assumed.Right)
	switch {
	case e.fixed && shown && math.Abs(seconds) > e.assumed.Duration()/2:
		return Shutter{Readout: readoutAlong(axis, math.Copysign(e.assumed.Duration(), seconds))}
	case e.fixed, sigma > minReadout && difference < 2*sigma && e.assumed != Readout{}:
		return Shutter{Readout: e.assumed}
	case shown:
		return Shutter{Readout: measured, Measured: true, Error: sigma}
	case math.Abs(seconds)+2*sigma < quickestReadout:
		return Shutter{Measured: true, Error: sigma}
	}
	return Shutter{Readout: e.assumed}
}

// shows reports whether the regression for an axis shows a readout that is surely not zero. A badly wrong
// lens can feign a few milliseconds in any direction, so rows that run an unusual way must take longer.
func (e *readoutEstimator) shows(axis int) bool {
	seconds, sigma := e.axes[axis].slope()
	found, least := readoutAlong(axis, seconds), 1.5*quickestReadout
	if found.Down*e.assumed.Down+found.Right*e.assumed.Right > 0 || e.portrait && axis == 1 || !e.portrait && found.Down > 0 {
		least = minReadout
	}
	return math.Abs(seconds) > max(4*sigma, least) && math.Abs(seconds) < maxReadout
}

// likelyAxis returns 0 if the rows are likely to be read downwards or upwards, and 1 if sideways. With no
// known readout, the picture's shape decides.
func likelyAxis(known Readout, portrait bool) int {
	if known.Right != 0 || known.Down == 0 && portrait {
		return 1
	}
	return 0
}

func readoutAlong(axis int, seconds float64) Readout {
	if axis == 0 {
		return Readout{Down: seconds}
	}
	return Readout{Right: seconds}
}
