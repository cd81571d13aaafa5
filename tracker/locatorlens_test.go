//go:build !race

package tracker_test

import (
	"math"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

func TestHeavyOneViewOfTheSheetGivesThePoseAndTheLens(t *testing.T) {
	for _, c := range []struct {
		width, height int
		fov           float64
		eye           motion.Vec3
	}{
		{640, 480, 45, xyz(0.4, 0.5, -0.5)},
		{640, 360, 95, xyz(-0.1, 0.25, 0.2)},
		{640, 360, 120, xyz(-0.05, 0.12, 0.14)},
		{640, 480, 25, xyz(0.5, 0.6, 0.7)},
		{360, 640, 40, xyz(0.5, 0.25, 0.1)},
		{1280, 720, 70, xyz(0.9, 0.9, 0.6)},
	} {
		d, truth := newTablet(tracker.DefaultAnchor(), c.width, c.height, c.fov), testvideo.LookAt(c.eye, xyz(0.03, 0, 0))
		frame, long := d.from(truth), 2*math.Atan(float64(max(c.width, c.height))/2/d.Camera.Fx)
		// It is told nothing, told the truth either way round, or remembers another camera.
		for _, hints := range []tracker.LensHints{{}, {FOV: d.fov()}, {FOV: long}, {Remembered: 1.6}} {
			got := locateAt(t, d.locator(t, hints), frame, tracker.Moment{})
			if miss, turn := placeError(got, truth), got.Rotation.Angle(truth.Rotation); !(miss < 0.015*c.eye.Len() && turn < 0.005*max(1, (c.fov-80)/10)) {
				t.Errorf("%v with %+v: %.4f m and %.4f rad off, with a focal length of %.0f for %.0f", c, hints, miss, turn, got.Pinhole.Fx, d.Camera.Fx)
			}
		}
	}
}

func TestHeavySeenHeadOnTheSheetCannotTellTheLens(t *testing.T) {
	d := newTablet(tracker.DefaultAnchor(), 640, 480, 50)
	truth := motion.Pose{Position: xyz(0, 0.5, 0), Rotation: motion.Exp(xyz(-math.Pi/2, 0, 0))}
	frame := d.from(truth)
	if got := locateAt(t, d.locator(t, tracker.LensHints{}), frame, tracker.Moment{}); !got.Located || got.Remember != 0 {
		t.Errorf("got %+v", got)
	}
	got := locateAt(t, d.locator(t, tracker.LensHints{Remembered: d.Camera.Fx / 640}), frame, tracker.Moment{})
	if miss := placeError(got, truth); miss > 0.005 {
		t.Errorf("with a remembered lens it is %.4f m off", miss)
	}
}

func TestHeavyAWrongFieldOfViewIsKeptAndHidesNothing(t *testing.T) {
	d := newTablet(tracker.DefaultAnchor(), 640, 480, 90)
	l := d.locator(t, tracker.LensHints{FOV: 50 * math.Pi / 180})
	for i := range 3 {
		got := locateAt(t, l, d.from(testvideo.LookAt(xyz(0.02*float64(i), 0.2, 0.2), motion.Vec3{})), tracker.Moment{Time: float64(i) / 30})
		if want := 320 / math.Tan(25*math.Pi/180); !got.Located || math.Abs(got.Pinhole.Fx/want-1) > 0.02 || math.Abs(got.Remember/0.5-1) > 0.02 {
			t.Errorf("frame %d: %+v", i, got)
		}
	}
}

// orbit is a camera that goes round the sheet, and lets it wander over the picture.
func orbit(time float64) motion.Pose {
	eye := xyz(0.3*math.Sin(1.5*time), 0.38+0.05*math.Sin(4*time), 0.3*math.Cos(1.5*time))
	return testvideo.LookAt(eye, xyz(0.09*math.Sin(5*time), 0, 0.08*math.Cos(3.5*time)))
}

// drawingError returns how many pixels from its place in a frame a marker of the anchor is drawn, at most.
func drawingError(d tablet, got tracker.Location, truth motion.Pose) (most float64) {
	for _, marker := range d.anchor.Markers {
		want, _ := d.Camera.Project(truth.Inverse().Apply(marker.Centre()))
		drawn, _ := got.Pinhole.Project(got.Inverse().Apply(marker.Centre()))
		most = max(most, math.Hypot(drawn.X-want.X, drawn.Y-want.Y))
	}
	return most
}

func TestHeavyADistortingLensIsLearntAndTheAnchorIsDrawnInItsPlace(t *testing.T) {
	camera := tracker.CameraFromFOV(480, 360, 1.25)
	camera.Cx, camera.Cy, camera.Distortion = camera.Cx+3, camera.Cy-2, [8]float64{-0.1, 0.05}
	d := tabletWith(tracker.DefaultAnchor(), camera)
	learning, told := d.locator(t, tracker.LensHints{}), d.locator(t, tracker.LensHints{})
	var learnt, given, drawn []float64
	for i := range 20 {
		time := float64(i) / 10
		frame, truth := d.from(orbit(time)), orbit(time)
		got := locateAt(t, learning, frame, tracker.Moment{Time: time})
		learnt, drawn = append(learnt, placeError(got, truth)), append(drawn, drawingError(d, got, truth))
		got = locateAt(t, told, frame, tracker.Moment{Time: time, Camera: camera})
		given = append(given, placeError(got, truth))
		if given[i] > 4*got.Sigma || got.Sigma > 0.002 || got.Remember != 0 {
			t.Errorf("with the lens given, frame %d is %.5f m off: %+v", i, given[i], got)
		}
	}
	t.Logf("%.2f mm off, %.2f mm with the lens given, and drawn within %.2f pixels", 1000*middleOf(learnt), 1000*middleOf(given), middleOf(drawn))
	if middleOf(learnt) > 0.002 || middleOf(given) > 0.0005 || middleOf(drawn) > 1 {
		t.Error("that is too much")
	}
}

func TestHeavyALocatorLearnsTheRollingShutterAndLearnsItAgainAfterATurn(t *testing.T) {
	level := tracker.CameraFromFOV(400, 300, 1.2)
	level.Readout.Down = 0.03
	l := tabletWith(tracker.DefaultAnchor(), level).locator(t, tracker.LensHints{})
	cameras := []tracker.Camera{level, level.Turn().Turn(), level.Turn()}
	if testing.Short() {
		cameras = cameras[:2]
	}
	const frames, rate = 54, 15
	for turn, camera := range cameras {
		d := tabletWith(tracker.DefaultAnchor(), camera)
		path := func(time float64) motion.Pose { return orbit(0.6 * time) }
		scene := func(time float64) []testvideo.Object {
			return []testvideo.Object{{Panels: d.panels, Pose: path(time).Inverse()}}
		}
		global := camera
		global.Readout = tracker.Readout{}
		moment := tracker.Moment{Time: 10 * float64(turn), ScreenAngle: float64(turn)}
		var misses, unmodelled []float64
		for i := range frames {
			moment.Time += 1.0 / rate
			frame, truth := d.Moving(moment.Time, scene), path(moment.Time)
			got := locateAt(t, l, frame, moment)
			if i >= 2*frames/3 {
				alone := locateAt(t, d.locator(t, tracker.LensHints{}), frame, tracker.Moment{Camera: global})
				misses, unmodelled = append(misses, placeError(got, truth)), append(unmodelled, placeError(alone, truth))
			}
		}
		// The velocity that is fitted to a tablet at rest is noise, and must not make it tremble.
		var steps []float64
		var before motion.Vec3
		rest := path(moment.Time)
		for range 50 {
			moment.Time += 1.0 / rate
			at := locateAt(t, l, d.from(rest), moment).Position
			steps, before = append(steps, at.Dist(before)), at
		}
		tremble := middleOf(steps[35:])
		t.Logf("%+v: %.1f mm off, and %.1f mm with the true lens and no shutter; at rest it moves %.3f mm a frame",
			camera.Readout, 1000*middleOf(misses), 1000*middleOf(unmodelled), 1000*tremble)
		if middleOf(misses) > middleOf(unmodelled)/2 || tremble > 0.00003 {
			t.Error("that is too much")
		}
	}
}

func TestHeavyAZoomIsFollowed(t *testing.T) {
	var l *tracker.Locator
	for part, fov := range []float64{50, 85} {
		d := newTablet(tracker.DefaultAnchor(), 400, 300, fov)
		if l == nil {
			l = d.locator(t, tracker.LensHints{})
		}
		var got tracker.Location
		var time float64
		for i := range 14 {
			time = float64(14*part+i) / 5
			got = locateAt(t, l, d.from(orbit(time)), tracker.Moment{Time: time})
		}
		if miss := placeError(got, orbit(time)); miss > 0.005 || math.Abs(400*got.Remember/d.Camera.Fx-1) > 0.01 {
			t.Errorf("at %g° it is %.4f m off, with a focal length of %.0f for %.0f", fov, miss, 400*got.Remember, d.Camera.Fx)
		}
	}
}
