package rig

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
)

// Retarget transfers a pose from another humanoid to this one. Joints with the same role get the same
// rotation, and the others follow their parents. The position of the hips is scaled by the ratio of the leg
// lengths, so that the feet do not slide.
func (s *Skeleton) Retarget(from *Skeleton, source []motion.Pose) []motion.Pose {
	pose := make([]motion.Pose, len(s.Joints))
	for i, joint := range s.Joints {
		parent := s.parent(pose, i)
		pose[i] = motion.Pose{Position: parent.Apply(joint.Rest), Rotation: parent.Rotation}
		if match, ok := from.Roles[joint.Role]; ok {
			pose[i].Rotation = source[match].Rotation
		}
	}
	hips := from.Roles.Middle(source, "hip").Scale(s.hipHeight() / from.hipHeight())
	Shift(pose, hips.Sub(s.Roles.Middle(pose, "hip")))
	return pose
}

// hipHeight returns the height of the hips above the lowest joint of the left foot, in the neutral pose.
func (s *Skeleton) hipHeight() float64 {
	pose := s.NeutralPose()
	hips, lowest := s.Roles.Middle(pose, "hip").Y, math.Inf(1)
	for i, inFoot := range s.subtree(s.Roles["l_ankle"]) {
		if inFoot {
			lowest = min(lowest, pose[i].Position.Y)
		}
	}
	return max(hips-lowest, 1e-6)
}

// subtree reports for each joint whether it is top or a descendant of top.
func (s *Skeleton) subtree(top int) []bool {
	marked := make([]bool, len(s.Joints))
	for i, joint := range s.Joints {
		marked[i] = i == top || joint.Parent >= 0 && marked[joint.Parent]
	}
	return marked
}

// Overlay returns a pose in which each joint lies exactly on the joint with the same role or name in
// another skeleton's pose, even if that changes the bones' lengths. A cross-fade that starts from this pose
// has no jump, even between figures with different proportions.
func (s *Skeleton) Overlay(from *Skeleton, source []motion.Pose) []motion.Pose {
	pose := make([]motion.Pose, len(s.Joints))
	for i, joint := range s.Joints {
		match := from.Find(joint.Role)
		if match < 0 {
			match = from.Find(joint.Name)
		}
		if match >= 0 {
			pose[i] = source[match]
		} else {
			pose[i] = s.parent(pose, i).Mul(motion.Pose{Position: joint.Rest, Rotation: motion.Identity()})
		}
	}
	return pose
}

// Blend returns the pose a fraction of the way from a to b. Each joint is blended in its parent's
// frame, so that bones keep their lengths.
func (s *Skeleton) Blend(a, b []motion.Pose, fraction float64) []motion.Pose {
	pose := make([]motion.Pose, len(s.Joints))
	for i := range pose {
		from, to := s.parent(a, i).Inverse().Mul(a[i]), s.parent(b, i).Inverse().Mul(b[i])
		pose[i] = s.parent(pose, i).Mul(from.Lerp(to, fraction))
	}
	return pose
}

// Shift moves a whole pose.
func Shift(pose []motion.Pose, by motion.Vec3) {
	for i := range pose {
		pose[i].Position = pose[i].Position.Add(by)
	}
}

// Centre moves a pose along the floor until its root is over the origin.
func (s *Skeleton) Centre(pose []motion.Pose) {
	root := pose[s.Roles["humanoid_root"]].Position
	Shift(pose, motion.Vec3{X: -root.X, Z: -root.Z})
}

// Ease is the smoothstep function, which cross-fades of motions and limbs use.
func Ease(u float64) float64 {
	u = min(max(u, 0), 1)
	return u * u * (3 - 2*u)
}
