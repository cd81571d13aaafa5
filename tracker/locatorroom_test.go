//go:build !race

package tracker_test

import (
	"fmt"
	"image"
	"math"
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testroom"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// shortWalk is 3 m long, and has the sheet in view for less than half of its 7 s.
var shortWalk = sync.OnceValue(func() *tour {
	path := pastTheTable(11).Walk(testroom.Eye(1.2, -0.6), xyz(-1, 0.2, -2.5), 1.5).Walk(testroom.Eye(0.4, -1), xyz(-2.75, 0.2, -1.8), 1.5)
	return newTour(bareGallery(11), path, 480)
})

// lapOfGallery goes once round a room with five sheets, and back to the table.
func lapOfGallery(seed uint64) *tour {
	path := testroom.AtTable(seed).Lap(1.5, 1.2, 0.5, 16).Walk(testroom.Eye(0.1, 0.7), motion.Vec3{}, 2)
	return newTour(testroom.NewRoom(testroom.Gallery, 6, 5, seed), path, 640)
}

func TestHeavyLocatorFollowsAWalk(t *testing.T) {
	shortWalk().eachWay(t, func(t *testing.T, all fixes, s standard) {
		all.meet(t, s)
		all.neverJump(t)
		if last := all[len(all)-1]; last.Markers != 0 || last.Features == 0 {
			t.Errorf("with no marker in view, at %v", last)
		}
	})
}

func TestHeavyLocatorFollowsALap(t *testing.T) {
	onlyInLongTests(t)
	t.Parallel()
	v := lapOfGallery(12)
	v.IMU = testroom.TabletIMU(12)
	v.eachWay(t, func(t *testing.T, all fixes, s standard) {
		all.meet(t, s)
		all.neverJump(t)
	})
	t.Run("with every sheet known", func(t *testing.T) {
		all, _ := v.follow(t, given{anchor: v.Room.Target(), imu: v.Readings()})
		all.meet(t, surveyedRoom)
	})
	t.Run("with no calibration, as on a tablet", func(t *testing.T) {
		g := v.sheetAndIMU()
		g.change = uncalibrated
		all, _ := v.follow(t, g)
		all.meet(t, picturesAlone)
	})
	t.Run("at 10 frames a second", func(t *testing.T) {
		slow := lapOfGallery(12)
		slow.FPS, slow.IMU = 10, v.IMU
		slow.eachWay(t, func(t *testing.T, all fixes, s standard) { all.meet(t, s) })
	})
}

func TestHeavyLocatorStartsFromKnownPoses(t *testing.T) {
	const known = 2
	v := shortWalk()
	all, _ := v.follow(t, given{change: func(frame *image.Gray, moment *tracker.Moment) *image.Gray {
		if moment.Time < known {
			moment.Known = new(v.Path.At(moment.Time))
		}
		return frame
	}})
	all.after(known).meet(t, knownStart)
}

func TestHeavyLocatorStillTracksInHaste(t *testing.T) {
	v := shortWalk()
	g := v.sheetAndIMU()
	g.change = func(frame *image.Gray, moment *tracker.Moment) *image.Gray {
		moment.Haste = 1
		return frame
	}
	all, _ := v.follow(t, g)
	all.meet(t, picturesAlone)
}

// The second locator's visit ends differently, and its caller uses one buffer for all frames and one for all readings.
func TestHeavyLocatorDependsOnNothingLater(t *testing.T) {
	onlyInLongTests(t)
	const parting = 5
	v := shortWalk()
	want, _ := v.follow(t, v.sheetAndIMU())
	g, buffer := v.sheetAndIMU(), image.NewGray(v.frame(0).Rect)
	var readings []tracker.IMUReading
	g.change = func(frame *image.Gray, moment *tracker.Moment) *image.Gray {
		clear(buffer.Pix)
		clear(readings)
		if moment.Time < parting {
			copy(buffer.Pix, frame.Pix)
		}
		readings = append(readings[:0], moment.IMU...)
		moment.IMU = readings
		return buffer
	}
	got, _ := v.follow(t, g)
	for i, f := range got.between(0, parting) {
		if !reflect.DeepEqual(f, want[i]) {
			t.Fatalf("frame %d gives %+v, and in the other visit %+v", i, f.Location, want[i].Location)
		}
	}
}

// The sheet on the east wall is first seen with the room round it. At the end it is all that there is to see.
func TestHeavyLocatorMakesALandmarkOfAnUnlistedSheet(t *testing.T) {
	onlyInLongTests(t)
	t.Parallel()
	room := testroom.NewRoom(testroom.Gallery, 5.5, 5, 13)
	sheet := room.Sheets[2]
	room.Sheets = []testroom.Sheet{room.Sheets[0], sheet}
	path := pastTheTable(13).Walk(sheet.Before(1.5, -0.5), sheet.Position, 2).Walk(sheet.Before(0.7, -0.3), sheet.Position, 2).
		Walk(sheet.Before(0.5, -0.15), sheet.Position, 1).Walk(sheet.Before(0.35, 0.2), sheet.Position, 2).Covered().Stand(1.5)
	covered := path.Event("covered")
	newTour(room, path, 640).eachWay(t, func(t *testing.T, all fixes, s standard) {
		all.between(0, covered.From-0.2).meet(t, s)
		all.areHonest(t)
		if last := all[len(all)-1]; !last.Located || last.Markers == 0 || last.miss() > s.most {
			t.Errorf("in front of the sheet, at %v", last)
		}
	})
}

// The first sheet was shrunk by its printer. The walk then seems 4% too long, until a sheet on a wall is seen.
func TestHeavyLocatorEasesACorrectionIn(t *testing.T) {
	onlyInLongTests(t)
	t.Parallel()
	room := testroom.NewRoom(testroom.Gallery, 5.5, 5, 14)
	anchor, sheet := room.Target(), room.Sheets[2]
	room.Sheets = []testroom.Sheet{room.Sheets[0], sheet}
	room.Sheets[0].Scale = 0.96
	path := pastTheTable(14).Walk(sheet.Before(1, -0.3), northWall, 1.5).Look(sheet.Position, 1.5).As("to the sheet").Walk(sheet.Before(0.7, 0.2), sheet.Position, 2).Stand(2)
	all, _ := newTour(room, path, 640).follow(t, given{anchor: anchor})
	all.neverJump(t)
	all.areHonest(t)
	before := all.after(path.Event("to the sheet").From)[0]
	if before.miss() < surveyedRoom.most {
		t.Errorf("the drift is only %.0f mm, so there is nothing to correct", 1000*before.miss())
	}
	all.after(path.Duration()-1).meet(t, surveyedRoom)
}

// The device is turned clockwise until it is upright. Half way there it turns its screen, and with that its
// frames and the axes of its readings.
func TestHeavyLocatorGoesOnWhenTheScreenTurns(t *testing.T) {
	onlyInLongTests(t)
	t.Parallel()
	path := pastTheTable(15).Roll(-math.Pi/2, 1.5).Walk(testroom.Eye(1.2, -0.6), xyz(-0.5, 0.2, -2.5), 2.5)
	v, turning, turn := newTour(bareGallery(15), path, 640), path.Event("roll").From+0.75, motion.Exp(motion.Vec3{Z: math.Pi / 2})
	clockwise := testvideo.Displays[5]
	for name, g := range map[string]given{"with the IMU": v.sheetAndIMU(), "from pictures alone": v.sheetAlone()} {
		t.Run(name, func(t *testing.T) {
			g.change = func(frame *image.Gray, moment *tracker.Moment) *image.Gray {
				if moment.Time < turning {
					return frame
				}
				moment.Camera, moment.ScreenAngle, moment.IMU = moment.Camera.Turn(), 3*math.Pi/2, slices.Clone(moment.IMU)
				for i, r := range moment.IMU {
					moment.IMU[i].Gyroscope, moment.IMU[i].Accelerometer = turn.Inverse().Rotate(r.Gyroscope), turn.Inverse().Rotate(r.Accelerometer)
				}
				return clockwise.Show(frame)
			}
			all, _ := v.follow(t, g)
			all = all.after(turning)
			for i := range all {
				all[i].truth.Rotation = all[i].truth.Rotation.Mul(turn)
			}
			all.meet(t, picturesAlone)
		})
	}
}

// A slow device asks its camera for smaller frames, here while no marker is in view.
func TestHeavyLocatorGoesOnWhenTheFramesShrink(t *testing.T) {
	onlyInLongTests(t)
	const shrinking = 5
	small := shortWalk()
	large := newTour(small.Room, small.Path, 640)
	large.Camera, _ = small.Camera.Resize(640, 480)
	g := large.sheetAndIMU()
	g.change = func(frame *image.Gray, moment *tracker.Moment) *image.Gray {
		if moment.Time < shrinking {
			return frame
		}
		moment.Camera, _ = moment.Camera.Resize(small.Camera.Width, small.Camera.Height)
		return small.frame(int(math.Round(moment.Time * small.FPS)))
	}
	all, _ := large.follow(t, g)
	all.after(shrinking).meet(t, picturesAlone)
}

// A browser gives no calibration, so the lens is still being learnt when the sheet leaves the picture.
func TestHeavyLocatorFollowsAWalkThroughAnUnknownLens(t *testing.T) {
	onlyInLongTests(t)
	t.Parallel()
	for seed := range uint64(3) {
		t.Run(fmt.Sprint("room ", seed), func(t *testing.T) {
			path := testroom.AtTable(seed).Walk(testroom.Eye(1, 0.6), eastWall, 2).Walk(testroom.Eye(1.3, -0.6), northWall, 3)
			v := newTour(bareGallery(seed), path, 640)
			v.FPS, v.IMU = 15, testroom.TabletIMU(seed)
			g := v.sheetAndIMU()
			g.change = uncalibrated
			all, _ := v.follow(t, g)
			all.meet(t, picturesAlone)
		})
	}
}

func uncalibrated(frame *image.Gray, moment *tracker.Moment) *image.Gray {
	moment.Camera = tracker.Camera{}
	return frame
}
