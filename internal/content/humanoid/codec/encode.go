package codec

import (
	"errors"
	"math"

	"github.com/kiseki-mr/kiseki/internal/content/humanoid/entropy"
	"github.com/kiseki-mr/kiseki/motion"
)

// ErrTooFine is returned if the values are too large to be stored within the tolerance.
var ErrTooFine = errors.New("the tolerance is too fine for lengths this large: check the scale")

// Bound is the error limit: no point within Radius of a bone may be further than Tolerance from its
// original position.
type Bound struct{ Tolerance, Radius float64 }

// encoder fits joints from the root outwards, in a closed loop. Each joint is fitted relative to its
// ancestors as they will be decoded, so it compensates for their errors instead of adding to them.
type encoder struct {
	Bound
	joints   []Joint
	children [][]int
	// allowance limits the error of each joint's own position. It is smallest at the root and grows along
	// every chain, so that each joint has some of the tolerance left to use.
	allowance []float64
	// still marks the joints that keep their rest pose for the whole block, and so move rigidly with their
	// parents.
	still []bool
	// original and decoded hold poses in world space, indexed by joint and then by frame.
	original, decoded [][]motion.Pose
	wavelets          []wavelet
}

// These values gave the smallest files on captures from three exporters. The size is not sensitive to them.
const (
	// allowanceExponent shapes how the allowance grows along a chain.
	allowanceExponent = 0.7
	// defaultCompensation is the fraction of a joint's position error that its rotation tries to cancel at
	// the far end of the bone.
	defaultCompensation = 0.7
	// grandchildLimit is the error, in tolerances, that a joint may cause at a grandchild. The child's own
	// rotation then has to reduce that error.
	grandchildLimit = 2
)

// Encode compresses a block of frames. Each frame holds every joint's pose relative to its parent.
func Encode(joints []Joint, frames [][]motion.Pose, bound Bound) ([]byte, error) {
	e := newEncoder(joints, frames, bound)
	cc := newCurveCoder(entropy.NewWriter())
	for j, joint := range joints {
		t := newTrack(len(frames))
		if !e.still[j] {
			if joint.Moves {
				t.shift = e.fitShift(j)
				if t.shift == nil {
					return nil, ErrTooFine
				}
			}
			e.reconstruct(j, t)
			t.pivot, t.rotation = e.fitRotation(j, defaultCompensation)
			if t.rotation == nil {
				t.pivot, t.rotation = e.fitRotation(j, 0)
			}
			if t.rotation == nil {
				return nil, ErrTooFine
			}
		}
		e.reconstruct(j, t)
		cc.track(joint, &t)
	}
	return cc.Bytes(), nil
}

func newEncoder(joints []Joint, frames [][]motion.Pose, bound Bound) *encoder {
	n := len(joints)
	e := &encoder{
		Bound: bound, joints: joints, wavelets: wavelets(len(frames)),
		children: make([][]int, n), allowance: make([]float64, n), still: make([]bool, n),
		original: make([][]motion.Pose, n), decoded: make([][]motion.Pose, n),
	}
	// above counts the moving joints from the root down to each joint, itself included. below counts those
	// on the longest chain from each joint down to a leaf.
	above, below := make([]float64, n), make([]float64, n)
	for j, joint := range joints {
		e.still[j] = true
		e.original[j] = make([]motion.Pose, len(frames))
		for f, frame := range frames {
			local := frame[j]
			if local.Rotation.Log().Len() > 1e-9 || local.Position.Dist(joint.Offset) > 2e-7*joint.Offset.Len()+1e-9 {
				e.still[j] = false
			}
			e.original[j][f] = e.parent(e.original, j, f).Mul(local)
		}
		if p := joint.Parent; p >= 0 {
			e.children[p] = append(e.children[p], j)
			above[j] = above[p]
		}
		if !e.still[j] {
			above[j]++
		}
	}
	for j := n - 1; j >= 0; j-- {
		if !e.still[j] {
			below[j]++
		}
		e.allowance[j] = bound.Tolerance * math.Pow(above[j]/(above[j]+below[j]), allowanceExponent)
		if p := joints[j].Parent; p >= 0 {
			below[p] = max(below[p], below[j])
		}
	}
	return e
}

func (e *encoder) parent(world [][]motion.Pose, j, frame int) motion.Pose {
	if p := e.joints[j].Parent; p >= 0 {
		return world[p][frame]
	}
	return motion.Pose{Rotation: motion.Identity()}
}

// reconstruct computes the world poses that a decoder will get for joint j from t.
func (e *encoder) reconstruct(j int, t track) {
	e.decoded[j] = t.poses(e.joints[j])
	for f, local := range e.decoded[j] {
		e.decoded[j][f] = e.parent(e.decoded, j, f).Mul(local)
	}
}

func (e *encoder) newTargets() [][]float64 {
	n := len(e.wavelets)
	return [][]float64{make([]float64, n), make([]float64, n), make([]float64, n)}
}

// fitShift fits the curves of a joint's translation from its offset. It returns nil if no step is fine
// enough.
func (e *encoder) fitShift(j int) []curve {
	targets, rotationErrors := e.newTargets(), make([]motion.Quat, len(e.wavelets))
	for f, original := range e.original[j] {
		// The joint is also the far end of its parent's bone, so the parent's rotation error counts in the
		// bound.
		rotationErrors[f] = e.parent(e.original, j, f).Rotation.Inverse().Mul(e.parent(e.decoded, j, f).Rotation)
		shift := e.parent(e.decoded, j, f).Inverse().Apply(original.Position).Sub(e.joints[j].Offset)
		targets[0][f], targets[1][f], targets[2][f] = shift.X, shift.Y, shift.Z
	}
	return fit{targets, make([]int, 3), func(values [][]float64, f int) bool {
		positionError := vectorAt(values, f).Sub(vectorAt(targets, f))
		return positionError.Len() <= e.allowance[j] && BallError(positionError, rotationErrors[f], e.Radius) <= e.Tolerance
	}, e.wavelets}.solve()
}

// fitRotation fits the curves of a joint's rotation, and returns nil if no step is fine enough. The curves
// follow the original rotation in world space, plus the fraction compensation of a correction that points
// the bone's far end at its original position. The correction can itself break the bound. With a
// compensation of 0, a fine enough step keeps it.
func (e *encoder) fitRotation(j int, compensation float64) (pivot [3]int64, rotation []curve) {
	a, points := boneAxes(e.joints[j].Bone), e.testPoints(j)
	n := len(e.wavelets)
	// positionErrors and parents, the decoded parent's rotations, are expressed in the joint's original
	// frame. wanted is the rotation to store, relative to the decoded parent.
	positionErrors, parents, wanted := make([]motion.Vec3, n), make([]motion.Quat, n), make([]motion.Quat, n)
	for f, original := range e.original[j] {
		back := original.Rotation.Inverse()
		positionErrors[f] = back.Rotate(e.decoded[j][f].Position.Sub(original.Position))
		parents[f] = back.Mul(e.parent(e.decoded, j, f).Rotation)
		wanted[f] = parents[f].Inverse().Mul(motion.Exp(e.correction(points, positionErrors[f], f).Scale(compensation)))
	}
	// If the swing is large in the middle of the block, measure rotations from a pivot near that pose.
	if swing, _ := a.split(wanted[n/2]); swing.Len() > 1.4 {
		for i, axis := range a {
			pivot[i] = int64(math.Round(wanted[n/2].Log().Dot(axis)))
		}
	}
	targets, start := e.newTargets(), a.pivot(pivot)
	for f := range n {
		parents[f] = parents[f].Mul(start)
		swing, twist := a.split(start.Inverse().Mul(wanted[f]))
		if f > 0 {
			twist = targets[2][f-1] + math.Remainder(twist-targets[2][f-1], 2*math.Pi)
		}
		targets[0][f], targets[1][f], targets[2][f] = swing.Dot(a[0]), swing.Dot(a[1]), twist
	}
	return pivot, fit{targets, e.stepOffsets(points, a), func(values [][]float64, f int) bool {
		return e.withinLimits(points, positionErrors[f], parents[f].Mul(a.rotation(values, f)), f)
	}, e.wavelets}.solve()
}
