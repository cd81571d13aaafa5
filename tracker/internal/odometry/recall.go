package odometry

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

// visible returns where a feature should be in a frame, and reports whether its patch can be matched there.
func (o *Odometry) visible(m *mark, node *graph.Node) (at plane.Point, warp plane.Matrix, ok bool) {
	at = plane.Point{X: float64(o.optics.Width) / 2, Y: float64(o.optics.Height) / 2}
	// The first round finds the row, and so the moment at which the shutter passes.
	for round := range 2 {
		at, warp, ok = o.expect(m, node, at)
		if !ok || !o.optics.inside(at, float64(18*round-10)*o.picture.Pixel()) {
			return at, warp, false
		}
	}
	least, greatest := o.stretches(m, warp)
	// A surface looks too different from another side.
	const sideways = 0.8
	point := m.Position()
	return at, warp, least > 0.6 && greatest < 1.7 && point.Sub(node.Position).Unit().Dot(point.Sub(m.Host.Position).Unit()) > sideways
}

// find looks for a feature within reach pixels of a place. It returns a track that has not begun, or nil.
func (o *Odometry) find(m *mark, at plane.Point, warp plane.Matrix, reach float64) *track {
	if reach > 2*o.picture.Pixel() {
		var ok bool
		at, ok = m.patch.Search(o.picture, at, warp, reach)
		if !ok {
			return nil
		}
	}
	t := o.newTrack(m)
	if t != nil && !o.align(t, at, warp, plane.Scaling(1)) {
		o.discard(t)
		return nil
	}
	return t
}

// refind looks for the window's features that should be in view but are not followed: those that were hidden, were
// blurred, or had left the picture.
func (o *Odometry) refind() {
	followed, now := o.followed(), o.now
	budget, reach, pause := int(30-20*o.haste), 0.0, 0.25
	blind := followed < minTracks
	if blind {
		budget, reach, pause = 2*budget, 14*o.picture.Pixel(), 0.05
	}
	o.coverTracks()
	var found []*track
	for v := range o.window.residents {
		for _, m := range v.marks {
			if m.Rigid || budget == 0 || followed+len(found) > o.wantedTracks()*5/4 {
				break
			}
			if m.track != nil && m.track.found || m.found == 0 || m.faults >= maxFaults || now.Time < m.retry {
				continue
			}
			at, warp, ok := o.visible(m, now.Node)
			if !ok || o.cover.taken(at) {
				continue
			}
			budget--
			if t := o.find(m, at, warp, reach); t != nil {
				found = append(found, t)
			} else {
				m.retry = now.Time + pause
			}
		}
	}
	o.adopt(found, blind)
}

// adopt begins those of some tracks that fit the present pose. With refit, it first fits the pose to them, and then
// begins none unless enough agree.
func (o *Odometry) adopt(found []*track, refit bool) {
	pose := o.now.Pose.Pose
	agreeing := o.agree(found, o.now.Node, refit)
	if refit && len(agreeing) < max(minTracks+2, len(found)/2) {
		o.now.Pose.Pose = pose
		for _, t := range agreeing {
			o.discard(t)
		}
		return
	}
	for _, t := range agreeing {
		if old := t.mark.track; old != nil {
			o.end(old)
		}
		o.begin(t)
	}
	o.sweepTracks()
}

// agree returns those of some tracks that fit a node's pose, and discards the others. With refit, it first fits the pose
// to them.
func (o *Odometry) agree(found []*track, node *graph.Node, refit bool) (agreeing []*track) {
	o.matches = o.matches[:0]
	for _, t := range found {
		o.matches = append(o.matches, o.match(t))
	}
	if refit {
		graph.Resect(node, o.matches, node.Pose.Pose, 0.03, 0.03, 20)
	} else {
		graph.Judge(node, o.matches)
	}
	for i, t := range found {
		if o.matches[i].Misfit < outlier-1 {
			agreeing = append(agreeing, t)
		} else {
			t.mark.retry = o.now.Time + 0.25
			o.discard(t)
		}
	}
	return agreeing
}

// recall brings back the stored view that has most to offer in the present frame, if it is really there.
func (o *Odometry) recall() {
	if o.followed() < minTracks && !o.inertial || o.clock.frames%(2+int(4*o.haste)) != 0 {
		return
	}
	guests, weakest := 0, math.MaxInt
	for _, g := range o.window.guests {
		if g.sheet == nil {
			guests, weakest = guests+1, min(weakest, g.tracked)
		}
	}
	best, most := (*view)(nil), float64(minTracks+2)
	if guests >= maxGuests {
		most = max(most, 2*float64(weakest))
	}
	for _, v := range o.atlas {
		if v.resident || o.now.Time < v.retry || guests > maxGuests {
			continue
		}
		// A view that is placed better than the camera removes drift. Another only spares new features.
		worth := o.shown(v, o.now.Node)
		if worth >= minTracks+2 && o.outranks(v) {
			worth *= 3
		}
		if worth > most {
			best, most = v, worth
		}
	}
	if best == nil {
		return
	}
	best.retry = o.now.Time + 0.5
	seenFrom := o.now.Clone(o.camera)
	reach := o.optics.focal() * (0.005 + 2*spread(o.trust.sigmas)*o.nearness)
	found, tried := o.probe(best, seenFrom, reach)
	found = o.agree(found, seenFrom, true)
	if len(found) < max(minTracks, tried/3) {
		for _, t := range found {
			o.discard(t)
		}
		return
	}
	// The view starts where the present frame sees it. Its belief then pulls the whole window along.
	// The view removes drift only as far as its features fix the pose. The window's own poses suffer from the same noise.
	outranks, link := o.outranks(best), o.looseness(found, seenFrom)/max(o.noise, 1)
	o.window.admit(best, o.now.Position, o.trust.sigmas, link/2)
	if outranks && o.now.Position.Dist(seenFrom.Position) > link {
		// The window may have drifted more than it knows, and the view that is placed better is to win.
		turn, shift := o.now.Rotation.Angle(seenFrom.Rotation)/2, o.now.Position.Dist(seenFrom.Position)/2
		o.window.drift(o.now.Position, [6]float64{turn, turn, turn, shift, shift, shift})
	}
	best.Pose.Pose = o.now.Pose.Mul(seenFrom.Inverse()).Mul(best.Pose.Pose)
	o.replace(found)
	o.unsettled = true
}

// outranks reports whether a stored view is placed better than the camera. Where the two are about as sure, the order in
// which views were made decides, since each later one took its pose from those before it.
func (o *Odometry) outranks(v *view) bool {
	stored, now := spread(v.stored.Sigmas), spread(o.trust.sigmas)
	older := func(g *view) bool { return g.sheet == nil && g.Time < v.Time }
	return stored < now/1.5 || stored < 1.5*now && !slices.ContainsFunc(o.window.guests, older)
}

// shown estimates how many of a view's features a node sees, from a few of them.
func (o *Odometry) shown(v *view, node *graph.Node) float64 {
	const sampled = 5
	if len(v.marks) == 0 || v.Position.Dist(node.Position) > 2/max(v.marks[0].nearness()+v.marks[len(v.marks)/2].nearness(), 0.2) ||
		forwards(v.Node).Dot(forwards(node)) < 0.3 {
		return 0
	}
	count := 0
	for i := range sampled {
		if _, _, ok := o.visible(v.marks[(2*i+1)*len(v.marks)/(2*sampled)], node); ok {
			count++
		}
	}
	return float64(count*len(v.marks)) / sampled
}

// probe looks for some of a view's features near where a node would see them. It returns tracks that have not begun,
// and the number that it looked for.
func (o *Odometry) probe(v *view, node *graph.Node, reach float64) (found []*track, tried int) {
	const most = 24
	for start, stride := 0, len(v.marks)/most+1; start < stride; start++ {
		for i := start; i < len(v.marks) && tried < most; i += stride {
			m := v.marks[i]
			if at, warp, ok := o.visible(m, node); ok && m.proven() {
				tried++
				if t := o.find(m, at, warp, reach); t != nil {
					found = append(found, t)
				}
			}
		}
	}
	return found, tried
}

// replace begins some tracks, and ends those that follow the same corners. The older feature ties the camera to the map.
func (o *Odometry) replace(found []*track) {
	o.cover.reset(o.optics.Width, o.optics.Height, o.picture.Pixel())
	for _, t := range found {
		o.cover.take(t.next.at)
	}
	for _, t := range o.tracks {
		if t.found && o.cover.taken(t.next.at) {
			t.mark.retry = o.now.Time + 1
			o.end(t)
		}
	}
	o.sweepTracks()
	for _, t := range found {
		o.begin(t)
	}
}
