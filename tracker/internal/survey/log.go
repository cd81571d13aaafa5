package survey

import (
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/odometry"
)

// Log is all that a survey has seen. [Log.Solve] changes nothing in it, so it can grow afterwards.
type Log struct {
	Legs   []*Leg
	Photos []Picture
	// Ignored reports whether a pattern's sightings are to be left out.
	Ignored func(*Pattern) bool
}

// Pictures calls a function for each keyframe and each photo.
func (l *Log) Pictures(yield func(Picture) bool) {
	lists := [][]Picture{l.Photos}
	for _, leg := range l.Legs {
		lists = append(lists, leg.Pictures)
	}
	for _, picture := range slices.Concat(lists...) {
		if !yield(picture) {
			return
		}
	}
}

// Leg is what one odometry has followed, in a frame of its own.
type Leg struct {
	History History
	// Pictures has one for each keyframe.
	Pictures []Picture
}

// History is what an [odometry.History] offers.
type History interface {
	Links() []*graph.Link
	Features(yield func(graph.Landmark) bool)
}

// Picture is a keyframe or a photo. A photo's node has only a time and a camera.
type Picture struct {
	Node      *graph.Node
	Optics    *odometry.Optics
	Sightings []Sighting
}

// Pattern is what is printed on a sheet.
type Pattern struct {
	// Rank orders the patterns. The room gets the frame of the lowest that is well seen.
	Rank int
	// Points are the corners in the sheet's frame, in which +Y points out of the paper.
	Points []motion.Vec3
}

// radius returns how far the pattern reaches from its origin.
func (p *Pattern) radius() (radius float64) {
	for _, point := range p.Points {
		radius = max(radius, point.Len())
	}
	return radius
}

// Sighting is a sheet in one picture.
type Sighting struct {
	Pattern *Pattern
	// Poses has the sheet's in the camera's frame, and then the one with the opposite tilt if that fits about as well.
	Poses   []motion.Pose
	Corners []odometry.Corner
}

func (s *Sighting) distance() float64 { return s.Poses[0].Position.Len() }
