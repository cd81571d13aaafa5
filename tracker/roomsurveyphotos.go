package tracker

import (
	"image"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/odometry"
	"github.com/kiseki-mr/kiseki/tracker/internal/survey"
)

// album has the unknowns of the lens and the shutter, which all photos with the same camera share.
type album map[Camera]albumCamera

type albumCamera struct {
	optics   *odometry.Optics
	unknowns *graph.Camera
}

// AddPhoto takes a picture that need not follow the one before. Only the markers that it shares with others place it, so
// they may also be on a board that is carried about. Of the moment, it uses the camera, and the time as a name.
//
// It returns the number of markers that it measured. A picture that adds nothing to the one before is not kept.
func (s *RoomSurvey) AddPhoto(photo *image.Gray, moment Moment) (markers int, err error) {
	if err := moment.validate(photo.Rect.Size()); err != nil {
		return 0, err
	}
	photo = &image.Gray{Pix: photo.Pix, Stride: photo.Stride, Rect: photo.Rect.Sub(photo.Rect.Min)}
	camera := s.firstCamera(photo, moment)
	if s.album[camera].optics == nil {
		optics := opticsOf(camera, moment.Camera != Camera{})
		s.album[camera] = albumCamera{&optics, optics.NewCamera()}
	}
	picture := survey.Picture{
		Node: graph.NewNode(motion.Pose{Rotation: motion.Identity()}, s.album[camera].unknowns), Optics: s.album[camera].optics,
		Sightings: s.catalogue.measure(photo, camera, nil, s.catalogue.detect(photo), nil),
	}
	picture.Node.Time = moment.Time
	for _, sighting := range picture.Sightings {
		markers += len(sighting.Corners) / 4
	}
	if n := len(s.log.Photos); markers > 0 && (n == 0 || !repeats(picture, s.log.Photos[n-1], camera)) {
		s.log.Photos = append(s.log.Photos, picture)
	}
	return markers, nil
}

// repeats reports whether a picture shows every sheet about where an earlier one did.
func repeats(picture, earlier survey.Picture, camera Camera) bool {
	reach := 0.02 * math.Hypot(float64(camera.Width), float64(camera.Height))
	return !slices.ContainsFunc(picture.Sightings, func(s survey.Sighting) bool {
		return !slices.ContainsFunc(earlier.Sightings, func(old survey.Sighting) bool {
			return old.Pattern == s.Pattern && old.Corners[0].Pixel.Sub(s.Corners[0].Pixel).Len() < reach
		})
	})
}
