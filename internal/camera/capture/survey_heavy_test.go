//go:build !race

package capture_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/format/imu"
	"github.com/kiseki-mr/kiseki/internal/test/testdir"
	"github.com/kiseki-mr/kiseki/internal/test/testroom"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// lying returns a target as it lies on a table, moved along that.
func lying(target tracker.Target, x, z float64) tracker.Target {
	target.Markers = slices.Clone(target.Markers)
	for i := range target.Markers {
		for j, corner := range target.Markers[i].Corners {
			target.Markers[i].Corners[j] = corner.Add(motion.Vec3{X: x, Z: z})
		}
	}
	return target
}

// zigzag returns markers of 50 mm that lie along X, 0.1 m apart.
func zigzag(ids ...int) tracker.Target {
	const h = 0.025
	row := tracker.Target{Dictionary: "6X6_100"}
	for i, id := range ids {
		one := tracker.Target{Markers: []tracker.Marker{{ID: id, Corners: [4]motion.Vec3{{X: -h, Z: -h}, {X: h, Z: -h}, {X: h, Z: h}, {X: -h, Z: h}}}}}
		row.Markers = append(row.Markers, lying(one, 0.1*float64(i), 0.12*float64(i%2)).Markers...)
	}
	return row
}

// tablePhotos returns a folder with a photo of some targets at each place along X, and the settings with its camera.
func tablePhotos(t *testing.T, distance float64, places []float64, targets ...tracker.Target) (string, capture.SurveySettings) {
	dir, renderer := t.TempDir(), testvideo.NewRenderer(testvideo.Webcam(640, 480))
	var panels []testvideo.Panel
	for _, target := range targets {
		panels = append(panels, testvideo.Panels(target)...)
	}
	for i, x := range places {
		at := motion.Vec3{X: x, Z: 0.06}
		eye := at.Add(motion.Vec3{X: 0.3 - 0.6*float64(i%2), Y: 1, Z: 0.6}.Unit().Scale(distance))
		testvideo.WritePhoto(t, dir, i, renderer.Frame(one(panels, testvideo.LookAt(eye, at).Inverse())), testvideo.Displays[0])
	}
	return dir, capture.SurveySettings{WalkSettings: capture.WalkSettings{Camera: &renderer.Camera}}
}

func surveyOf(t *testing.T, name string, settings capture.SurveySettings) capture.Surveyed {
	return must(capture.Survey(t.Context(), name, opencv.Options{}, settings, nil))
}

// wantTarget compares a survey's target with the truth, whose frame has the survey's origin at a pose.
func wantTarget(t *testing.T, got, want tracker.Target, origin motion.Vec3, factor, most float64) {
	t.Helper()
	if got.Dictionary != want.Dictionary || len(got.Markers) != len(want.Markers) {
		t.Fatalf("got %d markers of %s, want %d of %s", len(got.Markers), got.Dictionary, len(want.Markers), want.Dictionary)
	}
	for _, m := range got.Markers {
		truth := want.Markers[slices.IndexFunc(want.Markers, func(other tracker.Marker) bool { return other.ID == m.ID })]
		for i, corner := range m.Corners {
			if off := corner.Scale(factor).Add(origin).Dist(truth.Corners[i]); off > most {
				t.Fatalf("marker %d is %.1f mm off", m.ID, 1000*off)
			}
		}
	}
}

func TestHeavySurveyOfLooseMarkers(t *testing.T) {
	row := zigzag(3, 8, 21, 40, 41, 77, 90, 99)
	dir, settings := tablePhotos(t, 0.5, []float64{0.1, 0.6, 0.15, 0.45, 0.3, 0.65}, row)
	found := surveyOf(t, dir, settings)
	wantText(t, found.Walk.Warnings, "ASSUMED to be 60 mm")
	origin := row.Markers[found.Origin].Centre()
	wantTarget(t, found.Target, row, origin, 50.0/60, 0.004)

	settings.MarkerSize = 0.05
	found = surveyOf(t, dir, settings)
	wantTarget(t, found.Target, row, origin, 1, 0.004)
	if len(found.Walk.Warnings) > 0 || found.LensCorrected {
		t.Errorf("with the size and the true lens, the warnings are %v, and the lens's correction is %v", found.Walk.Warnings, found.LensCorrected)
	}

	settings.Dictionary = "7X7_50"
	_, err := capture.Survey(t.Context(), dir, opencv.Options{}, settings, nil)
	wantText(t, err, "no marker of 7X7_50")
}

func TestHeavySurveyKeepsGroupsApartAndFindsACopy(t *testing.T) {
	dir, settings := tablePhotos(t, 0.6, []float64{0.15, 0.2, 0.25, 3, 3.05}, zigzag(1, 2, 3, 4, 1), lying(zigzag(60, 61), 3, 0))
	settings.Dictionary, settings.MarkerSize = "6X6_100", 0.05
	found := surveyOf(t, dir, settings)
	if len(found.Sheets) != 4 || found.Sheets[0].State != tracker.SheetHangsTwice || len(found.Target.Markers) != 3 {
		t.Errorf("the markers are %+v", found.Sheets)
	}
	if len(found.Apart) != 1 || len(found.Apart[0].Sheets) != 2 {
		t.Errorf("apart from them are %+v", found.Apart)
	}
}

func TestHeavySurveyIgnoresTheBoardAndTheCube(t *testing.T) {
	sheets := tracker.RoomSheet(1)
	sheets.Markers = append(sheets.Markers, lying(tracker.RoomSheet(3), 0.3, 0).Markers...)
	dir, settings := tablePhotos(t, 0.75, []float64{0.1, 0.2, 0.35, 0.5, 0.6}, sheets, lying(tracker.DefaultBoard(), 0.55, 0), lying(tracker.DefaultCube(), 0.15, 0.2))
	found := surveyOf(t, dir, settings)
	wantTarget(t, found.Target, sheets, motion.Vec3{}, 1, 0.002)
	if len(found.Sheets) != 2 || len(found.Apart) > 0 {
		t.Errorf("the sheets are %+v, and apart from them are %+v", found.Sheets, found.Apart)
	}
}

func TestHeavySurveyJoinsPhotosInOrderByNaturalFeatures(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: following a room takes seconds")
	}
	room := testroom.NewRoom(testroom.Gallery, 4.5, 4, 31)
	room.Sheets = room.Sheets[:2]
	// The camera turns away before it goes on, so that no picture shows both sheets.
	path := testroom.AtTable(31).Walk(testroom.Eye(0.9, -0.6), motion.Vec3{X: 2.25, Y: 0.2, Z: -1.5}, 2.5).Inspect(room.Sheets[1], -1, 2.5)
	visit, dir := testroom.NewVisit(room, path, testroom.Tablet(640, 480, 0)), t.TempDir()
	visit.FPS = 10
	for i := range visit.Frames() {
		testvideo.WritePhoto(t, dir, i, visit.Frame(i), testvideo.Displays[0])
	}
	settings := capture.SurveySettings{WalkSettings: capture.WalkSettings{Camera: &visit.Camera}}
	found := must(capture.Survey(t.Context(), dir, tenASecond, settings, nil))
	wantTarget(t, found.Target, room.Target(), motion.Vec3{}, 1, 0.03)
	if !found.Followed {
		t.Error("the markers alone have joined the sheets")
	}
}

func TestHeavyAnInterruptedSurveyKeepsWhatItSaw(t *testing.T) {
	dir, settings := tablePhotos(t, 0.6, []float64{0, 0.05, 0.3, 0.6}, tracker.RoomSheet(1), lying(tracker.RoomSheet(2), 0.7, 0))
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	found := must(capture.Survey(ctx, dir, opencv.Options{}, settings, func(p capture.WalkProgress) {
		if p.Done == 2 {
			stop()
		}
	}))
	wantTarget(t, found.Target, tracker.RoomSheet(1), motion.Vec3{}, 1, 0)
	wantText(t, found.Walk.Warnings, "the room holds the frames before that")

	_, err := capture.Survey(t.Context(), blankImages(t, 3, testvideo.Displays[0]), opencv.Options{}, capture.SurveySettings{}, nil)
	wantText(t, err, "no sheet was seen in 3 pictures")
}

// flatness returns the root mean square distance of a target's corners from the plane y = a + bx + cz that fits them best.
func flatness(target tracker.Target) float64 {
	var points []motion.Vec3
	var mean motion.Vec3
	for _, m := range target.Markers {
		points, mean = append(points, m.Corners[:]...), mean.Add(m.Centre().Scale(1/float64(len(target.Markers))))
	}
	var xx, xz, zz, xy, zy, yy float64
	for _, point := range points {
		p := point.Sub(mean)
		xx, xz, zz, xy, zy, yy = xx+p.X*p.X, xz+p.X*p.Z, zz+p.Z*p.Z, xy+p.X*p.Y, zy+p.Z*p.Y, yy+p.Y*p.Y
	}
	explained := (zz*xy*xy - 2*xz*xy*zy + xx*zy*zy) / (xx*zz - xz*xz)
	return math.Sqrt((yy - explained) / float64(len(points)))
}

func TestHeavySurveyOfRealMarkersIsFlat(t *testing.T) {
	for _, c := range []struct {
		dir, source, camera string
		size                float64
		markers             int
	}{{"table-markers", "", "camera.yml", 0.03, 11}, {"handheld-board", "chessboard.avi", "intrinsics.yml", 0.034, 18}} {
		camera := must(tracker.LoadCamera(testdir.Shared(t, "data", "photos", c.dir, c.camera)))
		settings := capture.SurveySettings{WalkSettings: capture.WalkSettings{Camera: &camera}, Dictionary: "ARUCO_ORIGINAL", MarkerSize: c.size}
		target := surveyOf(t, testdir.Shared(t, "data", "photos", c.dir, c.source), settings).Target
		if len(target.Markers) != c.markers || flatness(target) > 0.0015 {
			t.Errorf("%s has %d markers, which are flat to %.2f mm", c.dir, len(target.Markers), 1000*flatness(target))
		}
	}
}

func TestHeavySurveyOfAnotherRenderersRoom(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: following a room takes seconds")
	}
	path := func(name string) string { return testdir.Shared(t, "data", "room", name) }
	camera, truth := must(tracker.LoadCamera(path("camera.yml"))), must(tracker.LoadTarget(path("room.json")))
	for _, log := range []*imu.Log{nil, new(must(imu.Load(path("survey.imu.csv"))))} {
		t.Run(fmt.Sprint("IMU ", log != nil), func(t *testing.T) {
			found := surveyOf(t, path("survey.mp4"), capture.SurveySettings{WalkSettings: capture.WalkSettings{Camera: &camera, IMU: log}})
			wantTarget(t, found.Target, truth, motion.Vec3{}, 1, 0.015)
		})
	}
}
