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
	search := anchorSearch{finder: l.finder, frame: frame, moment: moment}
	defer search.end()
	if !l.learnt && !l.odometry.Running() {
		if search.result().Located && moment.Time < l.carriedUntil {
			return search.location
		}
		if search.location.Located {
			l.setOptics(l.firstCamera(l.shape))
		} else if !l.located && moment.Known == nil {
			return l.unlocated(search.location)
		}
	}
	estimate := l.estimate(frame, moment, &search)
	if estimate.Node != nil {
		l.checkAnchor(&estimate, &search)
	}
	switch {
	case moment.Known != nil:
		location := l.location(estimate)
		location.Pose = l.easing.jump(moment.Time, *moment.Known, estimate)
		return location
	case moment.Time < l.trustedFrom && l.sureOf(search.result()):
		l.easing.jump(moment.Time, search.location.Pose, estimate)
		return search.location
	case estimate.Located:
		l.learnt = true
		location := l.location(estimate)
		location.Pose = l.easing.ease(moment.Time, estimate)
		return location
	case l.sureOf(search.location):
		return search.location
	}
	return l.unlocated(search.location)
}

// anchorSearch runs an [anchorFinder] on one frame, but only if its result is asked for. finder may be nil.
type anchorSearch struct {
	finder   *anchorFinder
	frame    *image.Gray
	moment   Moment
	done     bool
	location Location
}

func (s *anchorSearch) result() Location {
	if !s.done && s.finder != nil {
		s.done, s.location = true, s.finder.locate(s.frame, s.moment)
	}
	return s.location
}

func (s *anchorSearch) end() {
	if !s.done && s.finder != nil {
		s.finder.rest()
	}
}

// sureOf reports whether to use a location from the anchor alone. A distant anchor is better than nothing at first,
// but not once the odometry has something better to wait for.
func (l *Locator) sureOf(byAnchor Location) bool {
	return byAnchor.Located && (!l.learnt || byAnchor.Sigma < maxStartSigma)
}

// estimate takes a frame through the odometry, which it starts if need be.
func (l *Locator) estimate(frame *image.Gray, moment Moment, search *anchorSearch) odometry.Estimate {
	haste := min(max(moment.Haste, 0), 1)
	node := l.odometry.Follow(frame, moment.Time, haste)
	l.sheets.begin(frame, l.camera(), haste, l.odometry.Idle())
	if node != nil {
		if pose, astray := l.sheets.measure(l.odometry, node); astray {
			l.sheets.measure(l.odometry, l.odometry.Start(pose))
		}
	}
	if node == nil || l.odometry.Blind() && len(l.sheets.sightings) == 0 && moment.Known == nil {
		if started := l.start(moment, search); started != nil {
			l.sheets.measure(l.odometry, started)
		}
	}
	if !l.odometry.Running() {
		return odometry.Estimate{}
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

// checkAnchor compares an estimate with the anchor, which is what the scene stands on. If they differ a little, the
// anchor alone gives the pose for a while. If the anchor has moved or the lens has zoomed, the map is forgotten, and the
// estimate is cleared.
func (l *Locator) checkAnchor(estimate *odometry.Estimate, search *anchorSearch) {
	const zoomed = 0.05
	differs, moves := l.sheets.compare(l.odometry, *estimate)
	if differs {
		l.trustedFrom = max(l.trustedFrom, l.time+probation/2.0)
		if focal := search.result().Remember; focal > 0 && l.learnt && !l.sheets.surveying {
			moves = moves || math.Abs(l.focal()/focal-1) > zoomed
		}
	}
	if moves {
		l.odometry.Forget()
		l.sheets.forget()
		if !l.learnt && l.time < l.movedAt+2*probation {
			l.carriedUntil = l.time + probation
		}
		l.movedAt = l.time
		*estimate, l.learnt, l.trustedFrom = odometry.Estimate{}, false, l.time+probation
	}
}

// focal returns the odometry's focal length as a multiple of the frames' long side.
func (l *Locator) focal() float64 {
	return l.camera().Fx / float64(max(l.optics.Width, l.optics.Height))
}

// start starts the odometry from whatever gives a pose in this frame, and returns the frame's node or nil.
func (l *Locator) start(moment Moment, search *anchorSearch) *graph.Node {
	switch {
	case moment.Known != nil:
		return l.odometry.Start(motion.Pose{Position: moment.Known.Position, Rotation: moment.Known.Rotation.Unit()})
	case l.sureOf(search.result()):
		if !l.learnt {
			l.trustedFrom = moment.Time + probation
		}
		return l.odometry.Start(search.location.Pose)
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
		if e.Node == nil {
			break
		}
		misfit := l.odometry.Misfit(s.sheet.landmark, e.Node, s.corners)
		squares, count, location.Markers = squares+misfit*misfit*float64(len(s.corners)), count+len(s.corners), location.Markers+len(s.fit.seen)
	}
	location.Residual = math.Sqrt(squares / float64(max(count, 1)))
	if l.odometry.KnowsFocal() {
		location.Remember = l.focal()
	} else if l.finder != nil {
		location.Remember = l.finder.lens.Settled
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
