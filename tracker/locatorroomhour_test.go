//go:build !race

package tracker_test

import (
	"math"
	"runtime"
	"testing"
	"time"

	"github.com/kiseki-mr/kiseki/internal/test/testroom"
	"github.com/kiseki-mr/kiseki/internal/test/testwait"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// lapReport is what one lap of a long visit cost, and how it went.
type lapReport struct {
	fixes
	// heap is the number of bytes that are live after the lap, beyond those before the visit.
	heap  float64
	spent time.Duration
}

// goRound plays one lap of 20 s again and again, in small frames at 10 a second. The lap starts and ends on a
// stand, so it has no seam. The IMU's noise is new each time, and its biases wander on. It returns the lap a
// quarter of the way through, by when the map is whole, and the last.
func goRound(t testing.TB, minutes int) (early, last lapReport) {
	eye := xyz(0, 0.35, 0.4)
	path := testroom.NewPath(eye, motion.Vec3{}, 41).Rest(0.5).Walk(xyz(0.25, 0.4, 0.45), motion.Vec3{}, 1.5).Lap(1.2, 1, 0.5, 14).Walk(eye, motion.Vec3{}, 2.5).Rest(0.5)
	v := newTour(testroom.NewRoom(testroom.Gallery, 5.5, 5, 41), path, 320)
	v.FPS = 10
	v.frame(v.Frames() - 1)
	period := path.Duration()
	laps := int(math.Round(float64(60*minutes) / period))
	readings := v.IMU.Read(func(time float64) motion.Pose { return path.At(math.Mod(time, period)) }, float64(laps)*period)

	liveHeap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	g, before := given{imu: readings}, liveHeap()
	locator, err := tracker.NewLocator(tracker.DefaultAnchor(), tracker.LensHints{})
	testwait.Must(t, err)
	for lap := range laps {
		start := time.Now()
		last = lapReport{}
		for i := range v.Frames() {
			truth := v.Truth(i)
			truth.Time += float64(lap) * period
			location, err := locator.Locate(v.frame(i), g.moment(v.Camera, truth.Time))
			testwait.Must(t, err)
			last.fixes = append(last.fixes, fix{location, truth})
		}
		last.spent = time.Since(start)
		if lap == laps/4 || lap == laps-1 {
			last.heap = liveHeap() - before
		}
		if lap == laps/4 {
			early = last
		}
	}
	runtime.KeepAlive([]any{locator, v, readings})
	return early, last
}

func TestHeavyLocatorsMemoryStaysFlatInARoom(t *testing.T) {
	onlyInLongTests(t)
	early, last := goRound(t, 20)
	t.Logf("it holds %.1f MB after 5 minutes, and %.1f MB after 20", early.heap/1e6, last.heap/1e6)
	if last.heap > 1.1*early.heap+256<<10 {
		t.Error("its memory grows")
	}
	last.meet(t, withIMU)
}

func BenchmarkLocatorForAnHour(b *testing.B) {
	for b.Loop() {
		early, last := goRound(b, 60)
		for when, lap := range map[string]lapReport{"at-15-min": early, "at-60-min": last} {
			b.ReportMetric(lap.heap/1e6, "MB-"+when)
			b.ReportMetric(1000*lap.spent.Seconds()/float64(len(lap.fixes)), "ms/frame-"+when)
			b.ReportMetric(1000*lap.quantile(0.5, fix.miss), "median-mm-"+when)
		}
	}
}
