//go:build !race

package tracker_test

import (
	"fmt"
	"image"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/internal/test/testwait"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// tablet is a rendered camera with an anchor in front of it.
type tablet struct {
	*testvideo.Renderer
	anchor tracker.Target
	panels []testvideo.Panel
}

// newTablet returns one without distortion, whose horizontal field of view is given in degrees.
func newTablet(anchor tracker.Target, width, height int, fov float64) tablet {
	camera := tracker.CameraFromFOV(width, height, 1)
	camera.Fx = float64(width) / 2 / math.Tan(fov*math.Pi/360)
	camera.Fy = camera.Fx
	return tabletWith(anchor, camera)
}

func tabletWith(anchor tracker.Target, camera tracker.Camera) tablet {
	return tablet{testvideo.NewRenderer(camera), anchor, testvideo.Panels(anchor)}
}

func (d tablet) from(pose motion.Pose) *image.Gray {
	return d.Frame(testvideo.Object{Panels: d.panels, Pose: pose.Inverse()})
}

// fov returns the horizontal field of view in radians.
func (d tablet) fov() float64 { return 2 * math.Atan(float64(d.Camera.Width)/2/d.Camera.Fx) }

func (d tablet) locator(t *testing.T, hints tracker.LensHints) *tracker.Locator {
	t.Helper()
	l, err := tracker.NewLocator(d.anchor, hints)
	testwait.Must(t, err)
	return l
}

func locateAt(t *testing.T, l *tracker.Locator, frame *image.Gray, moment tracker.Moment) tracker.Location {
	t.Helper()
	location, err := l.Locate(frame, moment)
	testwait.Must(t, err)
	return location
}

// placeError returns the distance from the true position, which is infinite if the anchor was not seen.
func placeError(got tracker.Location, want motion.Pose) float64 {
	if !got.Located {
		return math.Inf(1)
	}
	return got.Position.Dist(want.Position)
}

func xyz(x, y, z float64) motion.Vec3 { return motion.Vec3{X: x, Y: y, Z: z} }

func middleOf(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func TestHeavyALargeBoardIsFollowedWhicheverPartOfItIsCovered(t *testing.T) {
	d := newTablet(tracker.DefaultBoard(), 640, 480, 50)
	l, truth := d.locator(t, tracker.LensHints{FOV: d.fov()}), testvideo.LookAt(xyz(0.05, 0.32, 0.2), motion.Vec3{})
	// Only the largest markers are followed, and they are in the lower half.
	for i, covered := range []int{0, 0, 290, 290, 0, 0} {
		frame := d.from(truth)
		copy(frame.Pix[640*(480-covered):], slices.Repeat([]uint8{140}, len(frame.Pix)))
		if miss := placeError(locateAt(t, l, frame, tracker.Moment{Time: float64(i) / 30}), truth); miss > 0.002 {
			t.Errorf("frame %d: %.4f m off", i, miss)
		}
	}
}

func TestHeavySheetsRoundARoomMakeOneSpace(t *testing.T) {
	on := func(wall int, x, y, z float64) motion.Vec3 {
		return motion.Exp(xyz(0, float64(wall)*math.Pi/2, 0)).Rotate(xyz(x, y, z))
	}
	room := tracker.Target{Dictionary: "APRILTAG_36H11"}
	for wall := range 4 {
		for i, left := range []float64{-0.14, 0.02} {
			room.Markers = append(room.Markers, tracker.Marker{ID: 100 + 2*wall + i, Corners: [4]motion.Vec3{
				on(wall, left, 1.5, -3), on(wall, left+0.12, 1.5, -3), on(wall, left+0.12, 1.38, -3), on(wall, left, 1.38, -3),
			}})
		}
	}
	d := newTablet(room, 640, 480, 60)
	l := d.locator(t, tracker.LensHints{FOV: d.fov()})
	for i, wall := range []int{0, 2, 1, 3} {
		truth := testvideo.LookAt(on(wall, 0.5, 1.7, -2.2), on(wall, 0, 1.4, -3))
		if miss := placeError(locateAt(t, l, d.from(truth), tracker.Moment{Time: float64(i)}), truth); miss > 0.005 {
			t.Errorf("wall %d: %.4f m off", wall, miss)
		}
	}
}

func TestHeavyASheetThatIsHalfCoveredOrHalfOutOfThePictureIsEnough(t *testing.T) {
	d := newTablet(tracker.DefaultAnchor(), 640, 480, 60)
	l := d.locator(t, tracker.LensHints{FOV: d.fov()})
	for i, x := range []float64{0, 0.22} {
		truth := testvideo.LookAt(xyz(0.1, 0.3, 0.2), xyz(x, 0, 0))
		frame := d.from(truth)
		if i == 0 {
			copy(frame.Pix, slices.Repeat([]uint8{140}, len(frame.Pix)/2))
		}
		if miss := placeError(locateAt(t, l, frame, tracker.Moment{Time: float64(i)}), truth); miss > 0.002 {
			t.Errorf("view %d: %.4f m off", i, miss)
		}
	}
}

func TestHeavyAnotherTargetIsNamedAndADistantAnchorIsFoundInALongSearch(t *testing.T) {
	cube, sheet := newTablet(tracker.DefaultCube(), 1280, 720, 60), newTablet(tracker.DefaultAnchor(), 1280, 720, 60)
	l, now := sheet.locator(t, tracker.LensHints{}), 0.0
	// show returns the last of some frames' locations, and how many of them saw the anchor.
	show := func(frame *image.Gray, frames int) (last tracker.Location, seen int) {
		for range frames {
			now += 1.0 / 30
			last = locateAt(t, l, frame, tracker.Moment{Time: now})
			if last.Located {
				seen++
			}
		}
		return last, seen
	}
	if got, seen := show(cube.from(testvideo.LookAt(xyz(0.2, 0.2, 0.3), motion.Vec3{})), 2); seen > 0 || !slices.Contains(got.OtherIDs, 0) {
		t.Errorf("the cube gives %+v", got)
	}
	if got, seen := show(sheet.Frame(), 11); seen > 0 || got.OtherIDs != nil {
		t.Errorf("the wall gives %+v", got)
	}
	// Its markers are too small to be read in a reduced picture.
	if got, seen := show(sheet.from(testvideo.LookAt(xyz(0, 3.6, 1), motion.Vec3{})), 8); seen < 5 || got.OtherIDs != nil {
		t.Errorf("the distant sheet is seen in %d frames of 8", seen)
	}
}

func TestHeavyALocatorRefusesNonsenseAndGoesOn(t *testing.T) {
	d := newTablet(tracker.DefaultAnchor(), 320, 240, 60)
	for _, hints := range []tracker.LensHints{{FOV: 60}, {FOV: math.NaN()}, {Remembered: -1}} {
		if _, err := tracker.NewLocator(d.anchor, hints); err == nil {
			t.Errorf("%+v is accepted", hints)
		}
	}
	if _, err := tracker.NewLocator(tracker.Target{Dictionary: "4X4_50"}, tracker.LensHints{}); !strings.Contains(fmt.Sprint(err), "no marker") {
		t.Errorf("an empty anchor gives %v", err)
	}
	truth := orbit(0)
	l, frame := d.locator(t, tracker.LensHints{FOV: d.fov()}), d.from(truth)
	for _, c := range []struct {
		frame  *image.Gray
		moment tracker.Moment
		cause  string
	}{
		{&image.Gray{}, tracker.Moment{}, "0x0"},
		{frame, tracker.Moment{Time: math.NaN()}, "finite"},
		{frame, tracker.Moment{Attitude: motion.Quat{W: math.Inf(1)}}, "finite"},
		{frame, tracker.Moment{Camera: tracker.CameraFromFOV(640, 480, 1)}, "is for 640x480"},
		{frame, tracker.Moment{Camera: tracker.Camera{Width: 320, Height: 240}}, "focal length"},
	} {
		if _, err := l.Locate(c.frame, c.moment); !strings.Contains(fmt.Sprint(err), c.cause) {
			t.Errorf("%+v gives %v", c.moment, err)
		}
		// The same time again, too, must do no harm.
		if miss := placeError(locateAt(t, l, frame, tracker.Moment{}), truth); !(miss < 0.005) {
			t.Errorf("after %+v it is %.4f m off", c.moment, miss)
		}
	}
}
