package tracker

import (
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/odometry"
)

// Locator finds where a hand-held camera is, from its live pictures. It is what tablets run.
//
// The anchor gives the origin and the scale. From its first sight on, the camera is followed by natural features, and
// by an IMU if there is one. The anchor's markers remove the drift whenever they are seen, and so do the sheets of
// [RoomSheet] that it does not list.
//
// Unlike a [Tracker], it needs no calibration, takes frames of any size, and steadies its poses. It uses no
// later frame, and its memory is bounded. It is not safe for concurrent use.
type Locator struct {
	hints LensHints
	// finder is nil if there is no anchor.
	finder *anchorFinder
	// odometry is nil until the first frame. optics is the camera that it corrects.
	odometry *odometry.Odometry
	optics   Camera
	sheets   sheetFinder
	easing   easing
	repeats  repeatWatch
	// shape, time and last are those of the last frame that was no repeat.
	last  Location
	shape frameShape
	time  float64
	// clockOffset is added to all times that are given, so that they rise even if the caller's clock is set back.
	clockOffset float64
	// located says that a frame has had a pose, and learnt that the odometry knows the lens better than the finder.
	located, learnt bool
	// trustedFrom is the time from which the odometry's poses are used while the anchor is in view.
	trustedFrom float64
	// near says that the last frame showed the sheet at the origin well enough to place the camera by itself.
	near bool
	// movedAt is when the anchor was last found to have moved. If it keeps moving, the odometry rests until carriedUntil.
	movedAt, carriedUntil float64
	// keyframe is the last frame's node, if it became a keyframe.
	keyframe *graph.Node
}

// LensHints is what is known of a camera's lens beforehand. Each field is zero if it is not known.
type LensHints struct {
	// FOV is the horizontal field of view of the first frame, in radians. If that frame is upright, the angle
	// along its long side is accepted too.
	FOV float64
	// Remembered is a [Location.Remember] from an earlier use of the same camera.
	Remembered float64
	// MarkersOnly turns the odometry off, for a device that has its own. Only frames that show the anchor have a pose.
	MarkersOnly bool
}

// Moment is what is known about a frame apart from its pixels. Only the time is needed.
type Moment struct {
	// Time is when the frame was taken, in seconds.
	Time float64
	// Attitude is the camera's rotation by the device's own sensors, in any frame that has Y up.
	Attitude motion.Quat
	// Camera is the frame's calibration, where the device knows it. The lens is then not estimated.
	Camera Camera
	// ScreenAngle is the angle by which the device has turned its screen, and with it the frames. Only its
	// changes matter. A half turn keeps the frames' size, but reverses their rolling shutter.
	ScreenAngle float64
	// IMU has the readings that have arrived since the frame before, in the order of their times. They may run
	// ahead of the frame. The locator copies them.
	IMU []IMUReading
	// Known is the camera's pose, where something else has measured it. It takes the place of an anchor.
	Known *motion.Pose
	// Haste asks for less work on a slow device, from 0 for none of that to 1 for the least work that still tracks.
	Haste float64
}

// Location is what a frame says about its camera.
type Location struct {
	// Located says that the camera's pose is known. Only then are Pose and Sigma set.
	Located bool
	// Lost says that the pose was known before, and that the locator now waits for a marker or a familiar view.
	// A short gap, such as a few blurred frames, is neither located nor lost.
	Lost bool
	// Markers counts the markers that the pose was fitted to in this frame, and Features the natural features.
	Markers, Features int
	// Residual is the root mean square distance from those to where the pose puts them, in pixels.
	Residual float64
	// Pose is the camera's in the anchor's frame, at the exposure of the picture's middle row.
	motion.Pose
	// Sigma is the standard deviation of the position, in metres.
	Sigma float64
	// Pinhole is the camera with which to draw over the frame. It has neither distortion nor a rolling
	// shutter, and is instead shifted and scaled so that it shows the anchor where the frame does.
	Pinhole Camera
	// Remember is the focal length as a multiple of the frame's long side, once it is known well enough to
	// serve as a hint. Until then it is zero.
	Remember float64
	// OtherIDs are the sorted ids of the markers that are in view, if none of them is the anchor's.
	OtherIDs []int
}

// NewLocator returns a locator for one camera. The anchor may be the zero Target, if [Moment.Known] gives the start.
func NewLocator(anchor Target, hints LensHints) (*Locator, error) {
	if !(hints.FOV >= 0 && hints.FOV < math.Pi && hints.Remembered >= 0 && hints.Remembered < math.Inf(1)) {
		return nil, errors.New("the field of view must be less than a half turn, and no hint about the lens may be negative")
	}
	l := &Locator{hints: hints, time: math.Inf(-1), trustedFrom: math.Inf(-1), movedAt: math.Inf(-1), carriedUntil: math.Inf(-1)}
	groups := groupMarkers(anchor.Markers)
	if anchor.Dictionary != "" || len(anchor.Markers) > 0 {
		if err := anchor.Validate(); err != nil {
			return nil, fmt.Errorf("the anchor is faulty: %w", err)
		}
		anchor.Markers = slices.Concat(groups...)
		l.finder = &anchorFinder{anchor: anchor, hints: hints}
	}
	l.sheets = newSheetFinder(anchor, groups)
	return l, nil
}

// Locate takes the next frame, and keeps no reference to it. It returns an error only for a frame or a moment
// that makes no sense, and can go on after that.
func (l *Locator) Locate(frame *image.Gray, moment Moment) (Location, error) {
	if err := moment.validate(frame.Rect.Size()); err != nil {
		return Location{}, err
	}
	if !l.hints.MarkersOnly {
		moment.Time = l.innerTime(moment.Time)
	}
	frame = &image.Gray{Pix: frame.Pix, Stride: frame.Stride, Rect: frame.Rect.Sub(frame.Rect.Min)}
	if l.finder != nil {
		if err := l.finder.prepare(frame.Rect.Size(), moment); err != nil {
			return Location{}, err
		}
		if l.hints.MarkersOnly {
			return l.finder.locate(frame, moment), nil
		}
	}
	alike := l.shape == shapeOf(frame.Rect.Size(), moment)
	l.keyframe = nil
	if l.repeats.repeated(frame, moment.Time-l.time) && alike && l.last.Located {
		l.addReadings(moment.IMU)
		if moment.Known != nil {
			l.last.Pose = moment.known()
		}
		return l.last, nil
	}
	if l.located && moment.Time > l.time+maxNeighbourTime {
		// Too much may have happened since the last frame, so the anchor decides if it is in view.
		l.trustedFrom, l.easing = max(l.trustedFrom, moment.Time+maxNeighbourTime), easing{}
	}
	l.prepare(frame.Rect.Size(), moment)
	l.last, l.sheets.frame = l.follow(frame, moment), nil
	l.located = l.located || l.last.Located
	l.last.Lost = l.located && !l.last.Located && l.odometry.Lost()
	return l.last, nil
}

// innerTime returns a frame's time on a clock that always rises. A time that is a little too early is taken for jitter, and
// one that is much too early for the start of another stretch of video.
func (l *Locator) innerTime(time float64) float64 {
	const soonest, setBack, pause = 0.005, 0.1, 1
	if time+l.clockOffset < l.time-setBack {
		l.clockOffset = l.time + pause - time
	}
	return max(time+l.clockOffset, l.time+soonest)
}

// known returns the known pose, with a rotation of unit length.
func (m *Moment) known() motion.Pose {
	return motion.Pose{Position: m.Known.Position, Rotation: m.Known.Rotation.Unit()}
}

// validate checks a moment, and the size of its frame.
func (m *Moment) validate(size image.Point) error {
	sum := m.Time + m.Attitude.Dot(m.Attitude) + m.ScreenAngle + m.Haste
	for _, r := range m.IMU {
		sum += r.Time + r.Gyroscope.Len() + r.Accelerometer.Len()
	}
	if m.Known != nil {
		sum += m.Known.Position.Len() + 1/m.Known.Rotation.Dot(m.Known.Rotation)
	}
	switch camera := m.Camera; {
	case math.IsNaN(sum) || math.IsInf(sum, 0):
		return errors.New("the frame's time, attitude, screen angle, readings and known pose must be finite")
	case size.X < 2 || size.Y < 2:
		return fmt.Errorf("a frame of %dx%d pixels shows nothing", size.X, size.Y)
	case camera == Camera{}:
		return nil
	case image.Pt(camera.Width, camera.Height) != size:
		return fmt.Errorf("the calibration is for %dx%d and the frame is %dx%d", camera.Width, camera.Height, size.X, size.Y)
	}
	return m.Camera.Validate()
}
