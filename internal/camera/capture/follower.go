package capture

import (
	"image"
	"slices"

	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// These limit the number and the total size of the frames that are kept for retracing.
const maxMissed, maxMissedBytes = 64, 96 << 20

// follower collects one target's sightings. It keeps the latest frames in which the target was missed. When
// it finds the target again, it tracks backwards through them.
type follower struct {
	target  tracker.Target
	tracker *tracker.Tracker
	path    tracker.Path
	missed  []opencv.Frame
	lost    int // frames since the last sighting
}

// setCamera starts a new tracker, for frames of another size.
func (f *follower) setCamera(camera tracker.Camera) (err error) {
	f.missed = nil
	f.tracker, err = tracker.New(camera, f.target, tracker.MarkerDetector{})
	return err
}

// track looks for the target in a frame, and keeps the frame for retracing if the target is not found.
func (f *follower) track(frame *image.Gray, time float64) (tracker.Sighting, bool) {
	sighting, found := f.trackOnly(frame, time)
	if !found {
		f.keepMissed(frame, time)
	}
	return sighting, found
}

// trackOnly is like track, but does not keep the frame.
func (f *follower) trackOnly(frame *image.Gray, time float64) (tracker.Sighting, bool) {
	sighting, found := f.tracker.Track(frame, time)
	if found {
		f.path.Add(f.tracker)
		f.retrace()
		f.lost = 0
	}
	return sighting, found
}

func (f *follower) keepMissed(frame *image.Gray, time float64) {
	if n := len(f.missed); n == maxMissed || n*len(frame.Pix) > maxMissedBytes {
		f.missed = slices.Delete(f.missed, 0, 1)
	}
	f.missed = append(f.missed, opencv.Frame{Time: time, Gray: Clone(frame)})
	f.lost++
}

// retrace tracks backwards through the missed frames, until it fails three times in a row.
func (f *follower) retrace() {
	if len(f.missed) == 0 {
		return
	}
	back, failures := f.tracker.Retrace(), 0
	back.ShareShutter(f.tracker)
	for _, frame := range slices.Backward(f.missed) {
		if _, found := back.Track(frame.Gray, frame.Time); found {
			f.path.Add(back)
			failures = 0
			continue
		}
		failures++
		if failures == 3 {
			break
		}
	}
	f.missed = nil
}
