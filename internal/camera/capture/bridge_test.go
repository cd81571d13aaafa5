package capture

import (
	"image"
	"math"
	"testing"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// strolling is a camera that walks past the anchor.
func strolling(t float64) motion.Pose {
	return motion.Pose{Position: motion.Vec3{X: 0.3 * t, Y: 0.5, Z: 0.6 + 0.1*math.Sin(t)}, Rotation: motion.Exp(motion.Vec3{X: -0.6, Y: 0.2 * t})}
}

func anchorSeenFrom(camera motion.Pose, t float64) tracker.Sighting {
	return tracker.Sighting{Sample: motion.Sample{Time: t, Pose: camera.Inverse()}, Markers: []int{10, 11, 12, 13, 14, 15}}
}

// hiddenFrom1To4 returns five seconds of a camera's path, at ten frames a second. odometry gives the estimate
// of each true pose, if it has one.
func hiddenFrom1To4(camera func(float64) motion.Pose, odometry func(t float64, truth motion.Pose) (motion.Pose, bool)) anchorPath {
	path := anchorPath{anchor: tracker.DefaultAnchor(), focal: 500}
	var located []motion.Sample
	for i := range 51 {
		t := float64(i) / 10
		if i <= 10 || i >= 40 {
			path.sightings = append(path.sightings, anchorSeenFrom(camera(t), t))
		}
		if pose, known := odometry(t, camera(t)); known {
			located = append(located, motion.Sample{Time: t, Pose: pose})
		}
	}
	path.odometry = newTrail(located, maxGap)
	return path
}

// drifting returns an odometry that drifts by so many metres a second from 1 s on, and turns by half as many radians.
func drifting(rate float64) func(float64, motion.Pose) (motion.Pose, bool) {
	return func(t float64, truth motion.Pose) (motion.Pose, bool) {
		by := rate * max(t-1, 0)
		return motion.Pose{Position: motion.Vec3{Z: by}, Rotation: motion.Exp(motion.Vec3{Y: by / 2})}.Mul(truth), true
	}
}

func TestAGapIsFilledAsFarAsItIsKnown(t *testing.T) {
	resting := func(float64) motion.Pose { return strolling(0) }
	lostFrom2To3 := func(t float64, truth motion.Pose) (motion.Pose, bool) { return truth, t < 2.05 || t > 2.95 }
	correctedAtOnce := func(t float64, truth motion.Pose) (motion.Pose, bool) {
		if t < 4 {
			truth.Position.Z += 0.04 * max(t-1, 0)
		}
		return truth, true
	}
	for name, c := range map[string]struct {
		camera   func(float64) motion.Pose
		odometry func(float64, motion.Pose) (motion.Pose, bool)
		// middle is the origin of the poses between 2 s and 3 s, and rest that of the gap's others.
		middle, rest poseOrigin
	}{
		"even drift is removed":    {strolling, drifting(0.02), followed, followed},
		"a jump is spread":         {strolling, correctedAtOnce, followed, followed},
		"too much drift":           {strolling, drifting(0.2), unknown, unknown},
		"lost for a second":        {strolling, lostFrom2To3, unknown, followed},
		"at rest before and after": {resting, drifting(0.02), assumed, assumed},
	} {
		path := hiddenFrom1To4(c.camera, c.odometry)
		for i := 11; i < 40; i++ {
			at, want := float64(i)/10, c.rest
			if i > 20 && i < 30 {
				want = c.middle
			}
			anchor, origin := path.at(at)
			if off := anchor.Inverse().Position.Dist(c.camera(at).Position); origin != want || origin != unknown && off > 0.005 {
				t.Errorf("%s: at %g s the pose is %.1f mm off and its origin is %d, want %d", name, at, 1000*off, origin, want)
			}
		}
	}
}

func TestACameraThatWasSeenToLeaveIsNotTakenToRest(t *testing.T) {
	camera := func(t float64) motion.Pose { return strolling(max(t-1, 0)) }
	path := hiddenFrom1To4(camera, func(t float64, truth motion.Pose) (motion.Pose, bool) { return truth, t < 2 })
	path.sightings = path.sightings[:11] // the anchor does not return
	_, early := path.at(1.5)
	_, late := path.at(3)
	if early != followed || late != unknown {
		t.Errorf("the origins are %d and %d", early, late)
	}
}

func TestTheLocatorRunsOnlyForAMovingCamerasGap(t *testing.T) {
	o, frames := odometer{anchor: tracker.DefaultAnchor()}, 0
	// add gives the odometer some frames, with the anchor seen from a place on the stroll, or hidden if that is negative.
	add := func(count int, place float64) {
		for range count {
			if place >= 0 {
				o.watch(500, anchorSeenFrom(strolling(place), 0))
			}
			o.add(keptFrame{picture: image.NewGray(image.Rect(0, 0, 64, 48)), moment: tracker.Moment{Time: float64(frames) / 30}}, place >= 0, maxGap)
			frames++
		}
	}
	for _, place := range []float64{0, 0.001, 0, 0.5, 0.5, 0, 0.002, 0.5, 0} { // noise, and a few wrong poses
		add(1, place)
	}
	add(30, -1)
	if o.locator != nil || o.kept != nil {
		t.Error("it has started for a fixed camera")
	}
	add(300, 1)
	add(5, -1)
	if reach := float64(frames)/30 - o.kept[0].moment.Time; o.locator != nil || len(o.kept) != maxKept || reach < 4 {
		t.Errorf("before any long gap it has the locator %p, and %d frames that reach back %.1f s", o.locator, len(o.kept), reach)
	}
	add(5, -1)
	if o.locator == nil || o.kept != nil {
		t.Error("it has not caught up in a gap")
	}
	add(300, 1)
	o.finish(o.seen)
	if o.locator != nil {
		t.Error("it has not stopped after the gap")
	}
}

func TestAGlimpseDoesNotSpoilAGap(t *testing.T) {
	path := hiddenFrom1To4(strolling, drifting(0))
	for _, i := range []int{9, 10, 11} {
		path.sightings[i].Markers, path.sightings[i].Position.X = []int{10}, path.sightings[i].Position.X+0.03
	}
	path = path.withoutGlimpses()
	for i := range 51 {
		at := float64(i) / 10
		if anchor, _ := path.at(at); !(anchor.Inverse().Position.Dist(strolling(at).Position) < 0.001) {
			t.Errorf("at %g s the camera is at %v", at, anchor.Inverse().Position)
		}
	}
}

func TestPaintCoversAHullAndLeavesTheRest(t *testing.T) {
	frame := image.NewGray(image.Rect(0, 0, 200, 160))
	for i := range frame.Pix {
		frame.Pix[i] = uint8(200 * ((i + i/200) % 2))
	}
	before := Clone(frame)
	paintOver(frame, convexHull([]image.Point{{-20, 40}, {60, 40}, {60, 100}, {-20, 100}, {0, 50}}))
	for i, level := range frame.Pix {
		p := image.Pt(i%200, i/200)
		if p.In(image.Rect(0, 40, 61, 101)) && (level < 98 || level > 102) || !p.In(image.Rect(0, 30, 70, 110)) && level != before.Pix[i] {
			t.Fatalf("the pixel at %v is %d", p, level)
		}
	}
}
