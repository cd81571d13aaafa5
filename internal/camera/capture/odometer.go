package capture

import (
	"image"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

const (
	// A camera counts as moving once the anchor has been over movingPixels from its first place in
	// movingSightings sightings in a row.
	movingPixels, movingSightings = 2 * restPixels, 3
	// These limit the number and the total size of the frames that are kept for the locator.
	maxKept, maxKeptBytes = 64, 256 << 20
	// keptStep is the time between the older of those frames, in seconds.
	keptStep = 0.11
	// fewestFeatures is how many a pose without markers must rest on. A tablet draws with fewer, but a take is kept.
	fewestFeatures = 12
)

// odometer follows a moving camera through the room, so that its pose is known while the anchor is hidden.
//
// A locator costs several times as much as tracking, so it runs only for a gap. But it takes its scale from the
// anchor, and must see the seconds before the gap too. So once the camera is seen to move, the latest frames
// are kept, and are given to a locator when the anchor goes.
type odometer struct {
	anchor tracker.Target
	imu    imuFeed
	// first is the anchor's first sighting. moved counts the sightings in a row that differ from it, up to
	// movingSightings.
	first *tracker.Sighting
	moved int
	// seen is the time of the anchor's latest sighting, and hidden that of the latest frame in a gap.
	seen, hidden float64
	// kept has the frames that no locator has been given. locator is nil unless it has seen those before them.
	kept    []keptFrame
	locator *tracker.Locator

	// The locator works beside the session, so that catching up does not stall a live camera. queued has a token
	// for each frame that waits for it, and done is closed when it has finished the last. Until then, path and
	// sensors belong to that work.
	queued chan struct{}
	done   chan struct{}
	// path has the camera's pose in the anchor's frame, for each frame in which it was located.
	path    []motion.Sample
	sensors tracker.Sensors
}

// keptFrame is a copy of a frame. held is the target's outline in it, or nil.
type keptFrame struct {
	picture *image.Gray
	moment  tracker.Moment
	held    []image.Point
}

// watch takes a sighting of the anchor.
func (o *odometer) watch(focal float64, sighting tracker.Sighting) {
	if o.first == nil {
		o.first = &sighting
	}
	if o.moved == movingSightings {
		return
	}
	o.moved++
	if pixelDistance(o.anchor, focal, sighting, o.first.Pose) <= movingPixels {
		o.moved = 0
	}
}

// add takes the next frame, and whether the anchor was seen in it. A gap starts once the anchor has been missed
// for longer than patience, in seconds.
func (o *odometer) add(frame keptFrame, seen bool, patience float64) {
	time := frame.moment.Time
	if seen {
		o.seen = time
	}
	if o.moved < movingSightings {
		return
	}
	frame.picture = Clone(frame.picture)
	o.kept = append(o.kept, frame)
	if time-o.seen > patience {
		o.hidden = time
	}
	// The locator goes on a little after a gap, until the anchor is well in view.
	if o.hidden == time || o.locator != nil && time-o.hidden <= glimpseTime {
		o.catchUp()
	} else if len(o.kept) > o.capacity() {
		o.thin()
	}
}

// capacity returns how many frames may be kept, or may wait for the locator.
func (o *odometer) capacity() int {
	return min(max(maxKeptBytes/len(o.kept[0].picture.Pix), 1), maxKept)
}

// thin lets one frame go. The latest third are all kept, and the others are thinned out to reach further back.
// When that is no longer possible the oldest goes, and with it the locator, which cannot skip frames for long.
func (o *odometer) thin() {
	for i := 1; i < len(o.kept)*2/3; i++ {
		if o.kept[i+1].moment.Time-o.kept[i-1].moment.Time <= keptStep {
			o.kept = slices.Delete(o.kept, i, i+1)
			return
		}
	}
	o.kept, o.locator = slices.Delete(o.kept, 0, 1), nil
}

// catchUp gives the kept frames to the locator. It waits only if too many are queued.
func (o *odometer) catchUp() {
	if o.queued == nil {
		o.queued, o.done = make(chan struct{}, o.capacity()+1), make(chan struct{})
		close(o.done)
	}
	if o.locator == nil {
		o.locator, _ = tracker.NewLocator(o.anchor, tracker.LensHints{}) // the anchor's tracker has checked it
	}
	for _, frame := range o.kept {
		frame.moment.IMU = o.imu.next(frame.moment.Time)
		locator, before, done := o.locator, o.done, make(chan struct{})
		o.done = done
		o.queued <- struct{}{}
		go func() {
			defer close(done)
			<-before
			o.locate(locator, frame)
			<-o.queued
		}()
	}
	o.kept = nil
}

func (o *odometer) locate(locator *tracker.Locator, frame keptFrame) {
	paintOver(frame.picture, frame.held)
	// A frame that the locator refuses has no pose, like one in which it is lost.
	location, err := locator.Locate(frame.picture, frame.moment)
	if err == nil && location.Located && (location.Markers > 0 || location.Features >= fewestFeatures) {
		o.path = append(o.path, motion.Sample{Time: frame.moment.Time, Pose: location.Pose})
	}
	if o.sensors.IMUFault == tracker.IMUSound {
		o.sensors = locator.Sensors()
	}
}

// finish returns the camera's path, and warnings about the IMU file. last is the time of the last frame.
func (o *odometer) finish(last float64) (path []motion.Sample, warnings []error) {
	if len(o.kept) > 0 && o.seen < last {
		o.catchUp()
	}
	if o.done == nil {
		return nil, nil
	}
	<-o.done
	return o.path, append(o.imu.warnings(last), imuWarnings(o.imu.log, o.sensors)...)
}
