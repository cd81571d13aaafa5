package capture

import (
	"cmp"
	"context"
	"errors"
	"image"
	"maps"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// usualMarker is the size that loose markers are taken to have, in metres. It is that of the sheets' markers.
const usualMarker = 0.06

// SurveySettings say what is known about the pictures of a room.
type SurveySettings struct {
	// WalkSettings has neither an anchor nor a start.
	WalkSettings
	// Dictionary and MarkerSize describe loose markers. Each is zero if it is not known.
	Dictionary tracker.Dictionary
	MarkerSize float64
}

// Surveyed is the result of [Survey].
type Surveyed struct {
	tracker.Room
	// Walk is that of the pass which gave the room. It has rows only if the camera was followed.
	Walk Walk
	// Followed says that the camera was followed from picture to picture. Otherwise only markers placed it.
	Followed bool
}

// Survey measures where the sheets in a source's pictures hang. If it finds no sheet, or if the settings describe loose
// markers, it measures those. If ctx is done, the room has what was seen until then.
//
// It may read a file more than once: to find the markers' dictionary, and to follow the camera where the markers alone
// leave the room in pieces.
func Survey(ctx context.Context, name string, options opencv.Options, settings SurveySettings, each func(WalkProgress)) (Surveyed, error) {
	settings.result = "room"
	s := surveyor{name: name, options: options, settings: settings, each: each, votes: map[tracker.Dictionary]int{}}
	sheets := tracker.RoomSheet(1).Dictionary
	dictionary, size := settings.Dictionary, settings.MarkerSize
	if dictionary == "" || size == 0 && samePatterns(dictionary, sheets) {
		found, err := s.best(ctx, tracker.RoomSettings{})
		final := s.live || ctx.Err() != nil
		switch {
		case err == nil && (size == 0 || final), err != nil && !errors.Is(err, tracker.ErrNoSheet):
			return found, err
		case err == nil:
			dictionary = largestLike(sheets)
		case final || dictionary == "" && len(s.votes) == 0:
			return found, s.nothingSeen(found.Walk, tracker.RoomSheet(1))
		case dictionary == "":
			dictionary = s.likeliest()
		}
	}
	found, err := s.best(ctx, tracker.RoomSettings{Dictionary: dictionary, MarkerSize: cmp.Or(size, usualMarker)})
	if errors.Is(err, tracker.ErrNoSheet) {
		return found, fileerr.Problemf("no marker of %s could be measured in %s: `mrrecord markers` lists those that a picture shows",
			dictionary, plural(found.Walk.Frames, "picture"))
	}
	if markers := found.Target.Markers; settings.Dictionary == "" && len(markers) > 0 {
		found.Target.Dictionary = smallestWith(dictionary, slices.MaxFunc(markers, func(a, b tracker.Marker) int { return a.ID - b.ID }).ID)
	}
	if err == nil && size == 0 {
		found.Walk.Warnings = append(found.Walk.Warnings, fileerr.Problemf("these are loose markers of %s, and they are ASSUMED to be %g mm wide. "+
			"If they are not, every length is wrong by the same factor: measure a black square, and give --marker-size", found.Target.Dictionary, 1000*usualMarker))
	}
	return found, err
}

// surveyor makes the passes of a survey over its source.
type surveyor struct {
	name     string
	options  opencv.Options
	settings SurveySettings
	each     func(WalkProgress)
	// live and photos describe the source, once it has been opened.
	live, photos bool
	// votes counts the markers of each dictionary in the pictures before the first sheet.
	votes map[tracker.Dictionary]int
}

// best returns the room from the likelier way to read the source, or from the other if that places more sheets.
func (s *surveyor) best(ctx context.Context, looks tracker.RoomSettings) (Surveyed, error) {
	// Loose markers may be on a board that is carried about, and natural features would then mislead.
	follow := func() bool { return s.settings.IMU != nil || !s.photos && looks.MarkerSize == 0 }
	first, err := s.pass(ctx, looks, follow)
	whole := len(first.Apart) == 0 && placed(first.Room) > 0 && (first.Followed || s.photos || placed(first.Room) == len(first.Sheets))
	if err != nil || whole || s.live || ctx.Err() != nil {
		return first, err
	}
	second, err := s.pass(ctx, looks, func() bool { return !first.Followed })
	if err != nil || placed(second.Room) <= placed(first.Room) {
		return first, nil //nolint:nilerr // the first pass stands
	}
	return second, nil
}

// placed counts the sheets that were seen well enough. One that moved or hangs twice counts too, or else a pass would
// win by overlooking that.
func placed(room tracker.Room) (count int) {
	for _, sheet := range room.Sheets {
		if sheet.State != tracker.SheetSeenTooLittle {
			count++
		}
	}
	return count
}

// pass reads the source once. follow is asked once the source is open, and says whether to follow the camera.
func (s *surveyor) pass(ctx context.Context, looks tracker.RoomSettings, follow func() bool) (found Surveyed, err error) {
	// Of a video, so many frames a second are measured as photos, and fewer are searched for every dictionary.
	const photoRate, voteRate = 10, 2
	looks.Lens = s.settings.Lens()
	survey, err := tracker.NewRoomSurvey(looks)
	if err != nil {
		return found, err
	}
	source, err := open(s.name, s.options, s.settings.Camera)
	if err != nil {
		return found, err
	}
	defer source.Close()
	s.live, s.photos = source.Live, source.Photos
	found.Followed = follow()
	seen, measured, voted := false, math.Inf(-1), math.Inf(-1)
	step := func(frame *image.Gray, moment tracker.Moment) (location tracker.Location, err error) {
		if found.Followed {
			location, err = survey.Add(frame, moment)
		} else if s.photos || moment.Time > measured+0.99/photoRate {
			measured = moment.Time
			location.Markers, err = survey.AddPhoto(frame, moment)
		}
		seen = seen || location.Markers > 0
		if !seen && looks.MarkerSize == 0 && !s.live && (s.photos || moment.Time > voted+1.0/voteRate) {
			voted = moment.Time
			s.vote(frame)
		}
		return location, err
	}
	found.Walk, err = feed(ctx, source, s.options, s.settings.WalkSettings, step, s.each)
	if err != nil {
		return found, err
	}
	if found.Followed {
		found.Walk.Warnings = append(found.Walk.Warnings, imuWarnings(s.settings.IMU, survey.Sensors())...)
	}
	found.Room, err = survey.Finish()
	return found, err
}

func (s *surveyor) vote(frame *image.Gray) {
	for _, marker := range Identify(frame) {
		if marker.Sharp {
			s.votes[largestLike(marker.Dictionary)]++
		}
	}
}

func (s *surveyor) likeliest() tracker.Dictionary {
	return slices.MaxFunc(slices.Sorted(maps.Keys(s.votes)), func(a, b tracker.Dictionary) int { return s.votes[a] - s.votes[b] })
}

// largestLike returns the largest dictionary that starts with the same patterns as one.
func largestLike(dictionary tracker.Dictionary) (largest tracker.Dictionary) {
	for _, other := range tracker.Dictionaries() {
		if samePatterns(other, dictionary) && other.Len() > largest.Len() {
			largest = other
		}
	}
	return largest
}

func (s *surveyor) nothingSeen(walk Walk, sheet tracker.Target) error {
	if s.live {
		return fileerr.Problemf("no sheet was seen: %v. For loose markers on a live camera, give --dictionary and --marker-size", walk.Diagnose(sheet))
	}
	return fileerr.Problemf("no sheet was seen in %s: %v", plural(walk.Frames, "picture"), walk.Diagnose(sheet))
}
