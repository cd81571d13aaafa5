package odometry

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
)

// scaleWatch follows whether the scale is still known.
//
// With no IMU, the scale passes from the sheets to the features' depths, and from those to the depths of later features. If
// that chain breaks, as in a turn on the spot, the next steps are measured by guessed depths. The window's covariance does
// not show this for long, because the depths that those steps measure look as sure as any.
type scaleWatch struct {
	broken bool
	// from is where the camera was when the chain broke, and before is the doubt that earlier breaks have left.
	from   motion.Vec3
	before float64
	// facing is the camera's direction when it was last looked at, and turned is how far that has gone since the break.
	facing motion.Vec3
	turned float64
}

// A hand's tremor still carries the scale roughly from one view to the next, so its error is small until the camera has turned
// away from all that it saw at the break.
// These are shares: at the break, for a turn of one radian, and at most.
const freshScaleError, scaleErrorByTurn, guessedScaleError = 0.03, 0.2, 0.35

// In a turn of more than fastTurn radians a second, blur and the rolling shutter can pass for moving. Depths then seem to be
// measured, but carry no scale.
const fastTurn = 2

// watchScale updates the doubt about the position that comes from a broken scale. It follows a step of the whole window.
func (o *Odometry) watchScale() {
	s, linked := &o.scale, 0
	for _, t := range o.tracks {
		if t.mark.scaled {
			linked++
		}
	}
	given := o.inertial || o.now.known() || slices.ContainsFunc(o.sighted, func(s *Sheet) bool { return s.sized })
	// A few features keep the chain going, but it takes more to mend it once the position is in doubt.
	broken := !given && (linked < minTracks/2 || s.broken && o.trust.unscaled > maxUnscaled/2 && linked < 3*minTracks)
	switch {
	case broken && !s.broken:
		*s = scaleWatch{from: o.last.Position, before: o.trust.unscaled, facing: forwards(o.now.Node)}
	case !broken && s.broken && !given:
		// Features from before the break are back, and they place the camera too.
		o.trust.unscaled = s.before
		o.window.stretch(s.from, guessedScaleError)
	case !broken && s.broken && !o.inertial:
		o.window.stretch(s.from, guessedScaleError)
	}
	s.broken = broken
	if s.broken {
		if slices.ContainsFunc(o.window.keyframes, func(k *view) bool { return k.Turning.Len() > fastTurn }) {
			s.turned = math.Pi
		}
		// Once the camera walks, depths are measured again, and carry on the scale that they were given.
		if step := forwards(o.now.Node).Dist(s.facing); step > 0.1 && o.measuredTracks() < 2*minTracks {
			s.facing, s.turned = forwards(o.now.Node), s.turned+step
		}
		o.trust.unscaled = s.before + min(freshScaleError+scaleErrorByTurn*s.turned*s.turned, guessedScaleError)*o.now.Position.Dist(s.from)
		return
	}
	if slices.ContainsFunc(o.sighted, func(s *Sheet) bool { return s.listed }) {
		o.trust.unscaled = 0
	}
	for _, t := range o.tracks {
		m := t.mark
		calm := given || max(o.now.Turning.Len(), m.Host.Turning.Len()) < fastTurn
		m.scaled = m.scaled || calm && m.depthSigma < m.InverseDepth/4
	}
}

// unscaledDoubt returns the doubt about a pose from some features, if their depths were not measured at a known scale. It
// grows with the distance from the nearest of their hosts.
func unscaledDoubt(found []*track, node *graph.Node) float64 {
	doubt, scaled := math.Inf(1), 0
	for _, t := range found {
		v := t.mark.view
		if t.mark.scaled {
			scaled++
		}
		doubt = min(doubt, v.unscaled+guessedScaleError*v.Position.Dist(node.Position))
	}
	if scaled >= minTracks {
		return found[0].mark.view.unscaled
	}
	return doubt
}
