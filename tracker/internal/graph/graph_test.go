package graph

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

// path is a camera's in closed form. It looks along -Z, and sways.
func path(t float64) motion.Pose {
	return motion.Pose{
		Position: motion.Vec3{X: 0.4 * math.Sin(1.3*t), Y: 0.1 * math.Sin(3.1*t), Z: 0.2 * math.Cos(2.2*t)},
		Rotation: motion.Exp(motion.Vec3{X: 0.15 * math.Sin(2.7*t), Y: 0.25 * math.Cos(1.9*t), Z: 0.2 * math.Sin(3.7*t)}),
	}
}

// These are the errors of the simulated sensors.
const trueReadout, trueDelay, trueZoom = 0.02, 0.012, 1.03

var trueBias, trueLever, gravity = motion.Vec3{X: 0.004, Y: -0.006, Z: 0.002}, motion.Vec3{X: 0.05, Y: -0.03}, motion.Vec3{Y: -StandardGravity}

// rates returns the camera's velocities in its own axes, and the IMU's velocity and acceleration in the room's.
func rates(t float64) (turning, moving, velocity, acceleration motion.Vec3) {
	const h = 1e-4
	a, b, c := path(t-h), path(t), path(t+h)
	turning, moving = a.Rotation.Inverse().Mul(c.Rotation).Log().Scale(0.5/h), b.Rotation.Inverse().Rotate(c.Position.Sub(a.Position)).Scale(0.5/h)
	pa, pb, pc := a.Apply(trueLever), b.Apply(trueLever), c.Apply(trueLever)
	return turning, moving, pc.Sub(pa).Scale(0.5 / h), pa.Add(pc).Sub(pb.Scale(2)).Scale(1 / (h * h))
}

// spotOf returns where the frame at a time shows a point, by moving the camera to the moment of the point's row.
func spotOf(point motion.Vec3, t float64) (s Spot) {
	for range 5 {
		s.At = project(path(t + trueReadout*s.Place.Y).Inverse().Apply(point)).Scale(trueZoom)
		s.Place = plane.Point{X: s.At.X, Y: -s.At.Y}
	}
	return s
}

// walk is a problem whose measurements are exact. Its first frame is known, and a sheet gives the scale.
type walk struct {
	Problem
	frames []*Node
	sheet  *Node
	camera *Camera
}

func newWalk(frames int) *walk {
	random := rand.New(rand.NewPCG(1, 2))
	w := &walk{camera: NewCamera(), sheet: NewNode(motion.Pose{Position: motion.Vec3{Z: -1.2}, Rotation: motion.Identity()}, nil)}
	w.IMU = NewIMU()
	w.IMU.Errors.SetVec3(Gravity, gravity)
	for t := -0.2; t < 0.2*float64(frames)+0.2; t += 0.005 {
		turning, _, _, acceleration := rates(t)
		w.IMU.Readings = append(w.IMU.Readings, Reading{t + trueDelay, turning.Add(trueBias), path(t).Rotation.Inverse().Rotate(acceleration.Sub(gravity))})
	}
	for i := range frames {
		n := NewNode(path(0.2*float64(i)), w.camera)
		n.Time = 0.2 * float64(i)
		var velocity motion.Vec3
		n.Turning, n.Moving, velocity, _ = rates(n.Time)
		n.Velocity.SetVec3(0, velocity)
		if i > 0 {
			w.Links = append(w.Links, &Link{From: w.frames[i-1], To: n, IMU: w.IMU})
		}
		w.frames, w.Variables = append(w.frames, n), append(w.Variables, &n.Velocity, &n.Pose)
	}
	see := func(l *Landmark, point motion.Vec3, nodes []*Node) {
		for _, n := range nodes {
			l.Sights = append(l.Sights, Sight{n, spotOf(point, n.Time), plane.Scaling(2000)})
		}
		w.Landmarks = append(w.Landmarks, l)
	}
	for i, host := range w.frames[:frames-1] {
		for range 15 {
			point := motion.Vec3{X: 2*random.Float64() - 1, Y: 1.6*random.Float64() - 0.8, Z: -1.5 - 2*random.Float64()}
			see(&Landmark{Host: host, Spot: spotOf(point, host.Time), InverseDepth: 0.4}, point, w.frames[i+1:min(i+5, frames)])
		}
	}
	for i := range 4 {
		corner := motion.Vec3{X: 0.3 * float64(i%2), Y: 0.3 * float64(i/2)}
		see(&Landmark{Host: w.sheet, Rigid: true, Point: corner}, w.sheet.Apply(corner), w.frames)
	}
	w.Variables = append(w.Variables, &w.sheet.Pose, &w.camera.Shutter, &w.camera.Lens, &w.IMU.Errors)
	w.Beliefs = []*Belief{{Node: w.frames[0], Pose: path(0), Sigmas: [6]float64{1e-4, 1e-4, 1e-4, 1e-4, 1e-4, 1e-4}}}
	w.Priors = []*Prior{NewPrior(&w.IMU.Errors, slices.Repeat([]float64{0.2}, imuSize)...)}
	return w
}

// disturb moves every pose at random.
func (w *walk) disturb(by float64) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, n := range append(slices.Clone(w.frames), w.sheet) {
		var step [6]float64
		for i := range step {
			step[i] = by * random.NormFloat64()
		}
		n.add(step[:])
	}
}

func (w *walk) worstError() (worst float64) {
	for _, n := range w.frames {
		worst = max(worst, n.Position.Dist(path(n.Time).Position))
	}
	return worst
}

func TestAWalkAndItsSensorsErrorsAreRecovered(t *testing.T) {
	w := newWalk(20)
	w.disturb(0.01)
	if _, ok := w.Solve(40); !ok {
		t.Fatal("it cannot be solved")
	}
	errors := &w.IMU.Errors
	for name, c := range map[string][2]float64{
		"position": {w.worstError(), 1e-3}, "readout": {w.camera.Shutter.Values[1] - trueReadout, 3e-4},
		"focal length": {w.camera.zoom() - trueZoom, 1e-3}, "delay": {errors.Values[Delay] - trueDelay, 2e-4},
		"bias": {errors.Vec3(GyroscopeBias).Dist(trueBias), 2e-4}, "lever": {errors.Vec3(Lever).Dist(trueLever), 3e-3},
	} {
		if !(math.Abs(c[0]) < c[1]) {
			t.Errorf("the %s is off by %g", name, c[0])
		}
	}
}

func TestTheGradientIsThatOfTheCost(t *testing.T) {
	w := newWalk(4)
	w.Solve(20)
	w.disturb(0.0005)
	// With the depths held fixed, the system's gradient is the cost's own.
	for _, l := range w.Landmarks {
		l.Guess, l.Confidence = l.InverseDepth, 1e18
	}
	w.Variables = append(w.Variables, &w.sheet.Scale, &w.frames[0].Scale)
	w.linearise(0)
	gradient, stiffness := slices.Clone(w.system.gradient), make([]float64, w.layout.size)
	for i := range stiffness {
		stiffness[i] = math.Sqrt(w.system.diagonal(i))
	}
	for index, v := range w.Variables {
		for i := range v.size() {
			at, before := v.place().offset+i, v.value()
			cost := func(h float64) float64 {
				defer v.set(before)
				step := make([]float64, v.size())
				step[i] = h
				v.add(step)
				return w.linearise(0)
			}
			// The derivatives leave out the rolling shutter's second order, so they may be off by a little.
			h := 0.01 / stiffness[at]
			if want := (cost(h) - cost(-h)) / (4 * h); math.Abs(gradient[at]-want) > 0.03*math.Abs(want)+0.1*stiffness[at] {
				t.Errorf("unknown %d of variable %d has the gradient %g, and not %g", i, index, gradient[at], want)
			}
		}
	}
}

func TestAPriorStandsForTheMeasurementsThatItSumsUp(t *testing.T) {
	w := newWalk(8)
	w.Solve(40)
	last := &w.frames[7].Pose
	want := w.Sigmas(last)
	var leaving, staying []*Landmark
	for _, l := range w.Landmarks {
		if l.Host == w.frames[0] || l.Rigid {
			leaving = append(leaving, l)
		} else {
			staying = append(staying, l)
		}
	}
	first := Problem{Variables: w.Variables, Landmarks: leaving, Links: w.Links[:1], Beliefs: w.Beliefs, Priors: w.Priors}
	prior, ok := first.Marginalise(2)
	rest := Problem{Variables: w.Variables[2:], Landmarks: staying, Links: w.Links[1:], Priors: []*Prior{prior}, IMU: w.IMU}
	w.frames = w.frames[1:]
	w.disturb(0.002)
	if _, solved := rest.Solve(40); !ok || !solved || w.worstError() > 1e-3 {
		t.Fatalf("the rest is %g m off", w.worstError())
	}
	for i, sigma := range rest.Sigmas(last) {
		if math.Abs(sigma/want[i]-1) > 0.01 {
			t.Errorf("unknown %d has the standard deviation %g, and not %g", i, sigma, want[i])
		}
	}
	// Drift adds its own variance, and no more.
	prior.Drift(last.Position, [6]float64{3: 0.05})
	rest.Step()
	if got := rest.Sigmas(last); math.Abs(got[3]-math.Hypot(0.05, want[3])) > 1e-3 || math.Abs(got[4]/want[4]-1) > 0.01 {
		t.Errorf("after a drift the standard deviations are %v", got)
	}
}

func TestAPriorIsNotFooledByATurnOfTheWholeRoom(t *testing.T) {
	w := newWalk(5)
	w.Solve(40)
	w.Beliefs, w.Priors = nil, nil
	prior, _ := w.Marginalise(0)
	turn := motion.Pose{Rotation: motion.Exp(motion.Vec3{X: 0.1, Y: 0.3})}
	for _, n := range append(w.frames, w.sheet) {
		n.Pose.Pose = turn.Mul(n.Pose.Pose)
		n.Velocity.SetVec3(0, turn.Apply(n.Velocity.Vec3(0)))
	}
	w.IMU.Errors.SetVec3(Gravity, turn.Apply(w.IMU.Errors.Vec3(Gravity)))
	if cost := (&Problem{Variables: w.Variables, Priors: []*Prior{prior}}).linearise(0); math.Abs(cost) > 0.1 {
		t.Errorf("it costs %g", cost)
	}
}

func TestAPriorsGradientIsThatOfItsCostFarFromItsOrigins(t *testing.T) {
	w := newWalk(4)
	w.Solve(40)
	w.Beliefs = nil
	prior, _ := w.Marginalise(0)
	w.disturb(0.002)
	for _, n := range append(w.frames, w.sheet) {
		n.Pose.Pose = motion.Pose{Rotation: motion.Exp(motion.Vec3{Y: 0.02})}.Mul(n.Pose.Pose)
		n.Position = n.Position.Scale(1.05)
	}
	p := Problem{Variables: w.Variables, Priors: []*Prior{prior}}
	p.linearise(0)
	gradient := slices.Clone(p.system.gradient)
	for _, n := range w.frames {
		for i := range 6 {
			cost := func(h float64) float64 {
				defer n.set(n.value())
				var step [6]float64
				step[i] = h
				n.add(step[:])
				return p.linearise(0)
			}
			if want := (cost(1e-6) - cost(-1e-6)) / 4e-6; math.Abs(gradient[n.offset+i]-want) > 0.003*math.Sqrt(dot(gradient, gradient)) {
				t.Errorf("unknown %d at %g s has the gradient %g, and not %g", i, n.Time, gradient[n.offset+i], want)
			}
		}
	}
}

func TestResectionIgnoresAThirdOfFalseMatches(t *testing.T) {
	w := newWalk(6)
	w.Solve(40)
	n := w.frames[4]
	var matches []Match
	for _, l := range w.Landmarks {
		if i := slices.IndexFunc(l.Sights, func(s Sight) bool { return s.Node == n }); i >= 0 {
			matches = append(matches, Match{Landmark: l, Spot: l.Sights[i].Spot, Sigma: 5e-4, Vote: 1})
		}
	}
	// The false ones move together, as on a person.
	for i := 0; i < len(matches); i += 3 {
		matches[i].Spot.At.X += 0.03
	}
	want := n.Pose.Pose
	n.add([]float64{0.02, -0.03, 0.01, 0.03, 0.02, -0.02})
	Resect(n, matches, n.Pose.Pose, 0.1, 0.1, 100)
	if miss := n.Position.Dist(want.Position); miss > 0.001 || matches[0].Misfit < 20 || matches[1].Misfit > 1 {
		t.Errorf("it is %g m off, with misfits of %g and %g", miss, matches[0].Misfit, matches[1].Misfit)
	}
}

func TestReadingsCoverNoLongGap(t *testing.T) {
	imu := newWalk(10).IMU
	imu.Readings = slices.DeleteFunc(imu.Readings, func(r Reading) bool { return r.Time > 0.5 && r.Time < 0.55 || r.Time > 1 && r.Time < 1.3 })
	for _, c := range []struct {
		from, to float64
		covered  bool
	}{{0, 0.4, true}, {0.4, 0.7, true}, {0.9, 1.4, false}, {2.1, 2.23, true}, {2.1, 2.5, false}, {-1, 0, false}} {
		if _, ok := imu.Integrate(c.from, c.to); ok != c.covered {
			t.Errorf("from %g to %g gives %t", c.from, c.to, ok)
		}
	}
}
