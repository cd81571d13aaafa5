//go:build !race

package tracker_test

import (
	"image"
	"math"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

func TestHeavyThePoseIsSteadyAtRestAndDoesNotLagWhenTheTabletSetsOff(t *testing.T) {
	const still, moving = 40, 12
	d := newTablet(tracker.DefaultAnchor(), 320, 240, 60)
	var truths []motion.Pose
	var frames []*image.Gray
	for i := range still + moving {
		metres := 0.015 * float64(max(i+1-still, 0))
		truths = append(truths, testvideo.LookAt(xyz(0.05+metres, 0.6, 0.2), xyz(metres/2, 0, 0)))
		frames = append(frames, d.from(truths[i]))
	}
	follow := func(hints tracker.LensHints, gap float64) (jitter, lag float64) {
		l := d.locator(t, hints)
		var before motion.Vec3
		for i, frame := range frames {
			got := locateAt(t, l, frame, tracker.Moment{Time: float64(i) * gap})
			step := got.Position.Dist(before)
			if i > 10 && i < still {
				jitter += step * step / (still - 11)
			} else if i >= still {
				lag = max(lag, placeError(got, truths[i]))
			}
			before = got.Position
		}
		return math.Sqrt(jitter), lag
	}
	for _, hints := range []tracker.LensHints{{FOV: d.fov()}, {}} {
		calm, lag := follow(hints, 1.0/30)
		noisy, _ := follow(hints, 1e4) // pictures that are hours apart are not filtered
		t.Logf("%+v: jitter %.3f mm, unfiltered %.3f mm; at most %.1f mm off at 0.45 m/s", hints, 1000*calm, 1000*noisy, 1000*lag)
		// The lag may be a third of a frame's way. Without a hint, the error is that of the focal length.
		if calm > noisy/4 || hints.FOV > 0 && lag > 0.005 {
			t.Error("that is too much")
		}
	}
}

func TestHeavySkippedFramesLeaveNoWrongPose(t *testing.T) {
	d := newTablet(tracker.DefaultAnchor(), 1280, 720, 72)
	var truths []motion.Pose
	var frames []*image.Gray
	for i := range 20 {
		phase := 2 * math.Pi * float64(i) / 90
		bearing, out := 0.6*math.Sin(phase)-0.8, 0.5+0.12*math.Cos(phase)
		eye := xyz(out*math.Sin(bearing), 0.45+0.05*math.Cos(phase), out*math.Cos(bearing))
		truths = append(truths, testvideo.LookAt(eye, xyz(0.05*math.Sin(2*phase), 0.03, 0)))
		frames = append(frames, d.from(truths[i]))
	}
	// A busy device skips up to three pictures or repeats one, and its times are a little off.
	l, random, at := d.locator(t, tracker.LensHints{FOV: d.fov()}), rand.New(rand.NewPCG(1, 2)), 0
	for range 150 {
		at += random.IntN(5)
		i := min(at%38, 38-at%38) // to and fro
		got := locateAt(t, l, frames[i], tracker.Moment{Time: float64(at)/30 + 0.01*random.NormFloat64()})
		if miss := placeError(got, truths[i]); miss > 0.003 {
			t.Errorf("frame %d is %.4f m off", at, miss)
		}
	}
}

// cubeTop is a target of one marker that faces up.
func cubeTop() tracker.Target {
	cube := tracker.DefaultCube()
	return tracker.Target{Dictionary: cube.Dictionary, Markers: cube.Markers[4:5]}
}

// aboveTop returns a camera that looks at the marker of cubeTop from some distance, 26° off its normal.
func aboveTop(distance, bearing float64) motion.Pose {
	const slant = 0.45
	eye := xyz(math.Sin(slant)*math.Sin(bearing), math.Cos(slant), math.Sin(slant)*math.Cos(bearing)).Scale(distance)
	return testvideo.LookAt(eye, xyz(0, 0.035, 0))
}

func TestHeavyOneSmallMarkerDoesNotFlip(t *testing.T) {
	d := newTablet(cubeTop(), 320, 240, 60)
	// From 0.25 m away to 0.75 m, where the marker is 20 pixels wide and both poses fit.
	truth := func(i int) motion.Pose { return aboveTop(min(0.25+0.02*float64(i), 0.75), 0.02*float64(i)) }
	var frames []*image.Gray
	for i := range 60 {
		frames = append(frames, d.from(truth(i)))
	}
	for _, start := range []int{0, 30} {
		l, seen := d.locator(t, tracker.LensHints{FOV: d.fov()}), 0
		for i := start; i < len(frames); i++ {
			if got := locateAt(t, l, frames[i], tracker.Moment{Time: float64(i) / 30}); got.Located {
				seen++
				if angle := got.Rotation.Angle(truth(i).Rotation); angle > 0.15 {
					t.Errorf("from frame %d on, frame %d is %.2f rad off", start, i, angle)
				}
			}
		}
		if seen*10 <= 8*(len(frames)-start) {
			t.Errorf("from frame %d on, it is found in %d frames", start, seen)
		}
	}
}

func TestHeavyTheGyroscopeChoosesBetweenTwoPoses(t *testing.T) {
	d := newTablet(cubeTop(), 320, 240, 60)
	heading := motion.Exp(xyz(0, 1, 0)) // the sensors' frame shares only its Y with the anchor's
	d.Noise *= 3
	var blind int
	for i := range 12 {
		// Held upside down, the tablet is wrong to take the top of its picture for up.
		truth := aboveTop(0.95, 0.5*float64(i))
		truth.Rotation = truth.Rotation.Mul(motion.Exp(xyz(0, 0, math.Pi)))
		frame := d.from(truth)
		flipped := func(l *tracker.Locator, moment tracker.Moment) bool {
			got := locateAt(t, l, frame, moment)
			return got.Located && got.Rotation.Angle(truth.Rotation) > 0.4
		}
		hints := tracker.LensHints{FOV: d.fov()}
		if flipped(d.locator(t, hints), tracker.Moment{}) {
			blind++
		}
		if flipped(d.locator(t, hints), tracker.Moment{Attitude: heading.Mul(truth.Rotation)}) {
			t.Errorf("view %d is flipped, though gravity tells", i)
		}
		// On a wall that the anchor's file knows nothing of, gravity misleads. The turn since a near view tells.
		l, near, wall := d.locator(t, hints), aboveTop(0.2, 3), motion.Exp(xyz(2.5, 0, 0))
		locateAt(t, l, d.from(near), tracker.Moment{Attitude: wall.Mul(near.Rotation)})
		if flipped(l, tracker.Moment{Time: 60, Attitude: wall.Mul(truth.Rotation)}) {
			t.Errorf("view %d is flipped, though the turn tells", i)
		}
	}
	if blind == 0 {
		t.Error("these views are not ambiguous, and so test nothing")
	}
}

func TestHeavyMemoryStaysFlatWithMarkersOnly(t *testing.T) {
	d := newTablet(tracker.DefaultAnchor(), 320, 240, 60)
	// The camera goes to and fro, and now and then looks away.
	var frames []*image.Gray
	for i := range 20 {
		frames = append(frames, d.from(orbit(float64(i)/30)))
	}
	wall, l := d.Frame(), d.locator(t, tracker.LensHints{MarkersOnly: true})
	count := 5400 // three minutes
	if testing.Short() {
		count = 800
	}
	var heaps []int64
	for i := range count {
		frame := frames[min(i%38, 38-i%38)]
		if i%200 < 12 {
			frame = wall
		}
		if got := locateAt(t, l, frame, tracker.Moment{Time: float64(i) / 30}); got.Located == (frame == wall) {
			t.Fatalf("frame %d gives %+v", i, got)
		}
		if i == 399 || i == count-1 {
			var stats runtime.MemStats
			runtime.GC()
			runtime.GC() // the second empties the pools
			runtime.ReadMemStats(&stats)
			heaps = append(heaps, int64(stats.HeapAlloc))
		}
	}
	if growth := heaps[1] - heaps[0]; growth > 30_000 {
		t.Errorf("the heap grew by %d bytes", growth)
	}
	runtime.KeepAlive([]any{l, frames, wall, d})
}
