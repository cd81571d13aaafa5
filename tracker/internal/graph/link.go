package graph

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// Link joins two frames that follow each other. Where an IMU covers the time between them, it says how the camera
// moved. Otherwise it says only that a hand's velocity changes gradually.
type Link struct {
	From, To *Node
	// IMU may be nil.
	IMU *IMU
	// Jitter is the standard deviation of the frames' times, in seconds.
	Jitter float64

	// slopes are the integral's derivatives by the IMU's errors, as they were at the delay slopesAt. They change
	// little, and are the dearest part to work out.
	slopes   *[integrated][3]motion.Vec3
	slopesAt float64
}

// These are noise densities, per square root of a second. The sensors' are several times a data sheet's, because a
// browser gives only 60 rounded readings a second of a hand that shakes.
const (
	gyroscopeNoise, accelerometerNoise = 4e-4, 0.01
	handTurning, handAcceleration      = 0.5, 0.3
)

// These say where each variable's derivatives are among those of a link.
const (
	byFrom         = 0
	byFromVelocity = 6
	byTo           = 9
	byToVelocity   = 15
	byErrors       = 18
	linkColumns    = byErrors + imuSize
)

// linearLink is a link's residuals with their derivatives. Each is three vectors in the room's axes: the errors of
// the rotation, of the velocity and of the position.
type linearLink struct {
	residuals [3]motion.Vec3
	slopes    [linkColumns][3]motion.Vec3
	// turnVariance and speedVariance are those of the first two.
	turnVariance, speedVariance float64
}

func (p *Problem) linkSpans(l *Link) spans {
	s := p.spans[:0].with(p.layout, &l.From.Pose.slot, byFrom).with(p.layout, &l.From.Velocity.slot, byFromVelocity)
	s = s.with(p.layout, &l.To.Pose.slot, byTo).with(p.layout, &l.To.Velocity.slot, byToVelocity)
	if l.IMU != nil {
		s = s.with(p.layout, &l.IMU.Errors.slot, byErrors)
	}
	p.spans = s
	return s
}

var unitAxes = [3]motion.Vec3{{X: 1}, {Y: 1}, {Z: 1}}

// linearise fills in the link's residuals and derivatives, and reports whether the IMU took part.
func (l *Link) linearise(out *linearLink) (measured bool) {
	a, b := l.From, l.To
	dt, velocity := b.Time-a.Time, a.Velocity.Vec3(0)
	out.residuals = [3]motion.Vec3{
		b.Rotation.Mul(a.Rotation.Inverse()).Log(), b.Velocity.Vec3(0).Sub(velocity), b.Position.Sub(a.Position).Sub(velocity.Scale(dt)),
	}
	out.turnVariance, out.speedVariance = handTurning*handTurning*dt, handAcceleration*handAcceleration*dt
	for i, e := range unitAxes {
		back := e.Scale(-1)
		out.slopes[byFrom+i][0], out.slopes[byFrom+3+i][2] = back, back
		out.slopes[byFromVelocity+i] = [3]motion.Vec3{1: back, 2: e.Scale(-dt)}
		out.slopes[byTo+i][0], out.slopes[byTo+3+i][2], out.slopes[byToVelocity+i][1] = e, e, e
	}
	if l.IMU == nil {
		return false
	}
	sum, ok := l.IMU.Integrate(a.Time, b.Time)
	if ok {
		l.addIMU(out, sum)
	}
	return ok
}

// addIMU subtracts from the residuals the motion that the IMU measured.
func (l *Link) addIMU(out *linearLink, sum Integral) {
	a, b, errors := l.From, l.To, &l.IMU.Errors
	dt, gravity, lever := b.Time-a.Time, errors.Vec3(Gravity), errors.Vec3(Lever)
	from, to := a.matrix(), b.matrix()
	gained, reached, arm := from.rotate(sum.Velocity), from.rotate(sum.Position.Add(lever)), to.rotate(lever)
	r := &out.residuals
	r[0] = b.Rotation.Mul(a.Rotation.Mul(sum.Rotation).Inverse()).Log()
	r[1] = r[1].Sub(gravity.Scale(dt)).Sub(gained)
	r[2] = r[2].Sub(gravity.Scale(dt * dt / 2)).Sub(reached).Add(arm)
	for i, e := range unitAxes {
		out.slopes[byFrom+i][1], out.slopes[byFrom+i][2], out.slopes[byTo+i][2] = gained.Cross(e), reached.Cross(e), e.Cross(arm)
		out.slopes[byErrors+Lever+i][2] = to[i].Sub(from[i])
		out.slopes[byErrors+Gravity+i] = [3]motion.Vec3{1: e.Scale(-dt), 2: e.Scale(-dt * dt / 2)}
	}
	for i, slope := range l.integralSlopes(sum) {
		for j, v := range slope {
			out.slopes[byErrors+i][j] = from.rotate(v).Scale(-1)
		}
	}
	// The accelerometer's noise is in true metres. In the room's, a smaller room would seem to lessen it.
	gain := 1 + errors.Values[AccelerometerGain]
	for j := 1; j < len(r); j++ {
		slope := &out.slopes[byErrors+AccelerometerGain][j]
		*slope = slope.Sub(r[j].Scale(1 / gain))
	}
	mistimed := l.Jitter * l.Jitter * (a.Turning.Dot(a.Turning) + b.Turning.Dot(b.Turning)) / 3
	out.turnVariance = gyroscopeNoise*gyroscopeNoise*dt + sum.turnVariance + mistimed
	out.speedVariance = accelerometerNoise*accelerometerNoise*dt + sum.speedVariance +
		l.Jitter*l.Jitter*(a.Moving.Dot(a.Moving)+b.Moving.Dot(b.Moving))*4/(dt*dt)
	out.speedVariance *= gain * gain
}

// integralSlopes returns the integral's derivatives by the IMU's errors, by finite differences. The step of the
// delay is about one reading wide, so that the readings' noise does not pass for a slope.
func (l *Link) integralSlopes(sum Integral) *[integrated][3]motion.Vec3 {
	errors := l.IMU.Errors.Values
	if l.slopes != nil && math.Abs(errors[Delay]-l.slopesAt) < 0.002 {
		return l.slopes
	}
	l.slopes, l.slopesAt = new([integrated][3]motion.Vec3), errors[Delay]
	changed := slices.Clone(errors)
	with := func(i int, step float64) Integral {
		changed[i] = errors[i] + step
		other, _ := l.IMU.integrate(l.From.Time, l.To.Time, changed)
		changed[i] = errors[i]
		return other
	}
	for i := range l.slopes {
		step, low := 1e-5, sum
		var high Integral
		if i == Delay {
			step = 0.016
			low, high = with(i, -step/2), with(i, step/2)
		} else {
			high = with(i, step)
		}
		l.slopes[i] = [3]motion.Vec3{
			high.Rotation.Mul(low.Rotation.Inverse()).Log().Scale(1 / step),
			high.Velocity.Sub(low.Velocity).Scale(1 / step), high.Position.Sub(low.Position).Scale(1 / step),
		}
	}
	return l.slopes
}

// whiten takes the three vectors of a link to nine independent numbers, each with a standard deviation of 1. Under
// white noise in the acceleration, the position's error is half the velocity's times the duration, and a little more.
func (linear *linearLink) whiten(v *[3]motion.Vec3, dt float64) (x [9]float64) {
	speed := 1 / math.Sqrt(linear.speedVariance)
	put(x[:], v[0].Scale(1/math.Sqrt(linear.turnVariance)))
	put(x[3:], v[1].Scale(speed))
	put(x[6:], v[2].Sub(v[1].Scale(dt/2)).Scale(speed*math.Sqrt(12)/dt))
	return x
}

// Misfit returns the root mean square of the link's residuals, in standard deviations. It reports false if the IMU
// takes no part in the link.
func (l *Link) Misfit() (float64, bool) {
	var linear linearLink
	measured := l.linearise(&linear)
	x := linear.whiten(&linear.residuals, l.To.Time-l.From.Time)
	return math.Sqrt(dot(x[:], x[:]) / 9), measured
}

// addLink adds a link to the system, and returns its cost. It has Cauchy's loss, so that a knock, or readings that
// went astray, cannot drag the pictures' poses along.
func (p *Problem) addLink(l *Link) float64 {
	const width = 100
	var linear linearLink
	measured := l.linearise(&linear)
	dt := l.To.Time - l.From.Time
	residuals := linear.whiten(&linear.residuals, dt)
	squares := dot(residuals[:], residuals[:])
	var slopes [9][linkColumns]float64
	for column := range linkColumns {
		if column < byErrors || measured {
			for row, x := range linear.whiten(&linear.slopes[column], dt) {
				slopes[row][column] = x
			}
		}
	}
	var indexSpace [linkColumns]int
	var slopeSpace [linkColumns]float64
	unknowns := p.linkSpans(l)
	indices := unknowns.indices(indexSpace[:0])
	for row, residual := range residuals {
		p.system.addRow(indices, gather(unknowns, slopeSpace[:0], slopes[row][:]), residual, 1/(1+squares/width))
	}
	return width * math.Log(1+squares/width)
}

// addGravity adds what is known of gravity's strength to the system, and returns its cost.
func (p *Problem) addGravity() float64 {
	// This covers all places on Earth.
	const sigma = 0.02
	errors := &p.IMU.Errors
	gravity, at := errors.Vec3(Gravity), errors.offset+Gravity
	down, off := gravity.Unit(), gravity.Len()-StandardGravity*(1+errors.Values[AccelerometerGain])
	indices := []int{errors.offset + AccelerometerGain, at, at + 1, at + 2}
	p.system.addRow(indices, []float64{-StandardGravity, down.X, down.Y, down.Z}, off, 1/(sigma*sigma))
	return off * off / (sigma * sigma)
}
