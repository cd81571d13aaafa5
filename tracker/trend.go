package tracker

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/six"
)

// knot is what a frame tells its neighbours about the target's motion.
type knot struct {
	// time is the frame's. The poses hold when place is exposed, which a rolling shutter does a little
	// earlier or later.
	time  float64
	place Point
	// poses are the two that fit the frame. They are the same if only one does.
	poses [2]motion.Pose
}

// knotOf returns the knot of a frame's fit and of its alternative, which may be nil.
func knotOf(f, other *fit) knot {
	k := knot{f.time, f.sweep.place, [2]motion.Pose{f.Pose, f.Pose}}
	if other != nil {
		k.poses[1] = other.Pose
	}
	return k
}

// trend is the polynomial in time that passes through a fit's pose and those of its neighbours.
type trend struct{ nodes []trendNode }

// trendNode is a neighbour's time and pose, both counted from the fit's.
type trendNode struct {
	time float64
	move six.Vector
}

// A frame tells nothing of another's velocity if it is further from it than these. The turn and the shift
// are in radians, the shift as seen from the camera. Closer than minNeighbourTime, noise outweighs motion.
const minNeighbourTime, maxNeighbourTime, maxNeighbourTurn, maxNeighbourShift = 0.002, 0.26, 0.7, 0.4

// trend returns the trend through those of the fit's neighbours that are near enough to be of one motion
// with it.
func (f *fit) trend(readout Readout) (t trend) {
	inverse, pivot := f.Inverse(), f.sweep.pivot
	distance := f.Apply(pivot).Len()
	for _, k := range f.neighbours {
		// A flat target has two smooth paths, one for each tilt. Stay on the fit's own.
		pose := k.poses[0]
		if k.poses[1].Rotation.Angle(f.Rotation) < pose.Rotation.Angle(f.Rotation) {
			pose = k.poses[1]
		}
		relative := inverse.Mul(pose)
		turn, shift := relative.Rotation.Log(), relative.Apply(pivot).Sub(pivot)
		time := k.time - f.time + readout.at(k.place.sub(f.sweep.place))
		if math.Abs(time) > minNeighbourTime && math.Abs(time) < maxNeighbourTime &&
			turn.Len() < maxNeighbourTurn && shift.Len() < maxNeighbourShift*distance && t.hasRoomFor(time) {
			t.nodes = append(t.nodes, trendNode{time, six.Motion(turn, shift)})
		}
	}
	return t
}

// hasRoomFor reports whether a node is far enough from the others. A polynomial through nodes that are
// unevenly spaced would swing wildly.
func (t trend) hasRoomFor(time float64) bool {
	for _, n := range t.nodes {
		if math.Abs(n.time-time) < 0.3*max(math.Abs(n.time), math.Abs(time)) {
			return false
		}
	}
	return true
}

// meanVelocity returns the mean velocity from the fit's moment until some seconds later, by Lagrange's
// formula. For zero seconds it is the velocity at that moment.
func (t trend) meanVelocity(seconds float64) (v six.Vector) {
	for j, node := range t.nodes {
		weight := 1 / node.time
		for k, other := range t.nodes {
			if k != j {
				weight *= (seconds - other.time) / (node.time - other.time)
			}
		}
		v = v.Plus(weight, node.move)
	}
	return v
}

// surrounds reports whether the first two nodes lie on opposite sides of the fit.
func (t trend) surrounds() bool { return len(t.nodes) > 1 && t.nodes[0].time*t.nodes[1].time < 0 }

// change returns by how much the mean velocities towards the first two nodes differ. It needs two nodes.
func (t trend) change() six.Vector {
	return t.meanVelocity(t.nodes[0].time).Plus(-1, t.meanVelocity(t.nodes[1].time))
}

// smooth reports whether the velocity changes by less than its own size from one node to the next, as it
// seldom does between unrelated photos.
func (t trend) smooth() bool {
	return len(t.nodes) > 1 && t.change().Shift().Len() < t.meanVelocity(0).Shift().Len()
}

// These are the accelerations of a lively hand, in radians a second squared. The shift is as seen from the
// camera.
const handTurning, handShifting = 20, 6

// sigma returns the standard deviation of each part of the trend's velocity, for a target at a distance.
// Shifts scale with the distance, because a camera that turns moves everything by the same angle.
func (t trend) sigma(distance float64) (sigma six.Vector) {
	// A velocity that is not known at all is as uncertain as if it was last seen so many seconds ago.
	const unknownFor = 0.1
	age, change := unknownFor, six.Vector{}
	switch {
	case len(t.nodes) == 1:
		age = math.Abs(t.nodes[0].time) / 2
	case len(t.nodes) > 1:
		// A second node takes the acceleration into account. What remains grows with that acceleration.
		age, change = 0.15*math.Abs(t.nodes[0].time)/2, t.change()
	}
	for i := range 3 {
		sigma[i] = math.Hypot(handTurning*age, 0.15*change.Turn().Len())
		sigma[3+i] = math.Hypot(handShifting*distance*age, 0.15*change.Shift().Len())
	}
	return sigma
}
