package selfcal

import (
	"math"
	"testing"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/six"
)

func at(x float64) motion.Pose {
	return motion.Pose{Position: motion.Vec3{X: x}, Rotation: motion.Identity()}
}

func measured(focal, sigma float64) Evidence {
	return Evidence{}.withFocal(measurement{math.Log(focal), sigma * sigma})
}

func TestFramesFromOnePlaceCountAsOneView(t *testing.T) {
	e := New(0, 0, 640, 480)
	for range 100 {
		e.Add(measured(1, 0.01), at(0))
	}
	foreseen := e.With(measured(1.04, 0.01), at(1))
	e.Add(measured(1.04, 0.01), at(1))
	if got := e.Belief(); math.Abs(got.Settled-math.Sqrt(1.04)) > 0.001 || math.Abs(got.Settled-foreseen.Settled) > 1e-9 {
		t.Errorf("got %v, and foresaw %v", got, foreseen)
	}
}

func TestAMemoryAloneIsNotWorthRemembering(t *testing.T) {
	if got := New(0, 1.2, 640, 480).Belief(); got.Settled != 0 || math.Abs(math.Exp(got.Lens[LogFocal])-1.2) > 0.01 {
		t.Errorf("got %v", got)
	}
}

func TestAStrayFrameIsLeftOut(t *testing.T) {
	e := New(0, 0, 640, 480)
	for i := range 40 {
		e.Add(measured(1+0.5*float64(i%4/3), 0.01), at(float64(i)))
	}
	if got := e.Belief().Settled; math.Abs(got-1) > 0.001 {
		t.Errorf("got %v", got)
	}
}

func TestATurnKeepsAllButThePrincipalPoint(t *testing.T) {
	lens, information := six.Vector{0.1, 0.05, -0.1, 0.008, -0.006}, precision(six.Vector{1e-4, 1e-4, 1e-4, 1e-4, 1e-4, 1})
	e := New(0, 0, 640, 480)
	e.Add(Evidence{information, information.Apply(lens)}, at(0))
	for _, want := range []six.Vector{lens, {0.1, 0.05, -0.1}} {
		if miss := e.Belief().Lens.Plus(-1, want); math.Sqrt(miss.Dot(miss)) > 0.001 {
			t.Errorf("got %v, want %v", e.Belief().Lens, want)
		}
		e.Turn()
	}
}

func TestALongWalkKeepsOnlyTheLatestViews(t *testing.T) {
	e := New(0, 0, 640, 480)
	for i := range 3 * maxViews {
		e.Add(measured(1+0.05*float64(min(i/maxViews, 1)), 0.01), at(float64(i)))
	}
	if got := e.Belief().Settled; len(e.views) != maxViews || math.Abs(got-1.05) > 0.001 {
		t.Errorf("%d views give %v", len(e.views), got)
	}
}
