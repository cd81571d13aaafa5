package rig

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
)

// Retarget gives a humanoid the pose of another. Joints of the same role turn alike, the others go
// with their parents, and the path is scaled by the length of the legs, so that feet do not slide.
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

// hipHeight is measured from the lowest joint of the feet.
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

// below marks a joint and its descendants.
func (s *Skeleton) subtree(top int) []bool {
	marked := make([]bool, len(s.Joints))
	for i, joint := range s.Joints {
		marked[i] = i == top || joint.Parent >= 0 && marked[joint.Parent]
	}
	return marked
}

// Stretch lays the skeleton over another's pose: joints of the same role or name are at one place.
// A cross-fade that starts from it has no jump, even between figures of different build.
func (s *Skeleton) Stretch(from *Skeleton, source []motion.Pose) []motion.Pose {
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

// Ease is the smooth step by which motions and limbs fade.
func Ease(u float64) float64 {
	u = min(max(u, 0), 1)
	return u * u * (3 - 2*u)
}
