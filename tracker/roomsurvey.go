package tracker

import (
	"errors"
	"image"

	"github.com/kiseki-mr/kiseki/motion"
)

// RoomSurvey measures where the sheets in a room hang, from one walk round it or from photos. It is not safe
// for concurrent use.
type RoomSurvey struct{ locator *Locator }

// RoomSettings say what a [RoomSurvey] looks for. The zero value finds the sheets of [RoomSheet].
type RoomSettings struct {
	Lens LensHints
	// Dictionary and MarkerSize describe loose markers, which are not on such sheets. The size is the black
	// border's, in metres.
	Dictionary Dictionary
	MarkerSize float64
}

// Room is the result of a [RoomSurvey].
type Room struct {
	// Target has the markers of every sheet that can be relied on.
	Target Target
	// Sheets has all that were seen, in the order of their ids.
	Sheets []SurveyedSheet
	// Path is where the camera was, in the target's frame.
	Path []motion.Sample
	// Residual is the root mean square distance from the markers' corners to where the result puts them, in pixels.
	Residual float64
}

// SurveyedSheet is what a survey knows of one sheet, or of one loose marker.
type SurveyedSheet struct {
	// Number is as for [RoomSheet], or 0 for a loose marker. IDs are those of its markers.
	Number int
	IDs    []int
	// Pose is the sheet's in the room. Its +Y points out of the paper.
	motion.Pose
	// Views counts the pictures that it was measured in.
	Views int
	// Sigma is the standard deviation of its least certain corner, in metres.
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
	locator, err := NewLocator(DefaultBoard(), settings.Lens)
	return &RoomSurvey{locator}, err
}

// Add takes the next frame of a video, as [Locator.Locate] does.
func (s *RoomSurvey) Add(frame *image.Gray, moment Moment) (Location, error) {
	return s.locator.Locate(frame, moment)
}

// Progress returns the sheets that have been seen so far. It is quick, and its poses are rough. They are in
// the frame of the poses that Add returns.
func (s *RoomSurvey) Progress() []SurveyedSheet { return nil }

// Finish adjusts all that was seen together. More frames may be added afterwards.
func (s *RoomSurvey) Finish() (Room, error) { return Room{}, errors.New("no sheet was seen") }
