package codec

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// mark is a point whose error a joint's rotation must keep within limit.
type testPoint struct {
	// at is its place at each frame, in the joint's true frame.
	at    []motion.Vec3
	limit float64
	// ball says that it ends a bone, so that the bound must hold for the whole ball around it. The
	// error is convex in the point, so it then holds all along the bone.
	endsBone bool
}

// marks lists the ends of the bones that a joint turns, and the joints next beyond those. The
// latter keep it from leaving errors to its descendants that they would pay more to undo.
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

// within says whether all marks keep their limits, where the joint is out by miss and slip.
func (e *encoder) withinLimits(points []testPoint, positionError motion.Vec3, rotationError motion.Quat, frame int) bool {
	for _, m := range points {
		off := positionError.Add(rotationError.Rotate(m.at[frame])).Sub(m.at[frame])
		if off.Dot(off) > m.limit*m.limit || m.endsBone && BallError(off, rotationError, e.Radius) > e.Tolerance {
			return false
		}
	}
	return true
}

// BallError returns the greatest error in a ball whose centre is out by miss, and which is turned
// by slip. That moves its points by up to a chord, in any direction across the slip's axis.
func BallError(positionError motion.Vec3, rotationError motion.Quat, radius float64) float64 {
	chord := motion.Vec3{X: rotationError.X, Y: rotationError.Y, Z: rotationError.Z}.Scale(2 * radius)
	return math.Sqrt(positionError.Dot(positionError) + chord.Dot(chord) + 2*positionError.Cross(chord).Len())
}

// correction returns the small turn that best takes the bones' ends back to their places, by least
// squares with the inertia of the marks taken as the same about every axis.
func (e *encoder) correction(points []testPoint, positionError motion.Vec3, frame int) motion.Vec3 {
	var torque motion.Vec3
	inertia := 0.0
	for _, m := range points {
		if at := m.at[frame]; m.endsBone {
			torque = torque.Add(positionError.Cross(at))
			inertia += at.Dot(at) + 4*e.Radius*e.Radius
		}
	}
	return torque.Scale(1 / inertia)
}

// coarseness compares the levers that a turn about each axis has on the marks.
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
	// The two swings share a step, which then costs next to nothing to state.
	levers[0] = max(levers[0], levers[1])
	levers[1] = levers[0]
	steps := make([]int, len(a))
	for i, lever := range levers {
		steps[i] = int(math.Round(3 * math.Log2(slices.Max(levers)/lever)))
	}
	return steps
}
