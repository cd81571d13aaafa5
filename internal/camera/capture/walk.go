package capture

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"slices"
	"strings"
	"time"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/imu"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// WalkSettings say what is known about a video in which the camera itself is to be located.
type WalkSettings struct {
	// Camera is the calibration. If it is nil the lens is estimated, with FOV as a hint unless that is zero.
	Camera *tracker.Camera
	FOV    float64
	// Readout replaces the calibration's, in seconds.
	Readout *float64
	// Anchor fixes the shared space. If it is nil that is the default sheet, unless there is a Start.
	Anchor *tracker.Target
	// IMU and Start may be nil.
	IMU   *imu.Log
	Start *Start

	// result is as in [reading].
	result string
}

// Lens returns the hints for whatever is fed the video.
func (s WalkSettings) Lens() tracker.LensHints { return tracker.LensHints{FOV: s.FOV} }

// Step takes one frame. It is [tracker.Locator.Locate] or [tracker.RoomSurvey.Add].
type Step func(*image.Gray, tracker.Moment) (tracker.Location, error)

// Walk is the path of a camera.
type Walk struct {
	// Rows has the frames in which the camera was located. Frames counts all of them.
	Rows   []Place
	Frames int
	// Lost has the start and the end of each stretch in which the camera was lost, in seconds.
	Lost [][2]float64
	// Photos says that the frames were image files.
	Photos bool
	// Sensors is set only by [Locate].
	Sensors tracker.Sensors
	// Warnings are for the author, and say what to do.
	Warnings []error
	// Spent is the time that the steps took, without decoding.
	Spent time.Duration

	// last is the latest frame.
	last      Place
	diagnoser diagnoser
	// useful says that a frame has been located, or has had markers measured in it.
	useful bool
}

// Place is what one frame says about its camera.
type Place struct {
	Time float64
	tracker.Location
}

// String describes the place in one short line, for a progress display.
func (p Place) String() string {
	state := "not located"
	if p.Located {
		state = fmt.Sprintf("%s, %s, at %.3f %.3f %.3f m", plural(p.Markers, "marker"), plural(p.Features, "feature"), p.Position.X, p.Position.Y, p.Position.Z)
	} else if p.Lost {
		state = "lost"
	} else if p.Markers > 0 {
		state = plural(p.Markers, "marker")
	}
	return fmt.Sprintf("%.1f s: %s", p.Time, state)
}

// WalkProgress is the state of a walk after one frame.
type WalkProgress struct {
	Place
	// Done is the number of frames so far, out of the source's Count.
	Done   int
	Source *opencv.Source
}

// Feed gives each frame of a source to step, with its camera and its IMU readings, as a tablet's page would. If
// each is not nil, it is called after every frame. If ctx is done, or the source fails after the camera has
// been located, Feed returns the walk so far with a warning. It is no error if no frame is located.
func Feed(ctx context.Context, name string, options opencv.Options, settings WalkSettings, step Step, each func(WalkProgress)) (Walk, error) {
	source, err := open(name, options, settings.Camera)
	if err != nil {
		return Walk{}, err
	}
	defer source.Close()
	return feed(ctx, source, options, settings, step, each)
}

// feed is [Feed] for a source that is open.
func feed(ctx context.Context, source *opencv.Source, options opencv.Options, settings WalkSettings, step Step, each func(WalkProgress)) (Walk, error) {
	sensed, err := newIMUFeed(settings.IMU, source)
	if err != nil {
		return Walk{}, err
	}
	walk := Walk{Photos: source.Photos, diagnoser: diagnoser{mirrored: options.Mirror}}
	pass := reading{source: source, markers: *cmp.Or(settings.Anchor, new(tracker.DefaultAnchor())), result: settings.result}
	pass.use = func(frame opencv.Frame, picture *image.Gray, layout Layout, _ bool) error {
		camera, err := settings.camera(picture.Rect.Size(), layout)
		if err != nil {
			return err
		}
		start := time.Now()
		location, err := step(picture, tracker.Moment{
			Time: frame.Time, Camera: camera, ScreenAngle: layout.screenAngle(),
			IMU: sensed.next(frame.Time), Known: settings.Start.at(frame.Time),
		})
		if err != nil {
			return err
		}
		walk.Spent += time.Since(start)
		walk.add(Place{frame.Time, location}, picture)
		return nil
	}
	pass.then = func(opencv.Frame) error {
		if each != nil {
			each(WalkProgress{walk.last, walk.Frames, source})
		}
		return nil
	}
	skipped, failure := pass.run(ctx)
	if failure != nil && !walk.useful || walk.Frames == 0 {
		return Walk{}, cmp.Or(failure, errors.New("no frame was read"))
	}
	walk.Warnings = slices.Concat(pass.endedEarly(ctx, failure, walk.last.Time), skipped, sensed.warnings(walk.last.Time))
	return walk, nil
}

// camera returns a frame's [tracker.Moment.Camera], which is zero if the lens is to be estimated. Only a lens
// with square pixels can be.
func (s WalkSettings) camera(size image.Point, layout Layout) (tracker.Camera, error) {
	if s.Camera == nil && layout.squarePixels() {
		return tracker.Camera{}, nil
	}
	if s.Camera == nil && s.FOV == 0 {
		return tracker.Camera{}, fileerr.Problemf("the video's pixels are not square, so its lens cannot be estimated: %v, or give --fov", fileerr.CalibrateAndUse)
	}
	if s.Readout != nil {
		// A locator takes a readout of zero for an unknown one, so a global shutter is given as a very quick one.
		s.Readout = new(max(*s.Readout, 1e-6))
	}
	return Settings{Camera: s.Camera, FOV: s.FOV, Readout: s.Readout}.camera(size, layout)
}

func (w *Walk) add(place Place, picture *image.Gray) {
	if place.Lost && len(w.Rows) > 0 && !w.stillLost() {
		// The stretch starts at the last pose, though a locator waits a little before it says that it is lost.
		w.Lost = append(w.Lost, [2]float64{w.Rows[len(w.Rows)-1].Time})
	}
	if w.stillLost() {
		w.Lost[len(w.Lost)-1][1] = place.Time
	}
	if place.Located {
		w.Rows = append(w.Rows, place)
	} else if len(w.Rows) == 0 {
		w.diagnoser.add(picture)
	}
	w.Frames, w.last, w.useful = w.Frames+1, place, w.useful || place.Located || place.Markers > 0
}

// stillLost reports whether no frame has been located since the camera was last lost.
func (w *Walk) stillLost() bool {
	return len(w.Lost) > 0 && w.Lost[len(w.Lost)-1][0] == w.Rows[len(w.Rows)-1].Time
}

// Diagnose says why an anchor was not found in a walk that has no rows.
func (w Walk) Diagnose(anchor tracker.Target) error {
	return cmp.Or(w.diagnoser.explain(anchor, fileerr.NameAnchor), errors.New("start the video within a metre of it, with its markers sharp and well lit"))
}

// CSV returns the walk as a take's file.
func (w Walk) CSV() []byte {
	file := newTakeFile()
	for _, row := range w.Rows {
		file.add(motion.Sample{Time: row.Time, Pose: row.Pose}, row.Markers, row.Residual)
	}
	return file.Bytes()
}

// Stretches words the first few of some stretches of time, each given by its start and its end.
func Stretches(stretches [][2]float64) string {
	const most = 8
	var words []string
	for _, s := range stretches[:min(len(stretches), most)] {
		words = append(words, fmt.Sprintf("%.2f to %.2f s", s[0], s[1]))
	}
	if len(stretches) > most {
		words = append(words, fmt.Sprintf("and %d more", len(stretches)-most))
	}
	return strings.Join(words, ", ")
}
