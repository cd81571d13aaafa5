//go:build !race

package tracker_test

import (
	"errors"
	"image"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testroom"
	"github.com/kiseki-mr/kiseki/internal/test/testwait"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// survey gives a survey the frames between two times.
func (v *tour) survey(t *testing.T, s *tracker.RoomSurvey, g *given, from, until float64) {
	t.Helper()
	for i := range v.Frames() {
		if time := v.Truth(i).Time; time >= from && time < until {
			_, err := s.Add(v.frame(i), g.moment(v.Camera, time))
			testwait.Must(t, err)
		}
	}
}

func (v *tour) surveyed(t *testing.T, g given) tracker.Room {
	t.Helper()
	s := newSurvey(t, tracker.RoomSettings{})
	v.survey(t, s, &g, 0, math.Inf(1))
	return finished(t, s)
}

func newSurvey(t *testing.T, settings tracker.RoomSettings) *tracker.RoomSurvey {
	t.Helper()
	s, err := tracker.NewRoomSurvey(settings)
	testwait.Must(t, err)
	return s
}

func finished(t *testing.T, s *tracker.RoomSurvey) tracker.Room {
	t.Helper()
	room, err := s.Finish()
	testwait.Must(t, err)
	return room
}

// wantStates checks which sheets were seen, and in which state each is. Only those that are done may be in the target.
func wantStates(t *testing.T, room tracker.Room, want map[int]tracker.SheetState) {
	t.Helper()
	got := map[int]tracker.SheetState{}
	for _, sheet := range room.Sheets {
		got[sheet.Number] = sheet.State
		listed := slices.ContainsFunc(room.Target.Markers, func(m tracker.Marker) bool { return m.ID == sheet.IDs[0] })
		if listed != (sheet.State == tracker.SheetDone) {
			t.Errorf("sheet %d has the state %d, and its being in the target is %v", sheet.Number, sheet.State, listed)
		}
	}
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("the states are %v, want %v: %+v", got, want, room.Sheets)
	}
}

// wantCorners checks every corner of a room against the truth, whose frame has the room's origin at a pose. None may be
// further off than most, or than its sheet's uncertainty allows.
func wantCorners(t *testing.T, room tracker.Room, truth tracker.Target, origin motion.Pose, most float64) {
	t.Helper()
	for _, m := range room.Target.Markers {
		sheet := room.Sheets[slices.IndexFunc(room.Sheets, func(s tracker.SurveyedSheet) bool { return slices.Contains(s.IDs, m.ID) })]
		want := truth.Markers[slices.IndexFunc(truth.Markers, func(other tracker.Marker) bool { return other.ID == m.ID })]
		for i, corner := range m.Corners {
			if off := origin.Apply(corner).Dist(want.Corners[i]); off > min(most, 3*sheet.Sigma+0.001) {
				t.Fatalf("marker %d is %.1f mm off, with an uncertainty of %.1f mm", m.ID, 1000*off, 1000*sheet.Sigma)
			}
		}
	}
}

var noMove = motion.Pose{Rotation: motion.Identity()}

const (
	sheetDone, tooLittle = tracker.SheetDone, tracker.SheetSeenTooLittle
	hasMoved, hangsTwice = tracker.SheetMoved, tracker.SheetHangsTwice
)

// smallRoom has sheet 1 on the table, 2 on the north wall and 3 on the east wall.
func smallRoom(seed uint64) *testroom.Room {
	room := testroom.NewRoom(testroom.Gallery, 4.5, 4, seed)
	room.Sheets = room.Sheets[:3]
	return room
}

// surveyTour is at 15 frames a second, which halves the rendering.
func surveyTour(room *testroom.Room, path *testroom.Path) *tour {
	v := newTour(room, path, 640)
	v.FPS = 15
	return v
}

func TestHeavyRoomSurveyMeasuresAWalkThatDoesNotReturn(t *testing.T) {
	room := smallRoom(21)
	room.Sheets = room.Sheets[:2]
	v := surveyTour(room, testroom.AtTable(21).Inspect(room.Sheets[1], 1, 2.5))
	s, g := newSurvey(t, tracker.RoomSettings{}), v.sheetAndIMU()
	if _, err := s.Finish(); !errors.Is(err, tracker.ErrNoSheet) {
		t.Errorf("an empty survey gives %v", err)
	}
	v.survey(t, s, &g, 0, 2)
	wantStates(t, finished(t, s), map[int]tracker.SheetState{1: sheetDone})
	v.survey(t, s, &g, 2, math.Inf(1))
	found := finished(t, s)
	wantStates(t, found, map[int]tracker.SheetState{1: sheetDone, 2: sheetDone})
	wantCorners(t, found, room.Target(), noMove, 0.01)
	if anchor := tracker.DefaultAnchor(); !reflect.DeepEqual(found.Target.Markers[:6], anchor.Markers) || !reflect.DeepEqual(found.Target.Points, anchor.Points) {
		t.Errorf("sheet 1 is not exactly the default anchor: %v", found.Target)
	}
	for _, sample := range found.Path {
		if off := sample.Position.Dist(v.Path.At(sample.Time).Position); off > 0.02 {
			t.Fatalf("the path is %.0f mm off at %.2f s", 1000*off, sample.Time)
		}
	}
	for i, rough := range s.Progress() {
		if rough.State != sheetDone || rough.Position.Dist(room.Sheets[i].Position) > 0.05 {
			t.Errorf("the progress has %+v", rough)
		}
	}
	if !testing.Short() && !reflect.DeepEqual(found, v.surveyed(t, v.sheetAndIMU())) {
		t.Error("finishing on the way has changed the result")
	}
	t.Run("from pictures alone", func(t *testing.T) {
		onlyInLongTests(t)
		alone := v.surveyed(t, v.sheetAlone())
		wantStates(t, alone, map[int]tracker.SheetState{1: sheetDone, 2: sheetDone})
		wantCorners(t, alone, room.Target(), noMove, 0.015)
	})
}

func TestHeavyRoomSurveyStartsAtAnySheet(t *testing.T) {
	onlyInLongTests(t)
	t.Parallel()
	room := smallRoom(22)
	second := room.Sheets[1]
	path := testroom.NewPath(second.Before(0.8, -0.3), second.Position, 22).Walk(second.Before(0.7, 0.3), second.Position, 1.5).Inspect(room.Sheets[2], 1, 3)
	away := path.Duration()
	v := surveyTour(room, path.Walk(testroom.Eye(0.6, 0.3), motion.Vec3{}, 3).Walk(testroom.Eye(0, 0.5), motion.Vec3{}, 1.5))
	s, g := newSurvey(t, tracker.RoomSettings{}), v.sheetAndIMU()
	v.survey(t, s, &g, 0, away)
	found := finished(t, s)
	wantStates(t, found, map[int]tracker.SheetState{2: sheetDone, 3: sheetDone})
	wantCorners(t, found, room.Target(), room.Sheets[found.Sheets[found.Origin].Number-1].Pose, 0.015)
	v.survey(t, s, &g, away, math.Inf(1))
	found = finished(t, s)
	wantStates(t, found, map[int]tracker.SheetState{1: sheetDone, 2: sheetDone, 3: sheetDone})
	wantCorners(t, found, room.Target(), noMove, 0.015)
}

func TestHeavyRoomSurveyGoesOnAfterItWasLost(t *testing.T) {
	onlyInLongTests(t)
	t.Parallel()
	room := smallRoom(23)
	third := room.Sheets[2]
	path := testroom.AtTable(23).Walk(third.Before(0.8, 0.4), third.Position, 2).Covered().Walk(third.Before(0.7, -0.3), third.Position, 2)
	path.Inspect(room.Sheets[1], -1, 3)
	away := path.Duration()
	v := surveyTour(room, path.Walk(testroom.Eye(-0.3, -0.6), motion.Vec3{}, 3).Walk(testroom.Eye(0.3, -0.5), motion.Vec3{}, 1.5))
	s, g := newSurvey(t, tracker.RoomSettings{}), v.sheetAlone()
	v.survey(t, s, &g, 0, away)
	if found := finished(t, s); len(found.Sheets) != 2 || len(found.Apart) != 1 || found.Apart[0].Sheets[0].Number != 1 {
		t.Errorf("before the walk is back at sheet 1, it has %+v, and apart from those %d groups", found.Sheets, len(found.Apart))
	}
	v.survey(t, s, &g, away, math.Inf(1))
	found := finished(t, s)
	wantStates(t, found, map[int]tracker.SheetState{1: sheetDone, 2: sheetDone, 3: sheetDone})
	wantCorners(t, found, room.Target(), noMove, 0.03)
}

func TestHeavyRoomSurveyNamesFaultySheets(t *testing.T) {
	onlyInLongTests(t)
	t.Parallel()
	room := smallRoom(24)
	room.Sheets[2].Scale = 0.94
	// Two copies of sheet 4 hang side by side, so that they are in one picture.
	for _, right := range []float64{0.35, 0.65} {
		room.Hang(4, room.Sheets[1].Mul(motion.Pose{Position: motion.Vec3{X: right, Y: 0.03}, Rotation: motion.Identity()}))
	}
	path := testroom.AtTable(24).Inspect(room.Sheets[1], 1, 2.5).Inspect(room.Sheets[2], 1, 3)
	room.Move(2, path.Duration(), 0.06)
	v := surveyTour(room, path.Inspect(room.Sheets[1], -1, 3))
	found := v.surveyed(t, v.sheetAndIMU())
	wantStates(t, found, map[int]tracker.SheetState{1: sheetDone, 2: hasMoved, 3: sheetDone, 4: hangsTwice})
	for i, want := range map[int]float64{1: 0.06, 3: 0.3} {
		if sheet := found.Sheets[i]; math.Abs(sheet.Elsewhere[0].Position.Dist(sheet.Position)-want) > 0.015 {
			t.Errorf("sheet %d is at %v and at %v, which should be %g m apart", sheet.Number, sheet.Position, sheet.Elsewhere, want)
		}
	}
	if small := found.Sheets[2]; math.Abs(small.Scale-0.94) > 0.01 || small.Position.Dist(room.Sheets[2].Position) > 0.02 || found.Sheets[0].Scale != 1 {
		t.Errorf("the small sheet is %+v", small)
	}
}

func TestHeavyRoomSurveyNamesASheetThatWasSeenTooLittle(t *testing.T) {
	onlyInLongTests(t)
	t.Parallel()
	room := smallRoom(25)
	// The video ends as soon as the sheet has come into view, from afar.
	v := surveyTour(room, testroom.AtTable(25).Walk(room.Sheets[1].Before(1.9, 0.2), room.Sheets[1].Position, 2).Stand(0.5))
	s, g := newSurvey(t, tracker.RoomSettings{}), v.sheetAlone()
	for time := 0.0; len(s.Progress()) < 2 && time < v.Path.Duration(); time += 0.125 {
		v.survey(t, s, &g, time, time+0.125)
	}
	wantStates(t, finished(t, s), map[int]tracker.SheetState{1: sheetDone, 2: tooLittle})
}

func TestRoomSurveyRefusesWhatMakesNoSense(t *testing.T) {
	for _, settings := range []tracker.RoomSettings{
		{Dictionary: "3X3"}, {Dictionary: "6X6_50"}, {MarkerSize: -1}, {MarkerSize: math.NaN()}, {Lens: tracker.LensHints{FOV: 4}},
	} {
		if _, err := tracker.NewRoomSurvey(settings); err == nil {
			t.Errorf("%+v is accepted", settings)
		}
	}
	s, frame := newSurvey(t, tracker.RoomSettings{}), image.NewGray(image.Rect(0, 0, 64, 48))
	_, frameErr := s.Add(frame, tracker.Moment{Time: math.NaN()})
	_, photoErr := s.AddPhoto(frame, tracker.Moment{Camera: tracker.CameraFromFOV(640, 480, 1)})
	if frameErr == nil || photoErr == nil {
		t.Errorf("a frame with no time gives %v, and a photo of another size than its camera's %v", frameErr, photoErr)
	}
}
