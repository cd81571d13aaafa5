package survey

import (
	"cmp"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
)

// astray is the misfit from which on a view is not of a body, as a share of the sheet's radius in the picture.
const astray = 0.25

// miss returns a view's misfit for a sheet at a node, as a share of astray, and at most 1.
func (v *view) miss(sheet *graph.Node) float64 {
	pixels, _ := v.misfit(sheet)
	return min(pixels/(astray*v.frame.focal()*v.Pattern.radius()/v.distance()), 1)
}

// seat gives a body the pose that fits all its views best, of those that it has and that its views suggest. One view may
// leave the tilt open, but two from different sides agree on only one. It reports whether the tilt has changed.
func (b *body) seat() (flipped bool) {
	const tried = 12
	cost := func() (sum float64) {
		for _, v := range b.views {
			sum += v.miss(b.Node)
		}
		return sum
	}
	before := b.Pose.Pose
	best, least := before, cost()
	for i := 0; i < len(b.views); i += len(b.views)/tried + 1 {
		for _, pose := range b.views[i].Poses {
			pose.Position = pose.Position.Scale(math.Exp(b.Scale.Values[0]))
			b.Pose.Pose = b.views[i].frame.Mul(pose)
			if c := cost(); c < least {
				best, least = b.Pose.Pose, c
			}
		}
	}
	b.Pose.Pose = best
	return best.Rotation.Angle(before.Rotation) > 0.1
}

// addPhotos places as many photos as can be joined to the model, and returns the others. An empty model starts with
// the photo that shows most.
//
// As in incremental structure from motion, the next photo is always the one that shows most of what is known, and the
// whole is adjusted each time that it has grown by a share.
func (m *model) addPhotos(photos []*frame) (rest []*frame) {
	rest = slices.Clone(photos)
	for adjusted := 0; len(rest) > 0; {
		known := map[*Pattern]bool{}
		for _, b := range m.bodies {
			known[b.pattern] = true
		}
		shown := func(f *frame) (sum float64) {
			for _, v := range f.views {
				if known[v.Pattern] || len(known) == 0 {
					sum += math.Sqrt(v.Pattern.radius()/v.distance()) / float64(len(v.Poses))
				}
			}
			return sum
		}
		next := slices.MaxFunc(rest, func(a, b *frame) int { return cmp.Compare(shown(a), shown(b)) })
		if shown(next) == 0 {
			break
		}
		rest, m.frames = slices.DeleteFunc(rest, func(f *frame) bool { return f == next }), append(m.frames, next)
		m.place(next)
		m.assign(next)
		m.origin = cmp.Or(m.origin, m.bodies[0])
		if len(m.frames) > adjusted+adjusted/4 {
			adjusted = len(m.frames)
			m.adjust(4)
		}
	}
	if len(rest) < len(photos) {
		m.settlePhotos()
	}
	return rest
}

// match returns the body that a view fits best, and its miss. That is nil and 1 if it fits none.
func (m *model) match(v *view) (best *body, least float64) {
	least = 1
	for _, b := range m.bodies {
		if b.pattern != v.Pattern || slices.ContainsFunc(v.frame.views, func(w *view) bool { return w != v && w.body == b }) {
			continue
		}
		// A body whose tilt is still wrong must not turn away the view that would correct it.
		tilted := &graph.Node{Pose: graph.Pose{Pose: motion.Pose{Position: b.Position, Rotation: v.inRoom().Rotation}}, Scale: b.Scale}
		miss := v.miss(b.Node)
		if miss == 1 && len(b.views) < 3 {
			miss = (1 + v.miss(tilted)) / 2
		}
		if miss < least {
			best, least = b, miss
		}
	}
	return best, least
}

// place gives a photo the pose that fits the known bodies best. As in RANSAC, each view of one proposes its poses, and
// each of those is then fitted to all the views.
func (m *model) place(f *frame) {
	const tried = 6
	var matches []graph.Match
	var starts []motion.Pose
	for _, v := range slices.SortedStableFunc(slices.Values(f.views), func(a, b *view) int { return cmp.Compare(a.distance(), b.distance()) }) {
		for _, b := range m.bodies {
			// A body that only this photo shows says nothing about it.
			if b.pattern != v.Pattern || len(b.views) == 1 && b.views[0].frame == f {
				continue
			}
			for _, pose := range v.Poses {
				starts = append(starts, b.Mul(pose.Inverse()))
			}
			for i, corner := range v.Corners {
				landmark := &graph.Landmark{Host: b.Node, Rigid: true, Point: b.pattern.Points[corner.Index]}
				matches = append(matches, graph.Match{Landmark: landmark, Spot: v.sights[i].Spot, Sigma: 1 / f.focal(), Vote: 1})
			}
		}
	}
	best, least := f.Pose.Pose, math.Inf(1)
	for _, start := range append([]motion.Pose{best}, starts[:min(len(starts), 2*tried)]...) {
		f.Pose.Pose = start
		graph.Resect(f.Node, matches, f.Pose.Pose, 1, 1, 80)
		var cost float64
		for _, match := range matches {
			cost += math.Log(1 + min(match.Misfit*match.Misfit, 1e4))
		}
		if cost < least {
			best, least = f.Pose.Pose, cost
		}
	}
	f.Pose.Pose = best
}

// assign gives each of a placed photo's views to the body that it fits, or else to a new one.
func (m *model) assign(f *frame) {
	for _, v := range f.views {
		if b, _ := m.match(v); b != nil {
			b.take(v)
			b.seat()
		} else {
			m.newBody(v.inRoom(), v)
		}
	}
}

// settlePhotos revises the early choices, now that all photos are in: each body's tilt, each photo's pose, and which
// views are of one body.
func (m *model) settlePhotos() {
	const rounds = 4
	for range rounds {
		m.adjust(15)
		changed := m.mergeCopies()
		for _, b := range m.bodies {
			changed = b.seat() || changed
		}
		for _, f := range m.frames {
			if f.photo {
				before := f.Rotation
				m.place(f)
				changed = changed || f.Rotation.Angle(before) > 0.1
			}
		}
		if !changed {
			break
		}
	}
	m.adjust(15)
	if len(m.features) == 0 {
		m.checkLens()
	}
}

// mergeCopies merges the bodies of a pattern that only the drift along a chain of photos has kept apart. It reports
// whether there were any.
func (m *model) mergeCopies() (merged bool) {
	for _, copies := range m.byPattern() {
		for _, b := range copies[1:] {
			if m.separation(copies[0], b) < 1 {
				copies[0].take(b.views...)
				merged = true
			}
		}
		if slices.Contains(copies, m.origin) && len(m.origin.views) == 0 {
			m.origin = copies[0]
		}
	}
	m.sweep()
	return merged
}
