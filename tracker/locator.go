package tracker

import (
	"errors"
	"fmt"
	"image"
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/selfcal"
	"github.com/kiseki-mr/kiseki/tracker/internal/steady"
)

// Locator finds where a hand-held camera is, from its live pictures of an anchor. It is what tablets run.
//
// Unlike a [Tracker], it needs no calibration, takes frames of any size, and steadies its poses. It uses no
// later frame, and its memory is bounded. It is not safe for concurrent use.
type Locator struct {
	anchor Target
	hints  LensHints
	// tracker is replaced when the picture is turned. It and lens are nil until the first frame.
	tracker     *Tracker
	screenAngle float64
	lens        *lensLearner
	search      search
	referee     referee
	filter      steady.Filter
}

// LensHints is what is known of a camera's lens beforehand. Each field is zero if it is not known.
type LensHints struct {
	// FOV is the horizontal field of view of the first frame, in radians. If that frame is upright, the angle
	// along its long side is accepted too.
	FOV float64
	// Remembered is a [Location.Remember] from an earlier use of the same camera.
	Remembered float64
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
	if err := anchor.Validate(); err != nil {
		return nil, fmt.Errorf("the anchor is faulty: %w", err)
	}
	return &Locator{anchor: anchor, hints: hints}, nil
}

// Locate takes the next frame, and keeps no reference to it. It returns an error only for a frame or a moment
// that makes no sense, and can go on after that.
func (l *Locator) Locate(frame *image.Gray, moment Moment) (Location, error) {
	if err := l.prepare(frame.Rect.Size(), moment); err != nil {
		return Location{}, err
	}
	frame = &image.Gray{Pix: frame.Pix, Stride: frame.Stride, Rect: frame.Rect.Sub(frame.Rect.Min)}
	t, calibrated := l.tracker, moment.Camera != Camera{}
	found, other := l.search.fits(t, frame, moment.Time, !calibrated)
	if found == nil {
		return Location{Pinhole: pinhole(l.reportedCamera(moment), nil), Remember: l.lens.Settled, OtherIDs: l.search.otherIDs}, nil
	}
	found, other = l.referee.choose(found, other, moment)
	if !calibrated {
		found = l.lens.learn(t, frame, found, other)
	}
	t.remember(found, other)

	camera := l.reportedCamera(moment)
	found = found.through(&t.camera, &camera)
	location := Location{Pinhole: pinhole(camera, found), Remember: l.lens.Settled}
	if noise, ok := found.cameraCovariance(); ok {
		location.Markers, location.Residual = len(found.seen), found.residual()
		location.Located, location.Sigma = true, math.Sqrt(noise[3][3]+noise[4][4]+noise[5][5])
		location.Pose = l.filter.Update(motion.Sample{Time: moment.Time, Pose: found.middleRowPose().Inverse()}, noise)
	}
	return location, nil
}

// prepare checks a frame's size and its moment, and gives the tracker the camera for them.
func (l *Locator) prepare(size image.Point, moment Moment) error {
	camera, q := moment.Camera, moment.Attitude
	switch sum := moment.Time + q.Dot(q) + moment.ScreenAngle; {
	case math.IsNaN(sum) || math.IsInf(sum, 0):
		return errors.New("the frame's time, attitude and screen angle must be finite")
	case size.X < 2 || size.Y < 2:
		return fmt.Errorf("a frame of %dx%d pixels shows nothing", size.X, size.Y)
	case camera != Camera{} && image.Pt(camera.Width, camera.Height) != size:
		return fmt.Errorf("the calibration is for %dx%d and the frame is %dx%d", camera.Width, camera.Height, size.X, size.Y)
	}
	if l.lens == nil {
		l.lens = newLensLearner(selfcal.New(l.hints.FOV, l.hints.Remembered, size.X, size.Y))
	}
	turned := l.tracker == nil || image.Pt(l.tracker.camera.Width, l.tracker.camera.Height) != size || moment.ScreenAngle != l.screenAngle
	if turned {
		l.lens.turn()
	}
	if camera == (Camera{}) {
		camera = cameraOf(l.lens.Lens, size.X, size.Y)
	}
	if !turned {
		l.tracker.camera, l.tracker.shutter.assumed = camera, camera.Readout
		return camera.Validate()
	}
	t, err := New(camera, l.anchor, &l.search)
	if err != nil {
		return err
	}
	l.tracker, l.screenAngle, l.search, l.referee, l.filter = t, moment.ScreenAngle, search{}, referee{}, steady.Filter{}
	return nil
}

// reportedCamera returns the camera for which poses are reported.
func (l *Locator) reportedCamera(moment Moment) Camera {
	if moment.Camera != (Camera{}) {
		return moment.Camera
	}
	return cameraOf(l.lens.Reported, l.tracker.camera.Width, l.tracker.camera.Height)
}
