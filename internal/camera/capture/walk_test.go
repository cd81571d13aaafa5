package capture_test

import (
	"context"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/format/imu"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/internal/test/testwait"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// tenASecond is the rate of the folders that these tests feed.
var tenASecond = opencv.Options{Rate: 10}

// blankImages returns a folder of black images of 64x48 pixels, which ask to be shown in some way.
func blankImages(t *testing.T, count int, display testvideo.Display) string {
	dir := t.TempDir()
	for i := range count {
		testvideo.WritePhoto(t, dir, i, image.NewGray(image.Rect(0, 0, 64, 48)), display)
	}
	return dir
}

// moments returns what [capture.Feed] gives with each frame of a folder.
func moments(dir string, settings capture.WalkSettings) (given []tracker.Moment, walk capture.Walk, err error) {
	walk, err = capture.Feed(context.Background(), dir, tenASecond, settings, func(_ *image.Gray, m tracker.Moment) (tracker.Location, error) {
		given = append(given, m)
		return tracker.Location{}, nil
	}, nil)
	return given, walk, err
}

func loadStart(t *testing.T, text string) (capture.Start, error) {
	path := filepath.Join(t.TempDir(), "start.csv")
	testwait.Must(t, os.WriteFile(path, []byte(text), 0o666))
	return capture.LoadStart(path)
}

func TestEachFrameGetsTheReadingsUpTo50msAfterIt(t *testing.T) {
	log := imu.Log{Name: "imu.csv"}
	for ms := -4995; ms < 1200; ms += 10 {
		log.Readings = append(log.Readings, imu.Reading{Time: float64(ms) / 1000})
	}
	dir := blankImages(t, 20, testvideo.Displays[0])
	given, walk, err := moments(dir, capture.WalkSettings{IMU: &log})
	testwait.Must(t, err)
	next := -995 // older readings say nothing about the first frame
	for i, moment := range given {
		for _, reading := range moment.IMU {
			if reading.Time != float64(next)/1000 {
				t.Fatalf("frame %d has the reading at %g s, where that at %d ms is due", i, reading.Time, next)
			}
			next += 10
		}
		if want := min(100*i+55, 1205); next != want {
			t.Fatalf("after frame %d the next reading is at %d ms, want %d", i, next, want)
		}
	}
	if !strings.Contains(fmt.Sprint(walk.Warnings), "imu.csv has no readings from 1.20 to 1.90 s") {
		t.Errorf("the warnings are %q", walk.Warnings)
	}
	log.Readings = log.Readings[:100]
	if _, _, err := moments(dir, capture.WalkSettings{IMU: &log}); err == nil || !strings.Contains(err.Error(), "runs from 0 s to 2.00 s") {
		t.Errorf("readings from before the video gave %v", err)
	}
}

func TestAStartGivesTheFirstTwoSecondsOnly(t *testing.T) {
	// The camera goes along X at 2 m/s and turns about Y at 1 rad/s. The take begins late, and has a gap.
	text := "t,x,y,z,qx,qy,qz,qw\n"
	for _, at := range []float64{0.15, 0.4, 0.65, 1.3004, 1.6, 1.95} {
		text += fmt.Sprintf("%g,%g,1,0,0,%g,0,%g\n", at, 2*at, math.Sin(at/2), math.Cos(at/2))
	}
	start, err := loadStart(t, text+"2,9,9,9,0,0,0,1\n2.1,not,to,be,read\n0,0,0,0,0,0,0,0\n")
	testwait.Must(t, err)
	given, _, err := moments(blankImages(t, 25, testvideo.Displays[0]), capture.WalkSettings{Start: &start})
	testwait.Must(t, err)
	for i, m := range given {
		if known := i >= 2 && i <= 6 || i >= 13 && i <= 19; known != (m.Known != nil) {
			t.Errorf("frame %d has the pose %v", i, m.Known)
		} else if known && m.Known.Position.Dist(motion.Vec3{X: 2 * m.Time, Y: 1})+m.Known.Rotation.Angle(motion.Exp(motion.Vec3{Y: m.Time})) > 0.002 {
			t.Errorf("the pose at %g s is %v", m.Time, m.Known)
		}
	}
}

func TestAnUnusableStartSaysWhy(t *testing.T) {
	for want, text := range map[string]string{
		"fewer than two poses":            "t,x,y,z,qx,qy,qz,qw\n1305031102.1,0,0,0,0,0,0,1\n1305031102.2,0,0,0,0,0,0,1\n",
		"no column is named qx":           "t,x,y,z\n0,0,0,0\n0.1,0,0,0\n",
		":3: the quaternion has a length": "t,x,y,z,qx,qy,qz,qw\n0,0,0,0,0,0,0,1\n0.1,0,0,0,0,0,0,0\n",
	} {
		if _, err := loadStart(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTheCalibrationIsResizedAndTurnedWithTheFrame(t *testing.T) {
	calibration := tracker.Camera{Width: 640, Height: 480, Fx: 500, Fy: 600, Cx: 319.5, Cy: 239.5}
	dir := blankImages(t, 1, testvideo.Displays[5]) // a quarter turn clockwise
	given, _, err := moments(dir, capture.WalkSettings{Camera: &calibration, Readout: new(0.02)})
	testwait.Must(t, err)
	if c := given[0].Camera; c.Width != 48 || math.Abs(c.Fx-60)+math.Abs(c.Fy-50) > 1e-9 || c.Readout != (tracker.Readout{Right: -0.02}) {
		t.Errorf("the camera is %+v", c)
	}
	if given, _, err := moments(dir, capture.WalkSettings{FOV: 1}); err != nil || given[0].Camera != (tracker.Camera{}) {
		t.Errorf("without a calibration, the moments are %+v (%v)", given, err)
	}
}

func TestAWalkHasItsLocatedFramesAndItsLostStretches(t *testing.T) {
	// A frame is located (#), lost (?) or neither. The run is interrupted before the frames run out.
	const states = "..##.#..??##.?"
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	walk, err := capture.Feed(ctx, blankImages(t, 30, testvideo.Displays[0]), tenASecond, capture.WalkSettings{},
		func(_ *image.Gray, m tracker.Moment) (tracker.Location, error) {
			state := states[int(math.Round(10*m.Time))]
			pose := motion.Pose{Position: motion.Vec3{X: m.Time}, Rotation: motion.Identity()}
			return tracker.Location{Located: state == '#', Lost: state == '?', Pose: pose, Markers: 2, Residual: 0.25}, nil
		}, func(p capture.WalkProgress) {
			if p.Done == len(states) {
				interrupt()
			}
		})
	testwait.Must(t, err)
	want := "t,x,y,z,qx,qy,qz,qw,markers,residual\n"
	for _, at := range []float64{0.2, 0.3, 0.5, 1, 1.1} {
		want += fmt.Sprintf("%.6f,%.6[1]f,0.000000,0.000000,0.000000,0.000000,0.000000,1.000000,2,0.250\n", at)
	}
	if got := string(walk.CSV()); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	if !slices.Equal(walk.Lost, [][2]float64{{0.5, 1}, {1.1, 1.3}}) || !strings.Contains(fmt.Sprint(walk.Warnings), "interrupted at 1.30 s") {
		t.Errorf("it was lost in %v, with the warnings %q", walk.Lost, walk.Warnings)
	}
}
