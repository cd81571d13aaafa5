package odometry

import (
	"cmp"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

// recognition is a pose at which the present frame shows the atlas's features.
type recognition struct {
	node *graph.Node
	// found are tracks that have not begun.
	found []*track
}

// lookOut looks for a familiar view. If it finds one, the window starts again from there.
//
// A wrong pose is worse than none. So a pose that descriptors suggest counts only if the camera can have got there, if
// most of the patches that it predicts are found, and if no other place does nearly as well.
func (o *Odometry) lookOut() {
	if len(o.atlas) == 0 {
		return
	}
	resemblances := o.resemblances()
	o.lookouts++
	var best recognition
	rival := 0
	for _, host := range likelyHosts(resemblances) {
		node := o.poseFrom(host, resemblances)
		if node == nil || best.node != nil && samePlace(node, best.node) || !o.reachable(node, 0.2) {
			continue
		}
		other := recognition{node, o.confirm(node)}
		if len(other.found) > len(best.found) {
			best, other = other, best
		}
		if other.node != nil && best.node != nil && !samePlace(other.node, best.node) {
			rival = max(rival, len(other.found))
		}
		o.discardAll(other.found)
	}
	if len(best.found) == 0 || 3*rival > 2*len(best.found) {
		o.discardAll(best.found)
		return
	}
	o.Start(best.node.Pose.Pose)
	o.trust.unscaled = unscaledDoubt(best.found, best.node)
	for _, t := range best.found {
		v := t.mark.view
		if spread(v.stored.Sigmas) == 0 || !slices.Contains(v.marks, t.mark) {
			o.discard(t)
			continue
		}
		if !v.resident {
			o.window.admit(v, o.now.Position, [6]float64{}, 0)
		}
		t.next.sight.Node = o.now.Node
		o.begin(t)
	}
	// The views' errors are largely the same, so together they are no surer than one of them.
	for _, v := range o.window.guests {
		for i := range v.belief.Sigmas {
			v.belief.Sigmas[i] *= math.Sqrt(float64(len(o.window.guests)))
		}
	}
	if len(o.tracks) < minTracks {
		o.Stop()
	}
}

func samePlace(a, b *graph.Node) bool {
	return a.Position.Dist(b.Position) < 0.25 && a.Rotation.Angle(b.Rotation) < 0.15
}

func (o *Odometry) discardAll(tracks []*track) {
	for _, t := range tracks {
		o.discard(t)
	}
}

// reachable reports whether the camera can have got to a pose since it last had one. Rooms have look-alikes. rough
// is how far the pose's rotation may be off.
func (o *Odometry) reachable(node *graph.Node, rough float64) bool {
	const slack, speed, turnRate = 0.3, 1.5, 8
	dt := o.now.Time - o.last.Time
	if rotation, sigma, ok := o.inertia.rotationAt(o.now.Time); ok && o.last.Camera == o.camera && node.Rotation.Angle(rotation) > rough+3*sigma {
		return false
	}
	turned := node.Rotation.Angle(o.last.Rotation) > slack+turnRate*dt && o.last.Camera == o.camera
	return !turned && node.Position.Dist(o.last.Position) < slack+speed*dt+3*vec3(o.trust.sigmas[3:]).Len()
}

// confirm looks for the patches of the views that a node should see, and fits its pose to them. It returns tracks that
// have not begun, or none if too few are there.
func (o *Odometry) confirm(node *graph.Node) (found []*track) {
	const views, share, loosest = 4, 0.4, 0.025
	// The more places the camera may be in, the likelier one of them looks alike in some part.
	least := 14
	if _, _, ok := o.inertia.rotationAt(o.now.Time); !ok && o.now.Time > o.last.Time+1 {
		least = 26
	}
	shown := map[*view]float64{}
	var candidates []*view
	for _, v := range o.atlas {
		if count := o.shown(v, node); count > 0 && v.sound {
			shown[v], candidates = count, append(candidates, v)
		}
	}
	slices.SortStableFunc(candidates, func(a, b *view) int { return cmp.Compare(shown[b], shown[a]) })
	tried := 0
	for _, v := range candidates[:min(len(candidates), views)] {
		some, count := o.probe(v, node, 5*o.picture.Pixel())
		found, tried = append(found, some...), tried+count
	}
	found = o.agree(found, node, true)
	if len(found) >= least {
		found = o.offSheets(found)
	}
	if len(found) < max(least, int(share*float64(tried))) || o.looseness(found, node) > loosest || !o.reachable(node, 0.04) || unscaledDoubt(found, node) > maxUnscaled/3 {
		o.discardAll(found)
		return nil
	}
	return found
}

// offSheets returns those of some tracks that are not near a marker, and discards the others. All sheets look much alike.
func (o *Odometry) offSheets(found []*track) []*track {
	markers := o.FindMarkers()
	return slices.DeleteFunc(found, func(t *track) bool {
		near := slices.ContainsFunc(markers, func(m [4]plane.Point) bool {
			return t.next.at.Sub(m[0].Add(m[2]).Scale(0.5)).Len() < 2*max(m[0].Sub(m[2]).Len(), m[1].Sub(m[3]).Len())
		})
		if near {
			o.discard(t)
		}
		return near
	})
}

// looseness returns how far from fixing a pose some features are, as a [spread]. Those in a narrow strip, for one, leave it
// free to swing.
func (o *Odometry) looseness(found []*track, node *graph.Node) float64 {
	o.matches = o.matches[:0]
	for _, t := range found {
		o.matches = append(o.matches, o.match(t))
	}
	var variance float64
	for i, row := range graph.Resect(node.Clone(node.Camera), o.matches, node.Pose.Pose, 1, 1, 0) {
		variance += row[i]
	}
	return math.Sqrt(variance)
}
