//go:build js && wasm

package main

import (
	"math"
	"syscall/js"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// pathStep is the least distance between the points of the walk that the page draws, in metres.
const pathStep = 0.05

// startSurvey takes the hints about the lens. Frames then go to a new survey, until the next call of start.
func (s *session) startSurvey(arguments []js.Value) (_ any, err error) {
	s.locator = nil
	s.survey, err = tracker.NewRoomSurvey(tracker.RoomSettings{Lens: hintsFrom(arguments[0])})
	return nil, err
}

// finishSurvey returns the room, as web/src/survey/room.ts declares it. The survey can go on afterwards.
func (s *session) finishSurvey([]js.Value) (any, error) {
	room, err := s.survey.Finish()
	if err != nil {
		return nil, err
	}
	markers, points, sheets, path := array{}, array{}, sheetsFrom(room.Sheets), array{}
	for _, marker := range room.Target.Markers {
		corners := array{}
		for _, corner := range marker.Corners {
			corners = append(corners, tuple(corner))
		}
		markers = append(markers, object{"id": marker.ID, "corners": corners})
	}
	for _, point := range room.Target.Points {
		points = append(points, object{"name": point.Name, "position": tuple(point.Position)})
	}
	for i, sheet := range room.Sheets {
		elsewhere := array{}
		for _, place := range sheet.Elsewhere {
			elsewhere = append(elsewhere, poseFrom(place.Pose))
		}
		value := sheets[i].(object)
		value["scale"], value["elsewhere"] = sheet.Scale, elsewhere
	}
	apart := array{}
	for _, group := range room.Apart {
		for _, sheet := range group.Sheets {
			apart = append(apart, sheet.Number)
		}
	}
	var last motion.Vec3
	for i, sample := range room.Path {
		if i == 0 || sample.Position.Dist(last) >= pathStep {
			last, path = sample.Position, append(path, tuple(sample.Position))
		}
	}
	target := object{"dictionary": string(room.Target.Dictionary), "markers": markers, "points": points}
	return object{"target": target, "sheets": sheets, "apart": apart, "path": path}, nil
}

func sheetsFrom(sheets []tracker.SurveyedSheet) array {
	values := array{}
	for _, sheet := range sheets {
		value := poseFrom(sheet.Pose)
		value["number"], value["state"] = sheet.Number, stateName(sheet.State)
		// The page stores a room as JSON, which has no infinity.
		if sheet.Sigma < math.Inf(1) {
			value["sigma"] = sheet.Sigma
		}
		values = append(values, value)
	}
	return values
}

func stateName(state tracker.SheetState) string {
	switch state {
	case tracker.SheetDone:
		return "done"
	case tracker.SheetMoved:
		return "moved"
	case tracker.SheetHangsTwice:
		return "hangsTwice"
	case tracker.SheetSeenTooLittle:
	}
	return "seenTooLittle"
}

func poseFrom(pose motion.Pose) object {
	q := pose.Rotation
	return object{"position": tuple(pose.Position), "rotation": array{q.X, q.Y, q.Z, q.W}}
}

func tuple(v motion.Vec3) array { return array{v.X, v.Y, v.Z} }
