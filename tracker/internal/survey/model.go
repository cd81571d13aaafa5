package survey

import (
	"cmp"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/odometry"
	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

// model is a set of frames and bodies that are joined to each other, in one frame of reference.
type model struct {
	// frames has each leg's keyframes in the order of time, and then the photos.
	frames   []*frame
	links    []*graph.Link
	features []*graph.Landmark
	bodies   []*body
	// origin is the body that is held still.
	origin *body
	// featureNoise is the factor on the standard deviations of the natural features.
	featureNoise float64
	// doubtsLens is what [model.checkLens] has found.
	doubtsLens bool
	// problem and cost are the last adjustment's.
	problem graph.Problem
	cost    float64
}

// frame is a copy of a picture.
type frame struct {
	*graph.Node
	optics *odometry.Optics
	views  []*view
	// link leads to it. It is nil for a photo, and where the odometry started.
	link  *graph.Link
	photo bool
	// hub says that it is listed among the last unknowns, since its features are seen again much later.
	hub bool
}

// view is a sighting with its frame.
type view struct {
	*Sighting
	frame *frame
	// sights has one for each corner.
	sights []graph.Sight
	// body is nil while the view belongs to none.
	body *body
}

// body is one print of a sheet in one place.
type body struct {
	*graph.Node
	pattern *Pattern
	views   []*view
	// unsized says that its size is an unknown.
	unsized bool
}

// copier copies the pictures of a log.
type copier struct {
	ignored func(*Pattern) bool
	// cameras has the copy of each camera.
	cameras map[*graph.Camera]*graph.Camera
}

// newFrame copies a picture.
func (c copier) newFrame(p *Picture) *frame {
	old := p.Node.Camera
	if c.cameras[old] == nil {
		c.cameras[old] = graph.NewCamera()
		copy(c.cameras[old].Shutter.Values, old.Shutter.Values)
		copy(c.cameras[old].Lens.Values, old.Lens.Values)
	}
	f := &frame{Node: p.Node.Clone(c.cameras[old]), optics: p.Optics}
	f.Scale.Values[0] = 0
	for i := range p.Sightings {
		v := &view{Sighting: &p.Sightings[i], frame: f}
		if c.ignored(v.Pattern) {
			continue
		}
		for _, corner := range v.Corners {
			v.sights = append(v.sights, p.Optics.Sight(f.Node, corner.Pixel, plane.Scaling(corner.Sigma*corner.Sigma)))
		}
		f.views = append(f.views, v)
	}
	return f
}

// focal returns the focal length in pixels.
func (f *frame) focal() float64 {
	_, slope, _ := f.optics.Pixel(plane.Point{})
	return slope.X.X
}

// inRoom returns where a view puts its sheet, with the likelier tilt.
func (v *view) inRoom() motion.Pose { return v.frame.Mul(v.Poses[0]) }

// misfit returns the root mean square distance of a view's corners from those of a sheet at a node: in pixels, and in
// standard deviations along one axis.
func (v *view) misfit(sheet *graph.Node) (pixels, sigmas float64) {
	for i := range v.sights {
		corner := graph.Landmark{Host: sheet, Rigid: true, Point: v.Pattern.Points[v.Corners[i].Index]}
		miss := corner.Miss(&v.sights[i])
		weighted := v.sights[i].Weight.Apply(miss)
		pixels, sigmas = pixels+miss.Dot(miss), sigmas+weighted.Dot(weighted)
	}
	n := float64(len(v.sights))
	return v.frame.focal() * math.Sqrt(pixels/n), math.Sqrt(sigmas / n / 2)
}

// newBody adds a body at a pose, with some views.
func (m *model) newBody(pose motion.Pose, views ...*view) *body {
	b := &body{Node: graph.NewNode(pose, nil), pattern: views[0].Pattern}
	b.take(views...)
	m.bodies = append(m.bodies, b)
	return b
}

// take makes some views the body's.
func (b *body) take(views ...*view) {
	for _, v := range slices.Clone(views) {
		v.leave()
		v.body, b.views = b, append(b.views, v)
	}
}

// leave takes a view from its body, if it has one.
func (v *view) leave() {
	if b := v.body; b != nil {
		b.views, v.body = slices.DeleteFunc(b.views, func(other *view) bool { return other == v }), nil
	}
}

// sweep removes the bodies that have no view left.
func (m *model) sweep() {
	m.bodies = slices.DeleteFunc(m.bodies, func(b *body) bool { return len(b.views) == 0 })
}

// weight is a measure of how well a body was seen. It grows with the corners, and with their size in the picture.
func (b *body) weight() (weight float64) {
	for _, v := range b.views {
		size := b.pattern.radius() / v.distance()
		weight += float64(len(v.Corners)) * size * size
	}
	return weight
}

// nearest returns the view from the least distance.
func (b *body) nearest() *view {
	return slices.MinFunc(b.views, func(p, q *view) int { return cmp.Compare(p.distance(), q.distance()) })
}

// span returns the times of a body's first view and of its last.
func (b *body) span() (from, until float64) {
	from, until = math.Inf(1), math.Inf(-1)
	for _, v := range b.views {
		from, until = min(from, v.frame.Time), max(until, v.frame.Time)
	}
	return from, until
}

// byPattern returns the bodies of each pattern, with the best seen first. The patterns are in the order of their ranks.
func (m *model) byPattern() (groups [][]*body) {
	sorted := slices.SortedStableFunc(slices.Values(m.bodies), func(a, b *body) int {
		return cmp.Or(a.pattern.Rank-b.pattern.Rank, cmp.Compare(b.weight(), a.weight()))
	})
	for i, b := range sorted {
		if i == 0 || b.pattern != sorted[i-1].pattern {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], b)
	}
	return groups
}

// imus returns the IMUs that the links use.
func (m *model) imus() (imus []*graph.IMU) {
	for _, link := range m.links {
		if link.IMU != nil && !slices.Contains(imus, link.IMU) {
			imus = append(imus, link.IMU)
		}
	}
	return imus
}

// transform enlarges the whole model by a factor, and then moves it.
func (m *model) transform(factor float64, by motion.Pose) {
	move := func(n *graph.Node) {
		n.Pose.Pose = by.Mul(motion.Pose{Position: n.Position.Scale(factor), Rotation: n.Rotation})
	}
	for _, f := range m.frames {
		move(f.Node)
		f.Velocity.SetVec3(0, by.Rotation.Rotate(f.Velocity.Vec3(0).Scale(factor)))
		f.Moving = f.Moving.Scale(factor)
	}
	for _, b := range m.bodies {
		move(b.Node)
		b.Scale.Values[0] += math.Log(factor)
	}
	for _, feature := range m.features {
		feature.InverseDepth /= factor
	}
	for _, imu := range m.imus() {
		imu.Errors.SetVec3(graph.Gravity, by.Rotation.Rotate(imu.Errors.Vec3(graph.Gravity)))
	}
}

// median returns the middle one of some values, which it sorts.
func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}
