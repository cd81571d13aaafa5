package tracker

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/motion"
)

func TestQuantileAgreesWithSorting(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := 1; n < 80; n++ {
		values := make([]float64, n)
		for i := range values {
			values[i] = float64(random.IntN(n)) // with ties
		}
		sorted, q := slices.Sorted(slices.Values(values)), random.Float64()
		if got, want := quantile(values, q), sorted[int(q*float64(n))]; got != want {
			t.Fatalf("quantile %g of %v is %g, want %g", q, sorted, got, want)
		}
	}
}

func TestTrendFollowsAPolynomialAtUnevenTimes(t *testing.T) {
	at := func(time float64) motion.Pose {
		return motion.Pose{Position: motion.Vec3{X: time * (0.3 + time*(2+5*time)), Z: -1}, Rotation: motion.Identity()}
	}
	f := &fit{estimate: estimate{Pose: at(0)}}
	for _, time := range []float64{-0.03, 0.04, -0.07, 0.0401, 5} { // the last two must be left out
		f.neighbours = append(f.neighbours, knot{time: time, poses: [2]motion.Pose{at(time), at(time)}})
	}
	trend := f.trend(Readout{})
	if got := trend.meanVelocity(0.01).Shift().X; len(trend.nodes) != 3 || math.Abs(got-at(0.01).Position.X/0.01) > 1e-9 {
		t.Errorf("%d nodes give a mean velocity of %g", len(trend.nodes), got)
	}
}

func TestPathKeepsEverySightingAndABoundedNumberOfEdges(t *testing.T) {
	follow, err := New(CameraFromFOV(640, 480, 1), DefaultCube(), nil)
	if err != nil {
		t.Fatal(err)
	}
	var path Path
	edges := make([]observation, maxPathEdges/20)
	for i := range 50 {
		// Every pair of frames is added in reverse, as retracing does.
		pose := motion.Pose{Position: motion.Vec3{X: float64(i ^ 1), Z: -1}, Rotation: motion.Identity()}
		follow.last = &fit{time: float64(i ^ 1), estimate: estimate{Pose: pose}, edges: edges}
		follow.lastTime = follow.last.time
		path.Add(follow)
	}
	var kept int
	for _, frame := range path.frames {
		if frame.found != nil {
			kept += len(frame.found.edges)
		}
	}
	sightings := path.Sightings()
	if kept != maxPathEdges || len(sightings) != 50 {
		t.Errorf("it keeps %d edges and %d sightings", kept, len(sightings))
	}
	for i, s := range sightings {
		if s.Time != float64(i) || s.Position.X != s.Time {
			t.Errorf("sighting %d is %+v", i, s)
		}
	}
}

func TestPathKeepsTheOrderOfFramesWithOneTime(t *testing.T) {
	var path Path
	for i := range 5 {
		pose := motion.Pose{Position: motion.Vec3{X: float64(i), Z: -1}, Rotation: motion.Identity()}
		path.Add(&Tracker{shutter: &readoutEstimator{}, last: &fit{estimate: estimate{Pose: pose}}})
	}
	for i, s := range path.Sightings() {
		if s.Position.X != float64(i) {
			t.Errorf("sighting %d is at %v", i, s.Position)
		}
	}
}

func TestAnImpossibleReadoutIsRefused(t *testing.T) {
	camera := CameraFromFOV(640, 480, 1)
	for _, readout := range []Readout{{Down: 30}, {Right: math.NaN()}, {Down: 0.01, Right: 0.01}} {
		camera.Readout = readout
		if _, err := New(camera, DefaultCube(), nil); err == nil || !strings.Contains(err.Error(), "readout") {
			t.Errorf("%+v gives %v", readout, err)
		}
	}
}
