package roomreport_test

import (
	"encoding/xml"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/camera/roomreport"
	"github.com/kiseki-mr/kiseki/internal/test/testwait"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// onWall returns the pose of a sheet that hangs 2 m from the origin and faces it. The wall at the angle 0 is the north one.
func onWall(angle float64) motion.Pose {
	turn := motion.Exp(motion.Vec3{Y: angle})
	return motion.Pose{Position: turn.Rotate(motion.Vec3{Y: 0.5, Z: -2}), Rotation: turn.Mul(motion.Exp(motion.Vec3{X: math.Pi / 2}))}
}

func faultyRoom() tracker.Room {
	level, slipped := motion.Pose{Rotation: motion.Identity()}, onWall(0)
	slipped.Position.X += 0.04
	return tracker.Room{
		Sheets: []tracker.SurveyedSheet{
			{Number: 1, Pose: level, Scale: 1},
			{Number: 2, Pose: onWall(0), Scale: 1, State: tracker.SheetMoved, From: 5, Elsewhere: []motion.Sample{{Time: 30, Pose: slipped}}},
			{Number: 3, Pose: onWall(math.Pi / 2), Scale: 0.94, Sigma: 0.0042},
			{Number: 4, Pose: onWall(math.Pi), Scale: 1, State: tracker.SheetHangsTwice, Elsewhere: []motion.Sample{{Pose: onWall(2 * math.Pi / 3)}}},
			{Number: 5, Pose: onWall(-math.Pi / 2), Scale: 1, State: tracker.SheetSeenTooLittle, Sigma: math.Inf(1)},
		},
		Apart: []tracker.Room{{Sheets: []tracker.SurveyedSheet{{Number: 6}, {IDs: []int{7}}, {IDs: []int{9}}}}},
		Path:  []motion.Sample{{Pose: level}, {Time: 0.5, Pose: level}},
	}
}

func TestEachFaultIsNamedWithItsRemedy(t *testing.T) {
	room := faultyRoom()
	text := roomreport.Table(room) + strings.Join(roomreport.Advice(room, true), "\n")
	for _, want := range []string{
		"±4.2 mm  printed at 94%", "unknown  seen too little: left out", "in the frame of sheet 1",
		"sheet 2 moved by 40 mm and 0° between its first view (at 5.0 s) and a later one (at 30.0 s)", "2.00 m apart. It is left out: take one copy down",
		"nothing joins sheet 6 and markers 7, 9 to sheets 1, 2, 3, 4, 5",
	} {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in\n%s", want, text)
		}
	}
}

// labels returns where a plan has each text.
func labels(t *testing.T, room tracker.Room) map[string]motion.Vec3 {
	var plan struct {
		Texts []struct {
			X    float64 `xml:"x,attr"`
			Y    float64 `xml:"y,attr"`
			Text string  `xml:",chardata"`
		} `xml:"text"`
		Bar struct {
			D string `xml:"d,attr"`
		} `xml:"path"`
	}
	testwait.Must(t, xml.Unmarshal(roomreport.Plan(room, true), &plan))
	places := map[string]motion.Vec3{}
	for _, text := range plan.Texts {
		places[text.Text] = motion.Vec3{X: text.X, Y: text.Y}
	}
	var y, length float64
	_, err := fmt.Sscanf(plan.Bar.D, "M20 %g v6 h%g", &y, &length)
	testwait.Must(t, err)
	places["bar"] = motion.Vec3{X: length}
	return places
}

func TestThePlanShowsTheRoomFromAbove(t *testing.T) {
	room := faultyRoom()
	at := labels(t, room)
	if _, ok := at["1 m"]; !ok || !(at["2"].Y < at["1"].Y-2*at["bar"].X && at["3"].X < at["1"].X-2*at["bar"].X && at["3"].X > at["1"].X-2.5*at["bar"].X) {
		t.Errorf("north is not 2 m up, or west not 2 m to the left: %v", at)
	}
	// The same room in the frame of the sheet on the north wall must look the same.
	into := room.Sheets[1].Inverse()
	for i := range room.Sheets {
		room.Sheets[i].Pose = into.Mul(room.Sheets[i].Pose)
		for j, other := range room.Sheets[i].Elsewhere {
			room.Sheets[i].Elsewhere[j].Pose = into.Mul(other.Pose)
		}
	}
	for i := range room.Path {
		room.Path[i].Pose = into.Mul(room.Path[i].Pose)
	}
	for label, place := range labels(t, room) {
		if len(label) == 1 && place.Dist(at[label]) > 1 {
			t.Errorf("%s has gone from %v to %v", label, at[label], place)
		}
	}
}
