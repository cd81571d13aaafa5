package codec

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// testPoint is a point at which the encoder measures the error that a joint's rotation causes. The error
// there must stay within limit.
type testPoint struct {
	// at is the point's position at each frame, in the joint's original frame.
	at    []motion.Vec3
	limit float64
	// endsBone is true at the end of a bone, where the bound must hold for the whole ball of Radius around
	// the point. The error is a convex function of position, so if the bound holds at both ends, it holds
	// all along the bone.
	endsBone bool
}

// testPoints returns the ends of the bones that joint j rotates, and one grandchild beyond each moving
// child. The grandchildren stop the joint from causing errors that would cost its descendants more bits to
// correct.
func (e *encoder) testPoints(j int) (points []testPoint) {
	add := func(owner int, offset motion.Vec3, limit float64, endsBone bool) {
		at := make([]motion.Vec3, len(e.wavelets))
		for f := range at {
			at[f] = e.original[j][f].Inverse().Apply(e.original[owner][f].Apply(offset))
		}
		points = append(points, testPoint{at, limit, endsBone})
	}
	var addRigidPart func(int)
	addRigidPart = func(joint int) {
		for _, end := range e.joints[joint].Ends {
			add(joint, end, e.Tolerance, true)
		}
		for _, child := range e.children[joint] {
			if e.still[child] {
				add(child, motion.Vec3{}, e.Tolerance, true)
				addRigidPart(child)
			} else {
				add(child, motion.Vec3{}, e.allowance[child], true)
				if beyond := e.children[child]; len(beyond) > 0 {
					add(beyond[0], motion.Vec3{}, grandchildLimit*e.Tolerance, false)
				}
			}
		}
	}
	addRigidPart(j)
	add(j, motion.Vec3{}, e.Tolerance, true)
	return points
}

// withinLimits reports whether every test point keeps its limit at a frame, given the joint's errors.
func (e *encoder) withinLimits(points []testPoint, positionError motion.Vec3, rotationError motion.Quat, frame int) bool {
	for _, m := range points {
		off := positionError.Add(rotationError.Rotate(m.at[frame])).Sub(m.at[frame])
		if off.Dot(off) > m.limit*m.limit || m.endsBone && BallError(off, rotationError, e.Radius) > e.Tolerance {
			return false
		}
	}
	return true
}

// BallError returns the largest error of any point in a ball, given the position error of its centre and
// its rotation error. The rotation moves each point by at most the chord 2·radius·sin(angle/2), in any
// direction perpendicular to its axis.
func BallError(positionError motion.Vec3, rotationError motion.Quat, radius float64) float64 {
	chord := motion.Vec3{X: rotationError.X, Y: rotationError.Y, Z: rotationError.Z}.Scale(2 * radius)
	return math.Sqrt(positionError.Dot(positionError) + chord.Dot(chord) + 2*positionError.Cross(chord).Len())
}

// correction returns the small rotation, as a rotation vector, that best moves the bones' ends back to
// their original positions. It is the least-squares solution, simplified by treating the points' inertia as
// the same about every axis.
func (e *encoder) correction(points []testPoint, positionError motion.Vec3, frame int) motion.Vec3 {
	var torque motion.Vec3
	inertia := 0.0
	for _, m := range points {
		if m.endsBone {
			at := m.at[frame]
			torque = torque.Add(positionError.Cross(at))
			inertia += at.Dot(at) + 4*e.Radius*e.Radius
		}
	}
	return torque.Scale(1 / inertia)
}

// stepOffsets returns how much coarser the step may be for the rotation about each axis. The shorter an
// axis's lever arm on the test points, the coarser its step.
func (e *encoder) stepOffsets(points []testPoint, a axes) []int {
	levers := make([]float64, len(a))
	for i, axis := range a {
		for _, m := range points {
			mean := 0.0
			for _, at := range m.at {
				mean += axis.Cross(at).Len() / float64(len(m.at))
			}
			levers[i] = max(levers[i], (mean+e.Radius)/m.limit)
		}
	}
	// The two swing curves share one step, so that the second step costs almost nothing to store.
	levers[0] = max(levers[0], levers[1])
	levers[1] = levers[0]
	steps := make([]int, len(a))
	for i, lever := range levers {
		steps[i] = int(math.Round(3 * math.Log2(slices.Max(levers)/lever)))
	}
	return steps
}
