package survey

import (
	"cmp"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
)

// copyLeg returns a model of each part of a leg that shows a sheet. Each visit to a sheet is a body.
func (c copier) copyLeg(leg *Leg) []*model {
	m, copies := new(model), map[*graph.Node]*frame{}
	for i := range leg.Pictures {
		f := c.newFrame(&leg.Pictures[i])
		m.frames, copies[leg.Pictures[i].Node] = append(m.frames, f), f
	}
	for _, link := range leg.History.Links() {
		if link != nil && copies[link.From] != nil && copies[link.To] != nil {
			copies[link.To].link = &graph.Link{From: copies[link.From].Node, To: copies[link.To].Node, IMU: link.IMU, Jitter: link.Jitter}
		}
	}
	for feature := range leg.History.Features {
		feature.Sights = slices.DeleteFunc(feature.Sights, func(s graph.Sight) bool { return copies[s.Node] == nil })
		if copies[feature.Host] == nil || len(feature.Sights) < minSights {
			continue
		}
		feature.Host = copies[feature.Host].Node
		for i := range feature.Sights {
			feature.Sights[i].Node = copies[feature.Sights[i].Node].Node
		}
		m.features = append(m.features, &feature)
	}
	m.distrustSheets()
	parts := m.parts()
	for _, part := range parts {
		part.takeLinks()
		part.findVisits()
	}
	return slices.DeleteFunc(parts, func(part *model) bool { return len(part.bodies) == 0 })
}

// findVisits makes a body of each short run of views that show a sheet in one place.
func (m *model) findVisits() {
	// A sheet that is moved while it is in view spoils only one visit, and shows in those before and after.
	const longest = 2.5
	var open []*body
	for _, f := range m.frames {
		open = slices.DeleteFunc(open, func(b *body) bool { return f.link == nil || f.Time > b.views[0].frame.Time+longest })
		for _, v := range f.views {
			i := slices.IndexFunc(open, func(b *body) bool {
				last := b.views[len(b.views)-1]
				return b.pattern == v.Pattern && last.frame != f && v.follows(last)
			})
			if i < 0 {
				open = append(open, m.newBody(v.inRoom(), v))
			} else {
				open[i].take(v)
			}
		}
	}
	for _, b := range m.bodies {
		b.seat()
	}
}

// follows reports whether a view shows its sheet about where an earlier one did. The distance is far less sure than the
// direction, most of all while the sheet's size is not known.
func (v *view) follows(earlier *view) bool {
	expected, seen := v.frame.Inverse().Apply(earlier.inRoom().Position), v.Poses[0].Position
	step := v.frame.Position.Dist(earlier.frame.Position)
	return expected.Unit().Dist(seen.Unit())*seen.Len() < 0.02+0.01*seen.Len()+step/2 && math.Abs(expected.Len()-seen.Len()) < 0.1*seen.Len()+step/2
}

// join moves another model into this one, by a sheet that both have seen. It reports false if there is none. Of several,
// it takes the one by which most of the others agree, since a sheet may hang twice.
func (m *model) join(other *model) bool {
	var pairs [][2]*body
	for _, ours := range m.byPattern() {
		for _, theirs := range other.byPattern() {
			if ours[0].pattern == theirs[0].pattern {
				pairs = append(pairs, [2]*body{ours[0], theirs[0]})
			}
		}
	}
	if len(pairs) == 0 {
		return false
	}
	shift := func(pair [2]*body) motion.Pose { return pair[0].Mul(pair[1].Inverse()) }
	merit := func(pair [2]*body) float64 {
		// The weight only decides a tie.
		merit := math.Tanh(min(pair[0].weight(), pair[1].weight())/100) / 2
		for _, check := range pairs {
			if shift(pair).Apply(check[1].Position).Dist(check[0].Position) < 0.1+0.1*check[0].Position.Dist(pair[0].Position) {
				merit++
			}
		}
		return merit
	}
	best := slices.MaxFunc(pairs, func(a, b [2]*body) int { return cmp.Compare(merit(a), merit(b)) })
	other.transform(1, shift(best))
	best[0].take(best[1].views...)
	m.frames, m.links = append(m.frames, other.frames...), append(m.links, other.links...)
	m.features, m.bodies = append(m.features, other.features...), append(m.bodies, other.bodies...)
	m.sweep()
	return true
}
