package tracker

import (
	"image"
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/odometry"
)

const (
	// probation is for how many seconds the odometry must agree with the anchor before its poses are used. An anchor
	// that is carried about never lets it get that far.
	probation = 1
	// maxStartSigma is the largest standard deviation of a pose from markers with which a lost camera counts as found.
	maxStartSigma = 0.04
)

// follow returns a frame's location, from the odometry or else from the anchor alone.
func (l *Locator) follow(frame *image.Gray, moment Moment) Location {
	l.keyframe, l.sheets.sightings = nil, l.sheets.sightings[:0]
	var byAnchor Location
	searched := l.finder != nil && (!l.odometry.Running() || moment.Time < l.trustedFrom)
	if searched {
		byAnchor = l.finder.locate(frame, moment)
		byAnchor.Located = byAnchor.Located && (!l.learnt || byAnchor.Sigma < maxStartSigma)
	} else if l.finder != nil {
		l.finder.rest()
	}
	if !l.located && !byAnchor.Located && moment.Known == nil {
		return l.unlocated(byAnchor)
	}
	if byAnchor.Located && !l.learnt && !l.odometry.Running() {
		l.setOptics(l.firstCamera(l.shape))
	}
	estimate := l.estimate(frame, moment, byAnchor)
	if estimate.Located && l.sheets.anchorMoves(l.odometry, estimate) {
		// The map and the anchor no longer agree, and the anchor is what the scene stands on.
		l.odometry.Forget()
		l.sheets.forget()
		estimate, l.learnt = odometry.Estimate{}, false
		if !searched {
			byAnchor = l.finder.locate(frame, moment)
		}
	}
	switch {
	case moment.Known != nil:
		location := l.location(estimate)
		location.Located, location.Pose = true, l.easing.jump(moment.Time, *moment.Known, estimate)
		return location
	case byAnchor.Located && (!estimate.Located || moment.Time < l.trustedFrom):
		l.easing.jump(moment.Time, byAnchor.Pose, estimate)
		return byAnchor
	case !estimate.Located:
		return l.unlocated(byAnchor)
	}
	l.learnt = true
	location := l.location(estimate)
	location.Pose = l.easing.ease(moment.Time, estimate)
	return location
}

// estimate takes a frame through the odometry, which it starts if need be.
func (l *Locator) estimate(frame *image.Gray, moment Moment, byAnchor Location) odometry.Estimate {
	haste := min(max(moment.Haste, 0), 1)
	node := l.odometry.Follow(frame, moment.Time, haste)
	l.sheets.begin(frame, l.camera(), haste)
	if node == nil {
		node = l.start(moment, byAnchor)
	}
	if node == nil {
		return odometry.Estimate{}
	}
	if pose, astray := l.sheets.measure(l.odometry, node); astray {
		l.sheets.measure(l.odometry, l.odometry.Start(pose))
	}
	if moment.Known != nil {
		l.odometry.Know(motion.Pose{Position: moment.Known.Position, Rotation: moment.Known.Rotation.Unit()})
	} else if l.odometry.Unconfirmed() && len(l.sheets.sightings) == 0 {
		l.odometry.Stop()
	}
	l.sheets.show(l.odometry)
	estimate := l.odometry.Finish()
	l.keyframe = estimate.Keyframe
	return estimate
}

// start starts the odometry from whatever gives a pose in this frame, and returns the frame's node or nil.
func (l *Locator) start(moment Moment, byAnchor Location) *graph.Node {
	switch {
	case moment.Known != nil:
		return l.odometry.Start(motion.Pose{Position: moment.Known.Position, Rotation: moment.Known.Rotation.Unit()})
	case byAnchor.Located:
		if !l.learnt {
			l.trustedFrom = moment.Time + probation
		}
		return l.odometry.Start(byAnchor.Pose)
	}
	if pose, ok := l.sheets.placeCamera(); ok {
		return l.odometry.Start(pose)
	}
	return nil
}

// location describes an estimate of the odometry.
func (l *Locator) location(e odometry.Estimate) Location {
	camera := l.camera()
	location := Location{Located: true, Pose: e.Pose, Sigma: e.Sigma, Features: e.Features, Pinhole: pinhole(camera, nil)}
	squares, count := e.Residual*e.Residual*float64(e.Features), e.Features
	for _, s := range l.sheets.sightings {
		if !e.Located {
			break
		}
		misfit := l.odometry.Misfit(s.sheet.landmark, e.Node, s.corners)
		squares, count, location.Markers = squares+misfit*misfit*float64(len(s.corners)), count+len(s.corners), location.Markers+len(s.fit.seen)
	}
	location.Residual = math.Sqrt(squares / float64(max(count, 1)))
	if l.shape.camera == (Camera{}) && l.odometry.FocalSigma() < 0.01 {
		location.Remember = camera.Fx / float64(max(camera.Width, camera.Height))
	}
	return location
}

// unlocated describes a frame that has no pose. byAnchor is the finder's result, or zero.
func (l *Locator) unlocated(byAnchor Location) Location {
	location := Location{Pinhole: byAnchor.Pinhole, Remember: byAnchor.Remember, OtherIDs: byAnchor.OtherIDs}
	if l.learnt || location.Pinhole == (Camera{}) {
		location.Pinhole = pinhole(l.camera(), nil)
	}
	return location
}
