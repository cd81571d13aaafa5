package rig

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/content/humanoid/marionette"
	"github.com/kiseki-mr/kiseki/motion"
)

// LimbNames are the limbs that can be taken over, in the order in which they are posed.
var LimbNames = []string{"l_arm", "r_arm", "l_leg", "r_leg"}

// These limit a thigh's angle from straight down, in radians. Forward is positive.
const minThigh, maxThigh = -1, 2.3

// Limb poses an arm or a leg that a visitor controls. For an arm it keeps the solver's state between calls.
type Limb struct {
	Name string
	arm  marionette.Arm
}

// Reset resets the solver's state. Call it while nobody controls the limb.
func (l *Limb) Reset() { l.arm = marionette.Arm{} }

// Pose returns a copy of the streamed pose in which the limb follows control completely. elapsed is the
// time since the previous call, in seconds.
//
// For an arm, control is the fingertip's position relative to the shoulder, in arm lengths: X to the
// figure's left, Y up and Z forward. For a leg, control.Z is the thigh's angle.
func (l *Limb) Pose(s *Skeleton, streamed []motion.Pose, control motion.Vec3, elapsed float64) []motion.Pose {
	side := l.Name[:2]
	left := streamed[s.Roles["l_hip"]].Position.Sub(streamed[s.Roles["r_hip"]].Position)
	heading := motion.Exp(motion.Vec3{Y: math.Atan2(-left.Z, left.X)})
	turns := map[int]motion.Quat{}
	top := s.Roles[side+"hip"]
	if l.Name == side+"leg" {
		turns[top] = heading.Mul(motion.Exp(motion.Vec3{X: -min(max(control.Z, minThigh), maxThigh)}))
		turns[s.Roles[side+"knee"]] = heading
	} else {
		top = s.Roles[side+"shoulder"]
		lengths := s.armLengths(side)
		solved := l.arm.Follow(lengths, control.Scale(lengths[0]+lengths[1]+lengths[2]), elapsed)
		// In the neutral pose the left arm lies along +X and bends about -Y. The right is its mirror.
		sign := map[string]float64{"l_": 1, "r_": -1}[side]
		for i, bone := range solved.Bones {
			x := bone.Scale(sign)
			z := x.Cross(solved.Hinge.Scale(-sign)).Unit()
			turns[s.Roles[side+arm[i]]] = heading.Mul(motion.FromAxes(x, z.Cross(x), z))
		}
	}
	pose := slices.Clone(streamed)
	for i, inLimb := range s.subtree(top) {
		if inLimb && i != top {
			pose[i] = s.parent(pose, i).Mul(motion.Pose{Position: s.Joints[i].Rest, Rotation: motion.Identity()})
		}
		if turn, ok := turns[i]; ok {
			pose[i].Rotation = turn
		}
	}
	return pose
}

// armLengths returns the lengths of the upper arm, the forearm and the hand.
func (s *Skeleton) armLengths(side string) (lengths [3]float64) {
	neutral := s.NeutralPose()
	for i, far := range []string{"elbow", "wrist", "hand_tip"} {
		lengths[i] = max(neutral[s.Roles[side+far]].Position.Dist(neutral[s.Roles[side+arm[i]]].Position), 1e-6)
	}
	return lengths
}
