//go:build !race

package tracker_test

import (
	"flag"
	"fmt"
	"image"
	"math"
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testroom"
	"github.com/kiseki-mr/kiseki/internal/test/testwait"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

var traceRooms = flag.Bool("trace-rooms", false, "log what the locator says of each frame of a rendered room")

// tour is a visit to a rendered room. It keeps its frames, so that several locators can be given them.
type tour struct {
	*testroom.Visit
	frames []*image.Gray
}

// newTour returns one with a rolling shutter of 20 ms, at a width in pixels.
func newTour(room *testroom.Room, path *testroom.Path, width int) *tour {
	return &tour{Visit: testroom.NewVisit(room, path, testroom.Tablet(width, width*3/4, 0.02))}
}

func (v *tour) frame(i int) *image.Gray {
	for len(v.frames) <= i {
		v.frames = append(v.frames, v.Frame(len(v.frames)))
	}
	return v.frames[i]
}

// given is what a locator is told, beside the frames and a calibration that lacks the readout.
type given struct {
	anchor tracker.Target
	imu    []tracker.IMUReading
	// change, if set, may change each frame's moment, and returns the picture to use.
	change func(frame *image.Gray, moment *tracker.Moment) *image.Gray
}

func (v *tour) sheetAlone() given { return given{anchor: tracker.DefaultAnchor()} }
func (v *tour) sheetAndIMU() given {
	return given{anchor: tracker.DefaultAnchor(), imu: v.Readings()}
}

// moment returns a frame's, and takes the readings that have arrived by then off the list. A frame takes
// longer to arrive than a reading does.
func (g *given) moment(camera tracker.Camera, time float64) tracker.Moment {
	const latency = 0.05
	arrived := 0
	for arrived < len(g.imu) && g.imu[arrived].Time <= time+latency {
		arrived++
	}
	camera.Readout = tracker.Readout{}
	moment := tracker.Moment{Time: time, Camera: camera, IMU: g.imu[:arrived]}
	g.imu = g.imu[arrived:]
	return moment
}

// fix is what a locator said of a frame, beside the truth.
type fix struct {
	tracker.Location
	truth motion.Sample
}

func (f fix) miss() float64    { return f.Position.Dist(f.truth.Position) }
func (f fix) degrees() float64 { return f.Rotation.Angle(f.truth.Rotation) * 180 / math.Pi }

func (f fix) String() string {
	if !f.Located {
		return fmt.Sprintf("%.2f s: no pose (lost: %v)", f.truth.Time, f.Lost)
	}
	return fmt.Sprintf("%.2f s: %.0f mm and %.2f° off, with a sigma of %.0f mm, by %d markers and %d features",
		f.truth.Time, 1000*f.miss(), f.degrees(), 1000*f.Sigma, f.Markers, f.Features)
}

// ahead returns where the point that is 1 m ahead of the camera is drawn, in the camera's frame.
func (f fix) ahead() motion.Vec3 { return f.Inverse().Apply(f.truth.Apply(motion.Vec3{Z: -1})) }

// fixes are those of successive frames.
type fixes []fix

// follow gives a new locator every frame.
func (v *tour) follow(t *testing.T, g given) (all fixes, sensors tracker.Sensors) {
	t.Helper()
	locator, err := tracker.NewLocator(g.anchor, tracker.LensHints{})
	testwait.Must(t, err)
	for i := range v.Frames() {
		truth := v.Truth(i)
		frame, moment := v.frame(i), g.moment(v.Camera, truth.Time)
		if g.change != nil {
			frame = g.change(frame, &moment)
		}
		location, err := locator.Locate(frame, moment)
		testwait.Must(t, err)
		f := fix{location, truth}
		if *traceRooms {
			t.Log(f)
		}
		all = append(all, f)
	}
	return all, locator.Sensors()
}

// eachWay follows the tour with the IMU and without it, and passes on the standard that holds for each.
func (v *tour) eachWay(t *testing.T, check func(t *testing.T, all fixes, s standard)) {
	t.Run("with the IMU", func(t *testing.T) {
		all, _ := v.follow(t, v.sheetAndIMU())
		check(t, all, withIMU)
	})
	t.Run("from pictures alone", func(t *testing.T) {
		all, _ := v.follow(t, v.sheetAlone())
		check(t, all, picturesAlone)
	})
}

func (all fixes) between(from, until float64) fixes {
	return slices.DeleteFunc(slices.Clone(all), func(f fix) bool { return f.truth.Time < from || f.truth.Time >= until })
}

func (all fixes) after(time float64) fixes { return all.between(time, math.Inf(1)) }

func (all fixes) located() fixes {
	return slices.DeleteFunc(slices.Clone(all), func(f fix) bool { return !f.Located })
}

// quantile returns one of a figure of the located frames, or NaN if there are none.
func (all fixes) quantile(share float64, figure func(fix) float64) float64 {
	var values []float64
	for _, f := range all.located() {
		values = append(values, figure(f))
	}
	if len(values) == 0 {
		return math.NaN()
	}
	slices.Sort(values)
	return values[int(share*float64(len(values)-1))]
}

// standard is what a locator must reach: the share of frames with a pose, and the median and the 95th
// percentile of its error in metres.
type standard struct{ share, median, most float64 }

// These are the project's aims for a walk round a room.
var (
	withIMU       = standard{0.98, 0.030, 0.080}
	picturesAlone = standard{0.95, 0.050, 0.150}
	surveyedRoom  = standard{0.98, 0.015, 0.040}
	knownStart    = standard{0.90, 0.035, 0.090}
)

// meet checks the fixes against a standard, and that their rotation's median error is under 1°.
func (all fixes) meet(t *testing.T, s standard) {
	t.Helper()
	share := float64(len(all.located())) / float64(len(all))
	median, most, degrees := all.quantile(0.5, fix.miss), all.quantile(0.95, fix.miss), all.quantile(0.5, fix.degrees)
	t.Logf("%.1f%% of the frames have a pose: median %.0f mm, 95th percentile %.0f mm, %.2f°", 100*share, 1000*median, 1000*most, degrees)
	if !(share >= s.share && median <= s.median && most <= s.most && degrees < 1) {
		t.Errorf("want %.0f%%, %.0f mm, %.0f mm and 1°", 100*s.share, 1000*s.median, 1000*s.most)
	}
	all.areHonest(t)
}

// areHonest checks that no pose is plainly wrong: twice as far off as the loosest standard allows, or 10°.
func (all fixes) areHonest(t *testing.T) {
	t.Helper()
	for _, f := range all.located() {
		if f.Lost || !(f.miss() < 2*picturesAlone.most && f.degrees() < 10) {
			t.Errorf("a wrong pose is given as good (lost: %v) at %v", f.Lost, f)
			return
		}
	}
}

// neverJump checks that content 1 m ahead slips by less than 15 mm, or about a degree, from one frame to the next.
func (all fixes) neverJump(t *testing.T) {
	t.Helper()
	for i, f := range all[1:] {
		if jump := f.ahead().Dist(all[i].ahead()); f.Located && all[i].Located && jump > 0.015 {
			t.Errorf("at %.2f s a point 1 m ahead jumps by %.0f mm", f.truth.Time, 1000*jump)
			return
		}
	}
}

// onlyInLongTests skips a test under -short.
func onlyInLongTests(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("skipped: following a room takes seconds")
	}
}

// bareGallery returns a room whose only sheet is the one on the table, so that markers cannot help elsewhere.
func bareGallery(seed uint64) *testroom.Room {
	room := testroom.NewRoom(testroom.Gallery, 5.5, 5, seed)
	room.Sheets = room.Sheets[:1]
	return room
}

// These are points on the walls of such a room.
var northWall, eastWall, westWall = xyz(1.2, 0.2, -2.5), xyz(2.75, 0.2, -0.8), xyz(-2.75, 0.2, 0.6)

// pastTheTable starts a path that leaves the sheet behind, and after 4 s looks at the north wall.
func pastTheTable(seed uint64) *testroom.Path {
	return testroom.AtTable(seed).Walk(testroom.Eye(1.1, 0.3), northWall, 2)
}
