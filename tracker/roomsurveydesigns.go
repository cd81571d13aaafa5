package tracker

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"maps"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/odometry"
	"github.com/kiseki-mr/kiseki/tracker/internal/survey"
)

// design is something that a [RoomSurvey] looks for: a sheet of [RoomSheet], or a loose marker.
type design struct {
	survey.Pattern
	// number is 0 for a loose marker.
	number int
	target Target
	// sheet measures it.
	sheet *sheet
}

// catalogue has the designs, by their ranks. The sheets come first, and the loose markers are added as they are seen.
type catalogue struct {
	dictionary Dictionary
	// markerSize is 0 if loose markers are not looked for.
	markerSize float64
	designs    map[int]*design
}

func newCatalogue(settings RoomSettings) (*catalogue, error) {
	ours := RoomSheet(1).Dictionary
	c := &catalogue{cmp.Or(settings.Dictionary, ours), settings.MarkerSize, map[int]*design{}}
	switch {
	case c.dictionary.Len() == 0:
		return nil, fmt.Errorf("the dictionary must be one of %v", Dictionaries())
	case !(c.markerSize >= 0 && c.markerSize <= 2):
		return nil, errors.New("the markers' size must be from 0 to 2 m")
	case c.dictionary.spec().family == ours.spec().family:
		for number := 1; number <= RoomSheets; number++ {
			c.add(number-1, number, RoomSheet(number).Markers)
		}
	case c.markerSize == 0:
		return nil, fmt.Errorf("markers of %s are on no sheet, so their size is needed", c.dictionary)
	}
	return c, nil
}

func (c *catalogue) add(rank, number int, markers []Marker) {
	d := &design{number: number, target: Target{Dictionary: c.dictionary, Markers: markers}, sheet: newSheet(markers, c.dictionary, motion.Vec3{})}
	d.Pattern = survey.Pattern{Rank: rank, Points: d.sheet.points()}
	c.designs[rank] = d
}

// sheetWith returns the sheet that has a marker, or nil.
func (c *catalogue) sheetWith(id int) *design {
	if rank := (id - firstSheetID) / markersOnSheet; id >= firstSheetID && rank < RoomSheets {
		return c.designs[rank]
	}
	return nil
}

// loose returns the design of a loose marker, whose frame lies as a sheet's does.
func (c *catalogue) loose(id int) *design {
	if c.designs[RoomSheets+id] == nil {
		h := c.markerSize / 2
		c.add(RoomSheets+id, 0, []Marker{{id, [4]motion.Vec3{{X: -h, Z: -h}, {X: h, Z: -h}, {X: h, Z: h}, {X: -h, Z: h}}}})
	}
	return c.designs[RoomSheets+id]
}

// detect searches a whole picture. A large one is searched at several sizes, since its markers may be blurred over many
// pixels.
func (c *catalogue) detect(frame *image.Gray) (found []Detection) {
	for shrink := 1; shrink == 1 || max(frame.Rect.Dx(), frame.Rect.Dy()) > 700*shrink; shrink *= 2 {
		for _, d := range (MarkerDetector{}).Detect(frame, c.dictionary, shrink) {
			if !slices.ContainsFunc(found, func(old Detection) bool { return old.ID == d.ID && d.near(old.Corners[0]) }) {
				found = append(found, d)
			}
		}
	}
	return found
}

// near reports whether a pixel is about at the detection's first corner.
func (d Detection) near(pixel Point) bool {
	return d.Corners[0].sub(pixel).len() < math.Sqrt(d.area())/2
}

// measure returns the sightings that are known already, and those of all the other detections. node gives the camera's
// motion, and may be nil.
func (c *catalogue) measure(frame *image.Gray, camera Camera, node *graph.Node, detections []Detection, known []survey.Sighting) []survey.Sighting {
	explainedBy := func(s survey.Sighting) {
		detections = slices.DeleteFunc(detections, func(d Detection) bool { return c.shows(s, camera, d) })
	}
	for _, s := range known {
		explainedBy(s)
	}
	for _, rank := range slices.Sorted(maps.Keys(c.designs)) {
		// Each round finds one copy of the sheet. The calibration board has the same ids, but no three of its markers
		// lie as a sheet's do.
		for d := c.designs[rank]; d.number > 0; {
			s, ok := d.fit(frame, camera, node, slices.Clone(detections), 3)
			if !ok || slices.ContainsFunc(known, func(old survey.Sighting) bool { return sameSighting(old, s) }) {
				break
			}
			known = append(known, s)
			explainedBy(s)
		}
	}
	for _, detection := range detections {
		if c.markerSize == 0 {
			break
		}
		if s, ok := c.loose(detection.ID).fit(frame, camera, node, []Detection{detection}, 1); ok {
			known = append(known, s)
		}
	}
	return known
}

func sameSighting(a, b survey.Sighting) bool {
	return a.Pattern == b.Pattern && a.Poses[0].Position.Unit().Dist(b.Poses[0].Position.Unit())*a.Poses[0].Position.Len() < a.Pattern.Points[0].Len()/2
}

// shows reports whether a detection is one of a sighting's markers.
func (c *catalogue) shows(s survey.Sighting, camera Camera, d Detection) bool {
	return slices.ContainsFunc(c.designs[s.Pattern.Rank].target.Markers, func(m Marker) bool {
		pixel, ok := camera.Project(s.Poses[0].Apply(m.Corners[0]))
		return m.ID == d.ID && ok && d.near(pixel)
	})
}

// fit returns the best sighting of the design that some detections suggest. It must have at least so many markers.
func (d *design) fit(frame *image.Gray, camera Camera, node *graph.Node, detections []Detection, markers int) (survey.Sighting, bool) {
	s := d.sheet
	s.camera, s.sweep = camera, sweep{}
	var best *fit
	for _, pose := range s.posesFromCorners(detections) {
		if node != nil {
			s.sweep = sweepFrom(node, pose, camera.Readout)
		}
		f := s.refine(frame, pose)
		if f != nil && len(f.seen) >= markers && (best == nil || len(f.seen) > len(best.seen) || best.penalty(f) < 0) {
			best = f
		}
	}
	if best == nil {
		return survey.Sighting{}, false
	}
	sighting := d.sighting(best, s.corners(best))
	return sighting, len(sighting.Corners) >= 4
}

// sighting describes a fit of the design.
func (d *design) sighting(f *fit, corners []odometry.Corner) survey.Sighting {
	s := survey.Sighting{Pattern: &d.Pattern, Poses: []motion.Pose{f.Pose}, Corners: slices.Clone(corners)}
	if other := f.flipped(); other != nil {
		s.Poses = append(s.Poses, other.Pose)
	}
	return s
}

// withoutSheetsMarkers returns a log without the loose markers that are on a sheet that was seen. A sheet that is
// mostly hidden looks like those.
func (c *catalogue) withoutSheetsMarkers(log survey.Log) survey.Log {
	seen := map[*design]bool{}
	for picture := range log.Pictures {
		for _, s := range picture.Sightings {
			seen[c.designs[s.Pattern.Rank]] = true
		}
	}
	log.Ignored = func(p *survey.Pattern) bool { return p.Rank >= RoomSheets && seen[c.sheetWith(p.Rank-RoomSheets)] }
	return log
}

// describe returns what is known of the design beforehand, with a pose.
func (d *design) describe(pose motion.Pose) SurveyedSheet {
	sheet := SurveyedSheet{Number: d.number, Pose: pose, Scale: 1}
	for _, m := range d.target.Markers {
		sheet.IDs = append(sheet.IDs, m.ID)
	}
	return sheet
}

// addTo adds the design's markers to a target. Sheet 1 brings its points along.
func (d *design) addTo(target *Target, place survey.Place) {
	for _, m := range d.target.Markers {
		for i, corner := range m.Corners {
			m.Corners[i] = place.Apply(corner.Scale(place.Scale))
		}
		target.Markers = append(target.Markers, m)
	}
	if d.number == 1 {
		// These are the points of [DefaultAnchor]. Calling that would bring the reader of files into the tablets' download.
		for _, point := range []Landmark{{"A", motion.Vec3{Z: 0.1}}, {"B", motion.Vec3{Z: -0.1}}} {
			target.Points = append(target.Points, Landmark{point.Name, place.Apply(point.Position.Scale(place.Scale))})
		}
	}
}
