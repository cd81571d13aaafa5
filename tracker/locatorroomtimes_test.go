//go:build !race

package tracker_test

import (
	"image"
	"math"
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// The clock is set back while no marker is in view.
func TestHeavyLocatorGoesOnWhenItsClockIsSetBack(t *testing.T) {
	onlyInLongTests(t)
	const when, by = 5, 600
	v := shortWalk()
	g := v.sheetAndIMU()
	g.change = func(frame *image.Gray, moment *tracker.Moment) *image.Gray {
		if moment.Time >= when {
			moment.Time, moment.IMU = moment.Time-by, slices.Clone(moment.IMU)
			for i := range moment.IMU {
				moment.IMU[i].Time -= by
			}
		}
		return frame
	}
	all, _ := v.follow(t, g)
	all.after(when+0.5).meet(t, picturesAlone)
}

// In dim light a camera sends each picture twice.
func TestHeavyLocatorPassesOverRepeatedPictures(t *testing.T) {
	onlyInLongTests(t)
	v := shortWalk()
	g := v.sheetAndIMU()
	g.change = func(_ *image.Gray, moment *tracker.Moment) *image.Gray {
		return v.frame(int(math.Round(moment.Time*v.FPS)) &^ 1)
	}
	all, _ := v.follow(t, g)
	var fresh fixes
	for i := 0; i < len(all); i += 2 {
		fresh = append(fresh, all[i])
	}
	fresh.meet(t, withIMU)
}

func TestHeavyAClockThatStandsStillFreezesNoPose(t *testing.T) {
	d := newTablet(tracker.DefaultAnchor(), 320, 240, 60)
	l := d.locator(t, tracker.LensHints{FOV: d.fov()})
	got := locateAt(t, l, d.from(orbit(0)), tracker.Moment{})
	if !got.Located {
		t.Fatal("the sheet is not found")
	}
	for range 5 {
		got = locateAt(t, l, image.NewGray(image.Rect(0, 0, 320, 240)), tracker.Moment{})
	}
	if got.Located {
		t.Error("a covered lens has a pose")
	}
}

// The background stays as it is, so the features say that the camera is at rest.
func TestHeavyAnAnchorThatIsCarriedIsFollowedAtTwoFramesASecond(t *testing.T) {
	d := newTablet(tracker.DefaultAnchor(), 480, 360, 60)
	l := d.locator(t, tracker.LensHints{FOV: d.fov()})
	for i := range 12 {
		// It rests at first, so that the odometry has taken over.
		bearing := 0.5 * float64(max(i-4, 0))
		truth := testvideo.LookAt(xyz(0.4*math.Sin(bearing), 0.6, 0.4*math.Cos(bearing)), motion.Vec3{})
		if miss := placeError(locateAt(t, l, d.from(truth), tracker.Moment{Time: float64(i) / 2}), truth); miss > 0.005 {
			t.Errorf("frame %d is %.3f m off", i, miss)
		}
	}
}
