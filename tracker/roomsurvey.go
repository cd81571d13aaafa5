package tracker

import (
	"errors"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/survey"
)

// ErrNoSheet says that a [RoomSurvey] has seen nothing that it looks for.
var ErrNoSheet = errors.New("no sheet was seen")

// RoomSurvey measures where the sheets in a room hang, from one walk round it or from photos. It is not safe
// for concurrent use.
type RoomSurvey struct {
	hints     LensHints
	catalogue *catalogue
	log       survey.Log
	// main follows the camera from the first sheet on. side does so from another sheet while main is lost. Each may be nil.
	main, side *leg
	// frames counts those of the video.
	frames int
	// otherIDs are the markers of the last search for a first sheet, if it found none.
	otherIDs []int
	progress map[*design]*progress
	album    album
}

// RoomSettings say what a [RoomSurvey] looks for. The zero value finds the sheets of [RoomSheet].
type RoomSettings struct {
	Lens LensHints
	// Dictionary and MarkerSize describe loose markers, which are not on such sheets. The size is the black
	// border's, in metres. Without a size, only sheets are looked for. The dictionary is the sheets' by default.
	Dictionary Dictionary
	MarkerSize float64
}

// Room is the result of a [RoomSurvey].
type Room struct {
	// Target has the markers of every sheet that can be relied on.
	Target Target
	// Sheets has all that the pictures join to each other: first the sheets and then the loose markers, each in the
	// order of their ids.
	Sheets []SurveyedSheet
	// Origin is the index of the one in whose frame the room is. That is sheet 1 if it is among them.
	Origin int
	// Apart has the smaller groups of sheets that nothing joins to these. Each is in a frame of its own.
	Apart []Room
	// Path is where the camera was, in the target's frame.
	Path []motion.Sample
	// Residual is the root mean square distance from the markers' corners to where the result puts them, in pixels.
	Residual float64
	// LensCorrected says that the given calibration did not fit the pictures, so that the lens was estimated after all.
	LensCorrected bool
}

// SurveyedSheet is what a survey knows of one sheet, or of one loose marker.
type SurveyedSheet struct {
	// Number is as for [RoomSheet], or 0 for a loose marker. IDs are those of its markers.
	Number int
	IDs    []int
	// Pose is the sheet's in the room. Its +Y points out of the paper.
	motion.Pose
	// Scale is the size at which it was printed, as a multiple of the others'. It is exactly 1 unless it clearly differs.
	Scale float64
	// Views counts the pictures that it was measured in. From is the time of the first.
	Views int
	From  float64
	// Elsewhere has the other places of a sheet that moved or hangs twice, each with the time of its first view.
	Elsewhere []motion.Sample
	// Sigma is the standard deviation of its least certain corner, in metres. It is 0 for the origin.
	Sigma float64
	State SheetState
}

// SheetState says whether a surveyed sheet can be relied on.
type SheetState int

const (
	// SheetDone is a sheet that was measured well.
	SheetDone SheetState = iota
	// SheetSeenTooLittle is one that must be seen from nearer, or from more sides.
	SheetSeenTooLittle
	// SheetMoved is one that changed its place during the survey.
	SheetMoved
	// SheetHangsTwice is one of which there are two copies.
	SheetHangsTwice
)

// NewRoomSurvey starts a survey.
func NewRoomSurvey(settings RoomSettings) (*RoomSurvey, error) {
	catalogue, err := newCatalogue(settings)
	if err != nil {
		return nil, err
	}
	// This checks the hints.
	_, err = NewLocator(Target{}, settings.Lens)
	return &RoomSurvey{hints: settings.Lens, catalogue: catalogue, progress: map[*design]*progress{}, album: album{}}, err
}

// Finish adjusts all that was seen together. More frames may be added afterwards. It returns [ErrNoSheet] if there
// is nothing to adjust.
func (s *RoomSurvey) Finish() (Room, error) {
	log := s.catalogue.withoutSheetsMarkers(s.log)
	maps := log.Solve()
	if len(maps) == 0 {
		return Room{}, ErrNoSheet
	}
	room := s.room(maps[0])
	for _, m := range maps[1:] {
		room.Apart = append(room.Apart, s.room(m))
	}
	return room, nil
}

// Sensors returns what a video has shown of the camera and the IMU, as [Locator.Sensors] does.
func (s *RoomSurvey) Sensors() Sensors {
	if s.main == nil {
		return Sensors{}
	}
	return s.main.locator.Sensors()
}

// room converts a map.
func (s *RoomSurvey) room(m survey.Map) Room {
	room := Room{Target: Target{Dictionary: s.catalogue.dictionary}, Path: m.Path, Residual: m.Residual, LensCorrected: m.LensCorrected}
	for i, found := range m.Sheets {
		design, place := s.catalogue.designs[found.Pattern.Rank], found.Places[0]
		sheet := design.describe(place.Pose)
		sheet.Views, sheet.Sigma, sheet.Scale, sheet.From = place.Views, place.Sigma, place.Scale, place.From
		for _, other := range found.Places[1:] {
			sheet.Elsewhere = append(sheet.Elsewhere, motion.Sample{Time: other.From, Pose: other.Pose})
		}
		switch {
		case found.Moved:
			sheet.State = SheetMoved
		case len(found.Places) > 1:
			sheet.State = SheetHangsTwice
		case !found.Enough:
			sheet.State = SheetSeenTooLittle
		default:
			design.addTo(&room.Target, place)
		}
		if found.Pattern == m.Origin {
			room.Origin = i
		}
		room.Sheets = append(room.Sheets, sheet)
	}
	return room
}
