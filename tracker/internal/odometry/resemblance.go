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

// resemblances pairs corners of the present frame with the features that look most like them.
func (o *Odometry) resemblances() (pairs []resemblance) {
	const quota, farthest = 6, 60
	// A feature may be seen from nearer or further than it was, so the frames take turns at several sizes.
	zoom := [4]float64{1, 0.75, 1, 1.33}[o.lookouts/2%4]
	marks := o.candidates()
	descriptors := make([]feature.Descriptor, len(marks))
	for i, m := range marks {
		descriptors[i] = m.descriptor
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

// candidates returns the features to compare with in this frame. A large atlas takes several frames, and every other
// frame has the part that is nearest to where the camera was last.
func (o *Odometry) candidates() (marks []*mark) {
	const most = 2400
	views := slices.Clone(o.atlas)
	away := func(v *view) float64 {
		return v.Position.Dist(o.last.Position) + forwards(v.Node).Dist(forwards(o.last.Node))
	}
	slices.SortStableFunc(views, func(a, b *view) int { return cmp.Compare(away(a), away(b)) })
	for _, v := range views {
		for _, m := range v.marks {
			if v.sound && m.proven() {
				marks = append(marks, m)
			}
		}
	}
	parts, part := len(marks)/most+1, 0
	if o.lookouts%2 == 1 && parts > 1 {
		// The sizes take eight frames to go round, and each part is to meet each of them.
		part = 1 + (o.lookouts/2+o.lookouts/8)%(parts-1)
	}
	return marks[part*len(marks)/parts : (part+1)*len(marks)/parts]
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
