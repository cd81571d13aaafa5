package odometry

import (
	"cmp"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/feature"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

// resemblance says that a corner of the present frame looks like a feature of the atlas.
type resemblance struct {
	mark *mark
	spot graph.Spot
}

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
	o.lookouts++
	resemblances := o.resemblances()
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
	for _, t := range best.found {
		v := t.mark.view
		if spread(v.stored.Sigmas) == 0 || !slices.Contains(v.marks, t.mark) {
			o.discard(t)
			continue
		}
		if !v.resident {
			o.window.admit(v, o.now.Position, [6]float64{})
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

// resemblances pairs corners of the present frame with the features that look most like them.
func (o *Odometry) resemblances() (pairs []resemblance) {
	const quota, farthest = 6, 60
	// A feature may be seen from nearer or further than it was, so the frames take turns at several sizes.
	zoom := [4]float64{1, 0.75, 1, 1.33}[(o.lookouts-1)%4]
	var descriptors []feature.Descriptor
	var marks []*mark
	for _, v := range o.atlas {
		for _, m := range v.marks {
			if v.sound && m.proven() {
				descriptors, marks = append(descriptors, m.descriptor), append(marks, m)
			}
		}
	}
	o.cover.reset(o.optics.Width, o.optics.Height, o.picture.Pixel()/2)
	budget := int(200 - 100*o.haste)
	for _, corner := range o.finder.Find(o.picture) {
		if *o.cover.region(corner.At) >= quota || o.cover.taken(corner.At) {
			continue
		}
		o.cover.take(corner.At)
		descriptor := o.picture.Describe(corner, zoom)
		// The same corner may be in several views, so keep the two nearest.
		nearest, distances := [2]int{-1, -1}, [2]int{farthest, farthest}
		for i := range descriptors {
			switch d := descriptor.Distance(&descriptors[i]); {
			case d >= distances[1]:
			case d < distances[0]:
				nearest, distances = [2]int{i, nearest[0]}, [2]int{d, distances[0]}
			default:
				nearest[1], distances[1] = i, d
			}
		}
		for rank, i := range nearest {
			if i >= 0 && distances[rank] < distances[0]+8 {
				pairs = append(pairs, resemblance{marks[i], o.optics.Spot(corner.At)})
			}
		}
		budget--
		if budget == 0 {
			break
		}
	}
	return pairs
}

// likelyHosts returns the few views that have most resemblances for their size.
func likelyHosts(pairs []resemblance) (hosts []*view) {
	votes := map[*view]float64{}
	for _, pair := range pairs {
		if votes[pair.mark.view] == 0 {
			hosts = append(hosts, pair.mark.view)
		}
		votes[pair.mark.view]++
	}
	worth := func(v *view) float64 { return votes[v] / math.Sqrt(float64(len(v.marks)+10)) }
	hosts = slices.DeleteFunc(hosts, func(v *view) bool { return votes[v] < 3 })
	slices.SortStableFunc(hosts, func(a, b *view) int { return cmp.Compare(worth(b), worth(a)) })
	return hosts[:min(len(hosts), 4)]
}

// poseFrom returns the pose near a view with which most resemblances agree, or nil. As in RANSAC, it tries pairs of the
// view's own. Each pair gives a rotation at the view's position, from which the pose is fitted to all that are near.
func (o *Odometry) poseFrom(host *view, pairs []resemblance) *graph.Node {
	const trials, least = 12, 7
	sigma := 1.5 * o.picture.Pixel() / o.optics.focal()
	var own, near []graph.Match
	for _, pair := range pairs {
		m := graph.Match{Landmark: &pair.mark.Landmark, Spot: pair.spot, Sigma: sigma, DepthSigma: pair.mark.depthSigma, Vote: 1}
		if v := pair.mark.view; v.Position.Dist(host.Position) < 1.5 && forwards(v.Node).Dot(forwards(host.Node)) > 0.6 {
			near = append(near, m)
		}
		if pair.mark.view == host {
			own = append(own, m)
		}
	}
	var best *graph.Node
	most := least - 1
	for trial := range min(trials, len(own)*(len(own)-1)/2) {
		a, b := &own[trial%len(own)], &own[(trial+max(len(own)/2-trial/len(own), 1))%len(own)]
		rotation, ok := o.rotationFrom(host.Position, a, b)
		if !ok {
			continue
		}
		node := graph.NewNode(motion.Pose{Position: host.Position, Rotation: rotation}, o.camera)
		graph.Resect(node, own, node.Pose.Pose, 0.3, 0.4, 20)
		if agreeing(own) < 3 {
			continue
		}
		graph.Resect(node, near, node.Pose.Pose, 0.1, 0.2, 8)
		if count := agreeing(near); count > most {
			best, most = node, count
		}
		if most >= 3*least {
			break
		}
	}
	return best
}

func agreeing(matches []graph.Match) (count int) {
	for _, m := range matches {
		if m.Misfit < 2 {
			count++
		}
	}
	return count
}

// rotationFrom returns the rotation with which a camera at a position sees two matches. It reports false if the angle
// between them is too far from that in the picture.
func (o *Odometry) rotationFrom(position motion.Vec3, a, b *graph.Match) (motion.Quat, bool) {
	frame := func(p, q motion.Vec3) (motion.Quat, float64) {
		p, q = p.Unit(), q.Unit()
		x, y := p.Add(q).Unit(), p.Sub(q).Unit()
		return motion.FromAxes(x, y, x.Cross(y)), p.Dist(q)
	}
	ray := func(at plane.Point) motion.Vec3 {
		at = o.camera.Correct(at)
		return motion.Vec3{X: at.X, Y: at.Y, Z: -1}
	}
	inRoom, expected := frame(a.Landmark.Position().Sub(position), b.Landmark.Position().Sub(position))
	inCamera, seen := frame(ray(a.Spot.At), ray(b.Spot.At))
	return inRoom.Mul(inCamera.Inverse()), seen > 0.03 && seen > 0.6*expected && seen < 1.7*expected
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
	const views, share = 4, 0.4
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
	if len(found) < max(least, int(share*float64(tried))) || !o.determine(found, node) || !o.reachable(node, 0.04) {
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

// determine reports whether some features fix a pose well. Those in a narrow strip, for one, leave it free to swing.
func (o *Odometry) determine(found []*track, node *graph.Node) bool {
	const turn, shift = 0.012, 0.025
	o.matches = o.matches[:0]
	for _, t := range found {
		o.matches = append(o.matches, o.match(t))
	}
	c := graph.Resect(node, o.matches, node.Pose.Pose, 1, 1, 0)
	return c[0][0]+c[1][1]+c[2][2] < turn*turn && c[3][3]+c[4][4]+c[5][5] < shift*shift
}
