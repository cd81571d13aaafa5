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
}

// guessedScaleError is how far a scale from guessed depths may be off, as a share.
const guessedScaleError = 0.25

// watchScale updates the doubt about the position that comes from a broken scale. It follows a step of the whole window.
func (o *Odometry) watchScale() {
	s, linked := &o.scale, 0
	for _, t := range o.tracks {
		if t.mark.scaled {
			linked++
		}
	}
	given := o.inertial || o.now.known() || slices.ContainsFunc(o.sighted, func(s *Sheet) bool { return s.sized })
	broken := !given && linked < minTracks/2
	switch {
	case broken && !s.broken:
		s.from, s.before = o.last.Position, o.trust.unscaled
	case !broken && s.broken && !given:
		// Features from before the break are back, and they place the camera too.
		o.trust.unscaled = s.before
	case !broken && s.broken && !o.inertial:
		o.window.stretch(s.from, guessedScaleError)
	}
	s.broken = broken
	if s.broken {
		o.trust.unscaled = s.before + guessedScaleError*o.now.Position.Dist(s.from)
		return
	}
	if slices.ContainsFunc(o.sighted, func(s *Sheet) bool { return s.listed }) {
		o.trust.unscaled = 0
	}
	for _, t := range o.tracks {
		t.mark.scaled = t.mark.scaled || t.mark.depthSigma < t.mark.InverseDepth/4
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
