package tracker

import (
	"maps"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/survey"
)

// progress is what the walk has shown of one sheet so far.
type progress struct {
	SurveyedSheet
	// nearest is the least distance from which it was seen in its place.
	nearest float64
	// sides are the directions from which it was seen from near, in its own frame.
	sides []motion.Vec3
	// strays counts the latest keyframes in a row that showed it in another place.
	strays int
}

// Progress returns the sheets that have been seen so far. It is quick, and its poses are rough. They are in
// the frame of the poses that Add returns.
func (s *RoomSurvey) Progress() (sheets []SurveyedSheet) {
	for _, d := range slices.SortedFunc(maps.Keys(s.progress), func(a, b *design) int { return a.Rank - b.Rank }) {
		sheets = append(sheets, s.progress[d].SurveyedSheet)
	}
	return sheets
}

// noteProgress takes a keyframe of the main leg.
func (s *RoomSurvey) noteProgress(picture survey.Picture) {
	turn, shift := s.main.locator.odometry.Sigmas()
	for _, sighting := range picture.Sightings {
		d, pose := s.catalogue.designs[sighting.Pattern.Rank], picture.Node.Mul(sighting.Poses[0])
		if s.progress[d] == nil {
			s.progress[d] = &progress{SurveyedSheet: d.describe(pose), nearest: math.Inf(1)}
			s.progress[d].State, s.progress[d].From = SheetSeenTooLittle, picture.Node.Time
		}
		s.progress[d].note(sighting, pose, shift+turn*sighting.Poses[0].Position.Len())
	}
}

// note takes a sighting that puts the sheet at a pose, with a standard deviation that is due to the camera's.
func (p *progress) note(sighting survey.Sighting, pose motion.Pose, sigma float64) {
	// A view is near within so many of the sheet's radii. A sheet is done with enough of those, spread over an angle.
	const near, enough, spread, convincing = 10, 5, 0.25, 4
	distance, radius := sighting.Poses[0].Position.Len(), sighting.Pattern.Points[0].Len()
	sigma += 0.002 * distance * distance
	// A sheet that was printed at another size seems to be nearer or further.
	off := pose.Position.Dist(p.Position)
	if p.Views > 0 && off > 0.03+4*(sigma+p.Sigma)+0.1*max(distance, p.nearest) {
		p.strays++
		if p.strays == convincing && off < 2*radius {
			p.State = SheetMoved
		} else if p.strays == convincing {
			p.State = SheetHangsTwice
		}
		return
	}
	p.Views, p.strays = p.Views+1, 0
	if distance < 1.5*p.nearest {
		p.Pose, p.Sigma, p.nearest = pose, sigma, min(p.nearest, distance)
	}
	if p.State != SheetSeenTooLittle || distance > near*radius {
		return
	}
	side := sighting.Poses[0].Inverse().Position.Unit()
	if len(p.sides) == 0 || side.Dist(p.sides[len(p.sides)-1]) > 0.01 {
		p.sides = append(p.sides, side)
	}
	if len(p.sides) >= enough && slices.ContainsFunc(p.sides, func(other motion.Vec3) bool { return side.Dist(other) > spread }) {
		p.State, p.sides = SheetDone, nil
	}
}
