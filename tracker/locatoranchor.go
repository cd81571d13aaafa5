package tracker

import (
	"image"
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/selfcal"
	"github.com/kiseki-mr/kiseki/tracker/internal/steady"
)

// anchorFinder places a camera by the anchor's markers alone. It starts a [Locator]'s odometry, and takes its place
// while the anchor itself is being moved.
type anchorFinder struct {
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

// locate returns what the anchor's markers say about a frame. prepare must come first.
func (a *anchorFinder) locate(frame *image.Gray, moment Moment) Location {
	t, calibrated := a.tracker, moment.Camera != Camera{}
	found, other := a.search.fits(t, frame, moment.Time, !calibrated)
	if found == nil {
		return Location{Pinhole: pinhole(a.reportedCamera(moment), nil), Remember: a.lens.Settled, OtherIDs: a.search.otherIDs}
	}
	found, other = a.referee.choose(found, other, moment)
	if !calibrated {
		found = a.lens.learn(t, frame, found, other)
	}
	t.remember(found, other)

	camera := a.reportedCamera(moment)
	found = found.through(&t.camera, &camera)
	location := Location{Pinhole: pinhole(camera, found), Remember: a.lens.Settled}
	if noise, ok := found.cameraCovariance(); ok {
		location.Markers, location.Residual = len(found.seen), found.residual()
		location.Located, location.Sigma = true, math.Sqrt(noise[3][3]+noise[4][4]+noise[5][5])
		location.Pose = a.filter.Update(motion.Sample{Time: moment.Time, Pose: found.middleRowPose().Inverse()}, noise)
	}
	return location
}

// prepare gives the tracker the camera for a frame.
func (a *anchorFinder) prepare(size image.Point, moment Moment) error {
	if a.lens == nil {
		a.lens = newLensLearner(selfcal.New(a.hints.FOV, a.hints.Remembered, size.X, size.Y))
	}
	turned := a.tracker == nil || image.Pt(a.tracker.camera.Width, a.tracker.camera.Height) != size || moment.ScreenAngle != a.screenAngle
	if turned {
		a.lens.turn()
	}
	camera := moment.Camera
	if camera == (Camera{}) {
		camera = cameraOf(a.lens.Lens, size.X, size.Y)
	}
	if !turned {
		a.tracker.camera, a.tracker.shutter.assumed = camera, camera.Readout
		return camera.Validate()
	}
	t, err := New(camera, a.anchor, &a.search)
	if err != nil {
		return err
	}
	a.tracker, a.screenAngle, a.search, a.referee, a.filter = t, moment.ScreenAngle, search{}, referee{}, steady.Filter{}
	return nil
}

// rest says that frames go by which the finder does not see.
func (a *anchorFinder) rest() { a.tracker.sightings, a.search.misses, a.filter = 0, 0, steady.Filter{} }

// reportedCamera returns the camera for which poses are reported.
func (a *anchorFinder) reportedCamera(moment Moment) Camera {
	if moment.Camera != (Camera{}) {
		return moment.Camera
	}
	return cameraOf(a.lens.Reported, a.tracker.camera.Width, a.tracker.camera.Height)
}
