package graph

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

// Landmark is a point that belongs to one node, its host, and is seen from others.
//
// A natural feature is a spot in its host's picture, with an unknown inverse depth. That form also suits a point
// whose distance cannot be told yet, as when the camera only turns. A marker's corner is a known point of its host.
type Landmark struct {
	Host   *Node
	Sights []Sight

	// Rigid says that the landmark is the Point in its host's frame. The fields after those two are then not used.
	Rigid bool
	Point motion.Vec3

	Spot         Spot
	InverseDepth float64
	// Guess is the prior of the inverse depth, and Confidence is the inverse of that prior's variance.
	Guess, Confidence float64
	// Information is what the sights added to the confidence at the last step, if the poses were exact.
	Information float64
}

// Sight is a landmark's place in one frame.
type Sight struct {
	Node *Node
	Spot
	// Weight takes an error of At to standard deviations.
	Weight plane.Matrix
}

// A landmark is never nearer than 1 / maxInverseDepth metres.
const maxInverseDepth = 20

// ray is a landmark in the room, in homogeneous form: the point is the host's position plus direction / nearness.
type ray struct {
	direction motion.Vec3
	nearness  float64
	// local is the direction in the host's axes, before the rolling shutter is undone.
	local motion.Vec3
}

func (l *Landmark) ray() ray {
	host := l.Host
	shrink := exp(-host.Scale.Values[0])
	if l.Rigid {
		return ray{direction: host.matrix().rotate(l.Point), nearness: shrink}
	}
	at := host.Camera.Correct(l.Spot.At)
	r := ray{nearness: l.InverseDepth * shrink, local: motion.Vec3{X: at.X, Y: at.Y, Z: -1}}
	r.direction = host.matrix().rotate(r.local.Add(host.flow(r.local, r.nearness).Scale(host.Camera.delay(l.Spot.Place))))
	return r
}

// flow returns how fast a point that is fixed to the camera moves, in homogeneous form.
func (n *Node) flow(direction motion.Vec3, nearness float64) motion.Vec3 {
	return n.Turning.Cross(direction).Add(n.Moving.Scale(nearness * (1 + n.Camera.Shutter.Values[2])))
}

// from returns the landmark's direction from a node: in the room's axes, and in the camera's at the moment when a
// place of the picture is exposed.
func (l *Landmark) from(r *ray, n *Node, place plane.Point) (inRoom, inCamera motion.Vec3) {
	inRoom = r.direction.Add(l.Host.Position.Sub(n.Position).Scale(r.nearness))
	inCamera = n.matrix().unrotate(inRoom)
	return inRoom, inCamera.Sub(n.flow(inCamera, r.nearness).Scale(n.Camera.delay(place)))
}

// inFront reports whether a direction is within about 80° of the camera's axis.
func inFront(v motion.Vec3) bool { return v.Z < 0 && 32*v.Z*v.Z > v.X*v.X+v.Y*v.Y }

func project(v motion.Vec3) plane.Point { return plane.Point{X: -v.X / v.Z, Y: -v.Y / v.Z} }

// Position returns where the landmark is in the room. One at infinity is put a kilometre away.
func (l *Landmark) Position() motion.Vec3 {
	r := l.ray()
	return l.Host.Position.Add(r.direction.Scale(1 / max(r.nearness, 1e-3)))
}

// Prediction is how a landmark should look from a node.
type Prediction struct {
	// At is as in [Spot].
	At plane.Point
	// Warp takes a step from the landmark in its host's picture to the same step in the node's, if its
	// surroundings face the host.
	Warp plane.Matrix
	// Slide is the derivative of At by the inverse depth.
	Slide plane.Point
}

// Predict returns how the landmark looks from a node, if it appears near a place of the picture. It reports false
// if the landmark is not in front of the camera.
func (l *Landmark) Predict(n *Node, place plane.Point) (Prediction, bool) {
	r := l.ray()
	_, v := l.from(&r, n, place)
	if !inFront(v) {
		return Prediction{}, false
	}
	at, host := project(v), l.Host.matrix()
	change := func(inRoom motion.Vec3) plane.Point {
		d := n.matrix().unrotate(inRoom)
		return plane.Point{X: d.X + at.X*d.Z, Y: d.Y + at.Y*d.Z}.Scale(-1 / v.Z)
	}
	return Prediction{n.Camera.Distort(at), plane.Matrix{X: change(host[0]), Y: change(host[1])}, change(l.Host.Position.Sub(n.Position))}, true
}

// Miss returns how far from a sight the landmark is expected, in normalised coordinates. It is infinite if the
// landmark is not in front of the camera.
func (l *Landmark) Miss(s *Sight) plane.Point {
	r := l.ray()
	return l.miss(&r, s)
}

func (l *Landmark) miss(r *ray, s *Sight) plane.Point {
	_, v := l.from(r, s.Node, s.Place)
	if !inFront(v) {
		return plane.Point{X: math.MaxFloat32}
	}
	return project(v).Sub(s.Node.Camera.Correct(s.At)).Scale(s.Node.Camera.zoom())
}

// robustWidth is the residual, in standard deviations, from which on a sight counts less.
const robustWidth = 2.5

// loss returns the cost of a squared residual, and the weight with which it enters the normal equations.
//
// A natural feature may be a false match or may move, so it has Cauchy's loss, which lets go of it. A marker is
// what it seems, and a large residual there means drift. So it has Huber's loss, which keeps pulling.
func (l *Landmark) loss(squared float64) (cost, weight float64) {
	const w2 = robustWidth * robustWidth
	switch {
	case !l.Rigid:
		return w2 * math.Log(1+squared/w2), 1 / (1 + squared/w2)
	case squared > w2:
		size := math.Sqrt(squared)
		return robustWidth * (2*min(size, 1e4) - robustWidth), robustWidth / size
	}
	return squared, 1
}
