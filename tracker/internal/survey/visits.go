package survey

import (
	"cmp"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/six"
)

// understated is the factor by which the adjustment's standard deviations are too small, since it takes all errors to be
// independent. It is from rendered rooms.
const understated = 2

// settleWalk adjusts a model whose bodies are visits, and merges those that are of one print in one place.
func (m *model) settleWalk() {
	m.narrow()
	m.origin = slices.MaxFunc(m.bodies, func(a, b *body) int { return cmp.Compare(a.weight(), b.weight()) })
	for _, b := range m.bodies {
		b.unsized = true
	}
	// The odometry left each keyframe where it then believed it to be. So at first, good features are far off too.
	m.featureNoise = 8
	m.adjust(12)
	m.pruneFeatures(12)
	m.adjust(4)
	m.checkLens()
	m.compareSizes(m.adjust(1))
	m.adjust(12)
	m.pruneFeatures(5)
	m.pruneViews(math.Inf(1))
	m.adjust(4)
	m.mergeVisits()
	m.adjust(6)
}

// mergeVisits merges each visit into the best seen one that is in the same place.
//
// Each merge takes out drift, which might otherwise hide that another sheet has moved. So the model is adjusted again
// after each sheet that had drifted.
func (m *model) mergeVisits() {
	// A visit that agrees with no other must have this many views to count as a place of its own.
	const convincing, noticeable = 3, 0.01
	for _, visits := range m.byPattern() {
		places, merged, drifted := visits[:1:1], map[*body][]*body{}, false
		for _, b := range visits[1:] {
			nearest, least := places[0], math.Inf(1)
			for _, place := range places {
				if d := m.separation(place, b); d < least {
					nearest, least = place, d
				}
			}
			if least < 1 {
				merged[nearest] = append(merged[nearest], b)
				drifted = drifted || len(b.views) >= convincing && b.Position.Dist(nearest.Position) > noticeable
			} else {
				places = append(places, b)
			}
		}
		for i, place := range places {
			for _, b := range merged[place] {
				place.take(b.views...)
				if b == m.origin {
					m.origin = place
				}
			}
			for i > 0 && place != m.origin && len(place.views) > 0 && len(place.views) < convincing {
				place.views[0].leave()
			}
		}
		if drifted {
			m.sweep()
			m.adjust(4)
		}
	}
	m.sweep()
}

// blindBetween reports whether the camera was nearly blind, with no IMU, at some time between two visits, and no body that
// was seen both before and after has made that good.
func (m *model) blindBetween(a, b *body) bool {
	p, _ := a.span()
	q, _ := b.span()
	return slices.ContainsFunc(m.problem.Links, func(link *graph.Link) bool {
		time := link.To.Time
		return link.IMU == nil && time > min(p, q) && time < max(p, q) && !slices.ContainsFunc(m.bodies, func(other *body) bool {
			from, until := other.span()
			return from < time && time < until
		})
	})
}

// separation returns how far apart two visits are, as a multiple of what the errors of the survey can explain.
func (m *model) separation(a, b *body) float64 {
	// limit is in standard deviations. No drift is as large as farthest metres.
	const limit, farthest = 5, 1.5
	together := func(v *view) bool {
		return slices.ContainsFunc(v.frame.views, func(w *view) bool { return w.body == b })
	}
	if a.Position.Dist(b.Position) > farthest || slices.ContainsFunc(a.views, together) {
		return math.Inf(1)
	}
	// A lens that is not quite as calibrated, or paper that is not flat, gives errors that the covariance does not show.
	distance := max(a.nearest().distance(), b.nearest().distance())
	turn, shift := 0.002*distance/a.pattern.radius(), 0.002+0.002*distance
	if len(a.nearest().Poses) > 1 || len(b.nearest().Poses) > 1 {
		turn = 1
	}
	off := six.Motion(a.Rotation.Mul(b.Rotation.Inverse()).Log(), a.Position.Sub(b.Position))
	if plain := math.Hypot(off.Turn().Len()/turn, off.Shift().Len()/shift) / limit; plain < 0.5 {
		return plain
	}
	if m.blindBetween(a, b) {
		// A few features may all be wrong together.
		turn, shift = turn+0.02, shift+0.04
	}
	var covariance six.Matrix
	for i, row := range m.problem.Difference(&a.Pose, &b.Pose) {
		covariance[i] = covariance[i].Plus(understated*understated, six.Vector(row))
	}
	for i := range 3 {
		covariance[i][i] += turn * turn
		covariance[3+i][3+i] += shift * shift
	}
	information, _ := covariance.Inverse()
	return math.Sqrt(off.Dot(information.Apply(off))) / limit
}
