package tracker

import (
	"image"
	"math"

	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/odometry"
)

const (
	// probation is for how many seconds the odometry must agree with the anchor before its poses are used. An anchor
	// that is carried about never lets it get that far.
	probation = 1
	// maxStartSigma is the largest standard deviation of a pose from markers with which a lost camera counts as found.
	maxStartSigma = 0.04
	// nearSigma is the standard deviation below which the sheet at the origin places the camera by itself.
	nearSigma = 0.0015
)

// follow returns a frame's location, from the odometry or else from the anchor alone.
func (l *Locator) follow(frame *image.Gray, moment Moment) Location {
	l.sheets.sightings = l.sheets.sightings[:0]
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
	// The anchor alone is as exact as the odometry while it is near, and follows at once if it is moved.
	sigma := l.sheets.homeSigma()
	l.near = sigma < nearSigma || l.near && sigma < 2*nearSigma
	switch {
	case moment.Known != nil:
		location := l.location(estimate)
		location.Pose = moment.known()
		l.easing = easing{}
		return l.easing.byAnchor(moment.Time, location, estimate)
	case (l.near || moment.Time < l.trustedFrom || !estimate.Located) && l.sureOf(search.location):
		search.location.Features = estimate.Features
		return l.easing.byAnchor(moment.Time, search.location, estimate)
	case estimate.Located:
		l.learnt = true
		return l.easing.byOdometry(moment.Time, l.location(estimate), estimate)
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

// tracker returns the finder's tracker if that has found the anchor in this frame, and otherwise nil.
func (s *anchorSearch) tracker() *Tracker {
	if s.location.Located {
		return s.finder.tracker
	}
	return nil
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
	l.sheets.frame = frame
	node := l.odometry.Follow(frame, moment.Time, haste)
	l.sheets.begin(l.camera(), haste, l.odometry.Idle())
	if l.near || moment.Time < l.trustedFrom {
		search.result()
	}
	l.sheets.anchor = search.tracker()
	if node != nil {
		if pose, astray := l.sheets.measure(l.odometry, node); astray {
			l.sheets.measure(l.odometry, l.odometry.Restart(pose))
		}
	}
	if node == nil || l.odometry.Blind() && len(l.sheets.sightings) == 0 && moment.Known == nil {
		if started := l.start(moment, search); started != nil {
			l.sheets.anchor = search.tracker()
			l.sheets.measure(l.odometry, started)
		}
	}
	if !l.odometry.Running() {
		return odometry.Estimate{}
	}
	if moment.Known != nil {
		l.odometry.Know(moment.known())
	} else if l.odometry.Unconfirmed() && len(l.sheets.sightings) == 0 {
		l.odometry.Stop()
	}
	l.sheets.show(l.odometry)
	estimate := l.odometry.Finish()
	l.keyframe = estimate.Keyframe
	return estimate
}

// checkAnchor compares an estimate with the anchor, which is what the scene stands on. If the anchor has moved or the lens
// has zoomed, the map is forgotten, and the estimate is cleared.
func (l *Locator) checkAnchor(estimate *odometry.Estimate, search *anchorSearch) {
	const zoom = 0.08
	focal := search.location.Remember
	zoomed := focal > 0 && math.Abs(l.focal()/focal-1) > zoom && !l.sheets.surveying
	if l.sheets.anchorMoves(l.odometry, *estimate) || zoomed {
		search.result()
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
		return l.odometry.Start(moment.known())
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
			// The pose was given, and the odometry has failed in this frame.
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
