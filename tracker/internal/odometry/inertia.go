package odometry

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
)

// Fault is a reason for not using an IMU.
type Fault int

// WrongTurns is a gyroscope that does not turn as the pictures do, or readings that keep contradicting them.
// WrongGravity is an accelerometer that does not read gravity.
const (
	NoFault Fault = iota
	WrongTurns
	WrongGravity
)

// inertia decides whether to use the IMU. A wrong one would ruin the pose, so the pictures must first show that it
// turns as they do. That comparison also finds its delay roughly.
type inertia struct {
	*graph.IMU
	// checked says that it has passed, and joined that its errors are among the window's unknowns.
	checked, joined bool
	// used says that it has ever joined, and oriented that the direction of gravity has been found.
	used, oriented bool
	fault          Fault
	// poses are those of the last frames, while it is being checked. frames counts them all.
	poses  []motion.Sample
	frames int
	// misfits counts the latest links that did not fit, and failures the times that it was dropped for that.
	misfits, failures int
	// rotation is the last one that was known, carried on by the gyroscope to the time carriedTo. It was known at
	// knownAt.
	rotation           motion.Quat
	knownAt, carriedTo float64
	clock              clock
	// keepAll keeps every reading, for a history.
	keepAll bool
}

// keptTime is for how many seconds readings are kept. The window never reaches further back.
const keptTime = 8

// AddReading takes the next reading of the IMU. One that is not later than the last is ignored, unless it is so much
// earlier that the clock must have been set back.
func (o *Odometry) AddReading(r graph.Reading) {
	m := &o.inertia
	if n := len(m.Readings); n > 0 && r.Time <= m.Readings[n-1].Time {
		if r.Time > m.Readings[n-1].Time-1 {
			return
		}
		m.Readings, m.clock = slices.DeleteFunc(m.Readings, func(old graph.Reading) bool { return old.Time >= r.Time }), clock{}
	}
	m.clock.tick(r.Time)
	m.Readings, m.Jitter = append(m.Readings, r), m.clock.jitter
	if !m.keepAll && m.Readings[0].Time < r.Time-1.5*keptTime {
		m.Readings = slices.DeleteFunc(m.Readings, func(old graph.Reading) bool { return old.Time < r.Time-keptTime })
	}
}

// TurnIMU says that the readings to come are in other axes. The odometry must have stopped.
func (o *Odometry) TurnIMU() {
	old := o.inertia
	o.inertia = inertia{IMU: graph.NewIMU(), keepAll: old.keepAll, failures: old.failures}
	o.inertia.Errors.Values[graph.Delay] = old.Errors.Values[graph.Delay]
}

// IMU returns the IMU with the estimates of its errors, whether it has been used, and why it is not.
func (o *Odometry) IMU() (imu *graph.IMU, used bool, fault Fault) {
	return o.inertia.IMU, o.inertia.used, o.inertia.fault
}

// inUse returns the IMU, or nil if it is not to be used.
func (m *inertia) inUse() *graph.IMU {
	if m.joined && m.checked {
		return m.IMU
	}
	return nil
}

// IMUPrior returns the prior of an IMU's errors, about their present values.
func IMUPrior(imu *graph.IMU) *graph.Prior {
	const turning, acceleration, delay, gain, skew, lever, gravity = 0.01, 0.15, 0.02, 0.01, 0.015, 0.06, 1
	return graph.NewPrior(&imu.Errors, turning, turning, turning, acceleration, acceleration, acceleration, delay, gain, 2*gain,
		skew, skew, skew, lever, lever, lever/4, gravity, gravity, gravity)
}

// join makes the IMU's errors unknowns of the window, if it has passed its check.
func (m *inertia) join(w *window, now *graph.Node) {
	const span = 0.3
	sum, ok := m.Integrate(now.Time-span, now.Time)
	if !m.checked || m.joined || !ok {
		return
	}
	m.joined = true
	if !m.oriented {
		up := now.Rotation.Mul(sum.Rotation.Inverse()).Rotate(sum.Velocity).Unit()
		m.Errors.SetVec3(graph.Gravity, up.Scale(-graph.StandardGravity))
	}
	m.used, m.oriented = true, true
	w.calibrate([]graph.Variable{&m.Errors}, IMUPrior(m.IMU))
	for _, link := range w.links {
		link.IMU = m.IMU
	}
}

// age lets the biases wander for some seconds.
func (m *inertia) age(w *window, seconds float64) {
	const turning, acceleration = 5e-5, 2e-3 // for each square root of a second
	for _, prior := range w.priors {
		for i := 0; i < 3 && m.joined; i++ {
			prior.Wander(&m.Errors, graph.GyroscopeBias+i, turning*math.Sqrt(seconds))
			prior.Wander(&m.Errors, graph.AccelerometerBias+i, acceleration*math.Sqrt(seconds))
		}
	}
}

// note takes a frame that has just been adjusted. correction is as in [Estimate], and seen says that the pictures gave
// the motion since the frame before.
func (m *inertia) note(now *graph.Node, correction motion.Pose, seen bool) {
	const remembered = 2
	m.rotation, m.knownAt, m.carriedTo = now.Rotation, now.Time, now.Time
	if m.checked || len(m.Readings) == 0 {
		return
	}
	m.poses = slices.DeleteFunc(m.poses, func(s motion.Sample) bool { return !seen || s.Time < now.Time-remembered })
	for i := range m.poses {
		m.poses[i].Pose = correction.Mul(m.poses[i].Pose)
	}
	m.poses = append(m.poses, motion.Sample{Time: now.Time, Pose: now.Pose.Pose})
}

// watch decides after each frame whether to use the IMU.
func (m *inertia) watch(w *window, now *graph.Node) {
	if !w.running() || len(m.Readings) == 0 {
		return
	}
	if m.checked {
		m.join(w, now)
		if len(w.links) > 1 && w.newest().Node == now {
			m.watchLink(w)
		}
		return
	}
	const every, maxFailures = 4, 3
	m.frames++
	if m.frames%every == 0 && m.failures < maxFailures {
		m.check()
		m.join(w, now)
	}
}

// watchLink drops the IMU if several links in a row do not fit. It must then pass its check again.
func (m *inertia) watchLink(w *window) {
	const bad, inARow = 4, 4
	misfit, measured := w.links[len(w.links)-2].Misfit()
	m.misfits++
	if !measured || misfit < bad {
		m.misfits = 0
	}
	if m.misfits < inARow {
		return
	}
	m.checked, m.fault, m.misfits, m.failures, m.poses = false, WrongTurns, 0, m.failures+1, nil
	for _, link := range w.links {
		link.IMU = nil
	}
}

// check compares the gyroscope with the last frames' rotations, at every likely delay. A hand's tremor is often enough
// to show that they agree. It takes a larger turn to show that they do not.
func (m *inertia) check() {
	const span, longest, step, usual, enough = 0.09, 0.25, 0.01, 0.05, 0.2
	var spans [][2]motion.Sample
	for from, i := 0, 1; i < len(m.poses); i++ {
		if m.poses[i].Time-m.poses[from].Time > span {
			spans, from = append(spans, [2]motion.Sample{m.poses[from], m.poses[i]}), i
		}
	}
	delay := &m.Errors.Values[graph.Delay]
	best, least, signal, force := *delay, math.Inf(1), 0.0, 0.0
	for *delay = -longest; *delay < longest; *delay += step {
		var misses, turns, forces, count float64
		for _, s := range spans {
			if sum, ok := m.Integrate(s[0].Time, s[1].Time); ok {
				seen, felt := s[0].Rotation.Inverse().Mul(s[1].Rotation).Log(), sum.Rotation.Log()
				misses, turns = misses+seen.Sub(felt).Dot(seen.Sub(felt)), turns+max(seen.Dot(seen), felt.Dot(felt))
				forces, count = forces+sum.Velocity.Len()/(s[1].Time-s[0].Time), count+1
			}
		}
		// A steady turn fits every delay alike, and the usual ones are then preferred.
		if cost := misses / turns * (1 + *delay**delay/(usual*usual)/count); count >= 5 && cost < least {
			best, least, signal, force = *delay, cost, turns, forces/count
		}
	}
	*delay = best
	switch {
	case signal == 0:
	case math.Abs(force-graph.StandardGravity) > 2:
		m.fault = WrongGravity
	case least < 0.15:
		m.checked, m.fault, m.poses = true, NoFault, nil
	case signal > enough*enough && least > 0.4:
		m.fault = WrongTurns
	}
}

// rotationAt returns the camera's rotation by the gyroscope alone, and its standard deviation. It reports false if
// that is not known.
func (m *inertia) rotationAt(time float64) (rotation motion.Quat, sigma float64, ok bool) {
	const drift = 0.003 // radians a second
	sum, ok := m.Integrate(m.carriedTo, time)
	if !ok || !m.checked || m.rotation == (motion.Quat{}) {
		m.rotation = motion.Quat{}
		return rotation, 0, false
	}
	m.rotation, m.carriedTo = m.rotation.Mul(sum.Rotation).Unit(), time
	return m.rotation, drift * (time - m.knownAt), true
}
