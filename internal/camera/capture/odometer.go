package capture

import (
	"image"
	"sync"

	"github.com/kiseki-mr/kiseki/internal/format/orient"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// A camera counts as moving once the anchor has been over movingPixels from its first place in movingSightings
// sightings in a row.
const movingPixels, movingSightings = 2 * restPixels, 3

// odometer follows a moving camera through the room, so that its pose is known while the anchor is hidden. It
// must already be running when the anchor goes, because it takes its scale from it. So it starts as soon as
// the anchor is seen to move in the picture, and costs a fixed camera nothing.
type odometer struct {
	imu imuFeed
	// first is the anchor's first sighting. moved counts the latest ones in a row that differ from it.
	first *tracker.Sighting
	moved int

	// The locator works on one frame while the session tracks the next. It, the frame and the path belong to
	// that work until busy is done.
	busy    sync.WaitGroup
	locator *tracker.Locator
	frame   *image.Gray
	// path has the camera's pose in the anchor's frame, for each frame in which it was located.
	path []motion.Sample
}

// watch takes a sighting of the anchor, and starts the locator if it shows that the camera moves.
func (o *odometer) watch(anchor tracker.Target, focal float64, sighting tracker.Sighting) {
	if o.locator != nil {
		return
	}
	if o.first == nil {
		o.first = &sighting
	}
	o.moved++
	if pixelDistance(anchor, focal, sighting, o.first.Pose) <= movingPixels {
		o.moved = 0
	}
	if o.moved == movingSightings {
		o.locator, _ = tracker.NewLocator(anchor, tracker.LensHints{}) // the anchor's tracker has checked it
	}
}

// add locates the camera in a frame, if the locator has started. held is the outline of the target, or nil.
func (o *odometer) add(frame *image.Gray, moment tracker.Moment, held []image.Point) {
	if o.locator == nil {
		return
	}
	o.busy.Wait()
	o.frame, moment.IMU = orient.Orientation{}.Gray(o.frame, frame), o.imu.next(moment.Time)
	o.busy.Go(func() {
		paintOver(o.frame, held)
		// A frame that the locator refuses has no pose, like one in which it is lost.
		if location, err := o.locator.Locate(o.frame, moment); err == nil && location.Located {
			o.path = append(o.path, motion.Sample{Time: moment.Time, Pose: location.Pose})
		}
	})
}

// finish returns the camera's path, and warnings about the IMU file up to a time.
func (o *odometer) finish(until float64) (path []motion.Sample, warnings []error) {
	if o.locator == nil {
		return nil, nil
	}
	o.busy.Wait()
	return o.path, append(o.imu.warnings(until), imuWarnings(o.imu.log, o.locator.Sensors())...)
}
