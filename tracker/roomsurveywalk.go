package tracker

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/odometry"
	"github.com/kiseki-mr/kiseki/tracker/internal/survey"
)

// leg is a [Locator] that has started at one sheet, with what it has seen.
type leg struct {
	survey.Leg
	locator *Locator
	// views counts the keyframes in which each design was seen.
	views map[*design]int
	// optics has those of each of the odometry's cameras.
	optics map[*graph.Camera]*odometry.Optics
	// searched is the time of the last keyframe that was searched whole.
	searched float64
}

// Add takes the next frame of a video, as [Locator.Locate] does. The poses that it returns are in the frame of the first
// sheet that was seen.
//
// If the camera is lost, the survey goes on from the next sheet that it sees. The location says that it is lost until
// it is back in a known place, but what is seen meanwhile counts, if a sheet joins it to the rest in the end.
func (s *RoomSurvey) Add(frame *image.Gray, moment Moment) (Location, error) {
	if err := moment.validate(frame.Rect.Size()); err != nil {
		return Location{}, err
	}
	frame = &image.Gray{Pix: frame.Pix, Stride: frame.Stride, Rect: frame.Rect.Sub(frame.Rect.Min)}
	s.frames, moment.Known = s.frames+1, nil
	location := Location{Pinhole: pinhole(s.firstCamera(frame, moment), nil)}
	if s.main == nil || !s.main.locator.located {
		s.main = cmp.Or(s.startLeg(frame, moment, &location), s.main)
	}
	if s.main == nil {
		return location, nil
	}
	location, err := s.follow(s.main, frame, moment)
	if err != nil {
		return location, err
	}
	if location.Lost && (s.side == nil || !s.side.locator.odometry.Running()) {
		s.side = cmp.Or(s.startLeg(frame, moment, new(Location)), s.side)
	}
	if s.side != nil {
		_, err = s.follow(s.side, frame, moment)
		if location.Located && (!s.side.locator.located || s.side.meets(s.main)) {
			s.side = nil
		}
	}
	return location, err
}

// firstCamera returns the camera as far as it is known without an adjustment.
func (s *RoomSurvey) firstCamera(frame *image.Gray, moment Moment) Camera {
	return (&Locator{hints: s.hints}).firstCamera(frameShape{size: frame.Rect.Size(), camera: moment.Camera})
}

// startLeg returns a leg that starts at the nearest sheet in a frame, or nil. It looks only at some frames. If it finds
// only other markers, it puts them in the location.
func (s *RoomSurvey) startLeg(frame *image.Gray, moment Moment, location *Location) *leg {
	const every = 4
	if s.frames%every != 1 {
		location.OtherIDs = s.otherIDs
		return nil
	}
	camera, detections := s.firstCamera(frame, moment), s.catalogue.detect(frame)
	s.otherIDs = sortedIDs(detections)
	sightings := s.catalogue.measure(frame, camera, nil, detections, nil)
	// A start with the wrong tilt would not be made good.
	sightings = slices.DeleteFunc(sightings, func(s survey.Sighting) bool { return len(s.Poses) > 1 })
	if len(sightings) == 0 {
		location.OtherIDs = s.otherIDs
		return nil
	}
	s.otherIDs = nil
	size := func(s survey.Sighting) float64 { return s.Pattern.Points[0].Len() / s.Poses[0].Position.Len() }
	first := slices.MaxFunc(sightings, func(a, b survey.Sighting) int { return cmp.Compare(size(a), size(b)) })
	hints := s.hints
	hints.MarkersOnly = false
	locator, err := NewLocator(s.catalogue.designs[first.Pattern.Rank].target, hints)
	// The odometry is made with the first frame, and must keep its history from then on. Neither step fails, since the hints
	// and the moment have been checked.
	if err != nil || locator.finder.prepare(frame.Rect.Size(), moment) != nil {
		return nil
	}
	locator.sheets.surveying = true
	locator.prepare(frame.Rect.Size(), Moment{Time: math.Inf(-1), Camera: moment.Camera, ScreenAngle: moment.ScreenAngle})
	return &leg{
		Leg: survey.Leg{History: locator.odometry.KeepHistory()}, locator: locator,
		views: map[*design]int{}, optics: map[*graph.Camera]*odometry.Optics{}, searched: math.Inf(-1),
	}
}

// follow gives a leg the next frame, and logs it if it becomes a keyframe.
func (s *RoomSurvey) follow(g *leg, frame *image.Gray, moment Moment) (Location, error) {
	l := g.locator
	location, err := l.Locate(frame, moment)
	node := l.keyframe
	if err != nil || node == nil {
		return location, err
	}
	if len(g.Pictures) == 0 {
		s.log.Legs = append(s.log.Legs, &g.Leg)
	}
	if g.optics[node.Camera] == nil {
		g.optics[node.Camera] = new(opticsOf(l.optics, moment.Camera != Camera{}))
	}
	picture := survey.Picture{Node: node, Optics: g.optics[node.Camera], Sightings: s.sightings(g, frame, moment)}
	g.Pictures = append(g.Pictures, picture)
	for _, sighting := range picture.Sightings {
		g.views[s.catalogue.designs[sighting.Pattern.Rank]]++
	}
	if g == s.main {
		s.noteProgress(picture)
	}
	return location, nil
}

// sightings returns the sheets in a keyframe. The locator follows one copy of each sheet and no loose marker, so the
// frame is also searched whole, as often as there is time for.
func (s *RoomSurvey) sightings(g *leg, frame *image.Gray, moment Moment) (sightings []survey.Sighting) {
	l := g.locator
	for _, seen := range l.sheets.sightings {
		// One marker alone may be the calibration board's.
		if d := s.catalogue.sheetWith(seen.sheet.faces[0].ID); d != nil && len(seen.fit.seen) > 1 {
			sightings = append(sightings, d.sighting(seen.fit, seen.corners))
		}
	}
	if s.catalogue.markerSize == 0 && math.Abs(moment.Time-g.searched) < 0.3+max(moment.Haste, 0) {
		return sightings
	}
	g.searched = moment.Time
	sightings = s.catalogue.measure(frame, l.camera(), l.keyframe, s.catalogue.detect(frame), sightings)
	// The locator would take one copy for another that hangs near it, and be led astray. So it gives up such a sheet.
	copies := map[*design]int{}
	for _, sighting := range sightings {
		copies[s.catalogue.designs[sighting.Pattern.Rank]]++
	}
	l.sheets.sheets = slices.DeleteFunc(l.sheets.sheets, func(followed *sheet) bool {
		return !followed.listed && copies[s.catalogue.sheetWith(followed.faces[0].ID)] > 1
	})
	return sightings
}

// meets reports whether two legs have both had a good look at the same sheet.
func (g *leg) meets(other *leg) bool {
	const enough = 6
	for d, views := range g.views {
		if views >= enough && other.views[d] >= enough {
			return true
		}
	}
	return false
}
