package capture

import (
	"fmt"
	"image"
	"time"

	"github.com/kiseki-mr/kiseki/tracker"
)

// Session records one take, frame by frame. It is not safe for concurrent use.
type Session struct {
	settings Settings
	// layout is that of the frames for which camera was set up.
	layout    Layout
	photos    bool // each frame may have been taken from another place
	camera    tracker.Camera
	target    follower
	anchor    *follower
	odometer  odometer
	survey    tracker.Survey
	diagnoser diagnoser
	assembly  assemblyCheck
	frames    int
	last      float64
	spent     time.Duration
}

// NewSession starts a take.
func NewSession(settings Settings) (*Session, error) {
	s := &Session{settings: settings, target: follower{target: settings.target()}}
	s.diagnoser.mirrored = settings.Mirror
	anchor, err := settings.anchor()
	if anchor != nil {
		s.anchor, s.odometer.anchor = &follower{target: *anchor}, *anchor
	}
	return s, err
}

// Track looks at the next picture, taken at a time in seconds. It keeps no reference to the picture.
func (s *Session) Track(picture image.Image, at float64) (View, error) {
	return s.track(picture, Layout{}, at)
}

// track is like Track, for a picture that may have been made upright, or whose pixels may not be square.
func (s *Session) track(picture image.Image, layout Layout, at float64) (View, error) {
	start := time.Now()
	frame := Gray(picture)
	if s.settings.Mirror {
		frame = Mirrored(frame)
	}
	if s.frames > 0 && !(at > s.last) {
		return View{}, fmt.Errorf("the frame at %g s comes after the one at %g s", at, s.last)
	}
	if err := s.resize(frame.Rect.Size(), layout); err != nil {
		return View{}, err
	}
	s.frames, s.last = s.frames+1, at
	view := View{Time: at}
	var held []image.Point
	if sighting, found := s.target.track(frame, at); found {
		held = outline(&s.camera, s.target.target, sighting)
		view.showTarget(&s.camera, s.target.target, sighting)
		s.assembly.check(frame, &s.camera, s.target.target, sighting)
		if s.settings.Measure {
			s.survey.Add(s.target.tracker)
		}
	}
	sighting, anchored := s.trackAnchor(frame, at)
	if anchored {
		view.showAnchor(&s.camera, s.anchor.target, sighting)
		if !s.settings.Measure && s.isSurelyAnchor(sighting) {
			s.odometer.watch(s.camera.Fx, sighting)
		}
	}
	moment := tracker.Moment{Time: at, Camera: s.camera, ScreenAngle: layout.screenAngle()}
	if s.settings.Camera == nil && layout.squarePixels() {
		moment.Camera = tracker.Camera{} // a guessed lens would bend the path, so the locator estimates it
	}
	s.odometer.add(keptFrame{frame, moment, held}, anchored, longestInterpolation(s.photos))
	if s.target.path.Len() <= s.frames/2 || s.settings.Anchor != nil && s.anchor != nil && s.anchor.path.Len() == 0 {
		s.diagnoser.add(frame)
	}
	if s.settings.Mirror {
		view.mirror(frame.Rect.Dx())
	}
	s.spent += time.Since(start)
	return view, nil
}

// resize sets up the camera and the trackers at the first frame, and again whenever the size or the
// layout changes.
func (s *Session) resize(size image.Point, layout Layout) error {
	if s.frames > 0 && layout == s.layout && size == image.Pt(s.camera.Width, s.camera.Height) {
		return nil
	}
	camera, err := s.settings.camera(size, layout)
	if err != nil {
		return err
	}
	s.camera, s.layout = camera, layout
	if err := s.target.setCamera(camera); err != nil {
		return err
	}
	if s.settings.Readout != nil {
		s.target.tracker.FixReadout()
	}
	if s.anchor == nil {
		return nil
	}
	if err := s.anchor.setCamera(camera); err != nil {
		return err
	}
	s.anchor.tracker.ShareShutter(s.target.tracker)
	return nil
}

// trackAnchor looks for the anchor, but not in every frame, because a search that fails costs as much as
// tracking twenty frames. A default anchor that has never been seen is looked for rarely. An anchor that is
// expected but lost is looked for in every fifth frame, and the frames between are retraced.
func (s *Session) trackAnchor(frame *image.Gray, at float64) (sighting tracker.Sighting, found bool) {
	if s.anchor == nil {
		return sighting, false
	}
	if s.anchor.path.Len() == 0 && s.settings.Anchor == nil {
		if s.photos || s.frames == 8 || s.frames%40 == 1 {
			return s.anchor.trackOnly(frame, at)
		}
		return sighting, false
	}
	if s.photos || s.anchor.lost%5 == 0 {
		return s.anchor.track(frame, at)
	}
	s.anchor.keepMissed(frame, at)
	return sighting, false
}
