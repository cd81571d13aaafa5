// Package rig identifies the joints of a humanoid in a motion or a model. It brings every figure into the
// same neutral pose, so that a motion can be retargeted from one to another. It also blends poses, and
// poses the limbs that a visitor controls. The viewer has the same pose operations in
// web/src/content/humanoid.
//
// It may import motion, internal/format and the other packages of internal/content. Start with [Skeleton],
// and then read [Tree.Identify].
package rig

import (
	"math"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/motion"
)

// Joint is a joint or an end site of a skeleton.
type Joint struct {
	// Name is the joint's name in the file. Role is its H-Anim name, or empty if it has none.
	Name, Role string
	Parent     int
	// Rest is the joint's position relative to its parent in the neutral pose, in metres.
	Rest motion.Vec3
	// Neutral is the world rotation of the joint's axes, as the file defines them, in the neutral pose.
	Neutral motion.Quat
}

// Skeleton is a figure in the neutral pose: it faces +Z with its legs straight down and its arms straight
// out, the left along +X. Joints come after their parents.
//
// A pose of a skeleton holds one motion.Pose for each joint, in the figure's space. Rotations are relative
// to the neutral pose, so they mean the same for every skeleton, whatever axes its file uses.
type Skeleton struct {
	Joints []Joint
	Roles  Roles
}

// Humanoid reports whether the skeleton has two arms and two legs. NewSkeleton adds fingertips only in that
// case.
func (s *Skeleton) Humanoid() bool {
	_, ok := s.Roles["l_hand_tip"]
	return ok
}

// Find returns the index of the joint with the given H-Anim name or name in the file, or -1.
func (s *Skeleton) Find(name string) int {
	if joint, ok := s.Roles[name]; ok {
		return joint
	}
	return slices.IndexFunc(s.Joints, func(j Joint) bool { return j.Name == name && name != "" })
}

// NeutralPose returns the skeleton's neutral pose.
func (s *Skeleton) NeutralPose() []motion.Pose {
	pose := make([]motion.Pose, len(s.Joints))
	for i, joint := range s.Joints {
		pose[i] = motion.Pose{Position: s.parent(pose, i).Apply(joint.Rest), Rotation: motion.Identity()}
	}
	return pose
}

func (s *Skeleton) parent(pose []motion.Pose, joint int) motion.Pose {
	if p := s.Joints[joint].Parent; p >= 0 {
		return pose[p]
	}
	return motion.Pose{Rotation: motion.Identity()}
}

// Uprightness measures how close a pose is to standing straight, from -1 to 1. It is the worst of several
// cosines: each leg bone against the trunk, and the shoulder line against the hip line. Raised upper arms
// lower it too.
func (r Roles) Uprightness(pose []motion.Pose) float64 {
	towards := func(from, to string) motion.Vec3 { return pose[r[to]].Position.Sub(pose[r[from]].Position).Unit() }
	up := r.Middle(pose, "shoulder").Sub(r.Middle(pose, "hip")).Unit()
	worst := towards("r_hip", "l_hip").Dot(towards("r_shoulder", "l_shoulder"))
	for _, side := range sides {
		worst = min(worst, towards(side+"knee", side+"hip").Dot(up), towards(side+"ankle", side+"knee").Dot(up),
			1.2-towards(side+"shoulder", side+"elbow").Dot(up))
	}
	return worst
}

// Middle returns the point between the left and the right joint of a kind.
func (r Roles) Middle(pose []motion.Pose, part string) motion.Vec3 {
	return pose[r["l_"+part]].Position.Lerp(pose[r["r_"+part]].Position, 0.5)
}

// NewSkeleton makes a skeleton from a standing pose in world space. It turns the figure to face +Z, and
// straightens each limb with the smallest rotations. The feet rotate with the legs, unless flatFeet says
// that they are already flat on the floor.
func NewSkeleton(t Tree, roles Roles, standing []motion.Pose, flatFeet bool) *Skeleton {
	pose, r := slices.Clone(standing), Roles{}
	for role, node := range roles {
		r[role] = node
	}
	if r.Missing() == nil {
		t, pose = r.addTips(slices.Clone(t), pose)
		r.straighten(t, pose, flatFeet)
	}
	s := &Skeleton{Joints: make([]Joint, len(t)), Roles: r}
	for i, node := range t {
		s.Joints[i] = Joint{Name: strings.ToValidUTF8(node.Name, "?"), Parent: node.Parent, Neutral: pose[i].Rotation}
		s.Joints[i].Rest = pose[i].Position.Sub(s.parent(pose, i).Position)
	}
	for role, node := range r {
		s.Joints[node].Role = role
	}
	return s
}

// addTips assigns the hand_tip roles, each to the node of a hand that is furthest from the wrist. If there
// is no such node, or it already has a role, addTips adds an end site.
func (r Roles) addTips(t Tree, pose []motion.Pose) (Tree, []motion.Pose) {
	for _, side := range sides {
		wrist := pose[r[side+"wrist"]]
		forearm := wrist.Position.Sub(pose[r[side+"elbow"]].Position)
		tip := t.best(func(n int) (float64, bool) {
			reach := pose[n].Position.Dist(wrist.Position)
			return reach, t.inSubtree(r[side+"wrist"], n) && reach > 0.1*forearm.Len()
		})
		if tip >= 0 {
			r.assign(side+"hand_tip", tip)
		}
		if _, ok := r[side+"hand_tip"]; !ok {
			if tip < 0 {
				wrist.Position = wrist.Position.Add(forearm.Scale(0.6))
			} else {
				wrist.Position = pose[tip].Position
			}
			r[side+"hand_tip"] = len(t)
			t, pose = append(t, Node{Parent: r[side+"wrist"], Site: true}), append(pose, wrist)
		}
	}
	return t, pose
}

// straighten changes a standing pose into the neutral pose, in place.
func (r Roles) straighten(t Tree, pose []motion.Pose, flatFeet bool) {
	turn := func(top int, about motion.Vec3, by motion.Quat) {
		for i, p := range pose {
			if t.inSubtree(top, i) {
				pose[i] = motion.Pose{Position: about.Add(by.Rotate(p.Position.Sub(about))), Rotation: by.Mul(p.Rotation).Unit()}
			}
		}
	}
	up := snapToAxis(r.Middle(pose, "shoulder").Sub(r.Middle(pose, "ankle")).Unit())
	forward := snapToAxis(pose[r["l_hip"]].Position.Sub(pose[r["r_hip"]].Position).Unit()).Cross(up).Unit()
	turn(-1, motion.Vec3{}, motion.FromAxes(up.Cross(forward), up, forward).Inverse())
	for i, side := range sides {
		// align points each bone of a limb along direction, and returns the total rotation of the last bone.
		align := func(direction motion.Vec3, parts ...string) (total motion.Quat) {
			total = motion.Identity()
			for k, part := range parts[1:] {
				top := r[side+parts[k]]
				by := shortestArc(pose[r[side+part]].Position.Sub(pose[top].Position), direction)
				turn(top, pose[top].Position, by)
				total = by.Mul(total)
			}
			return total
		}
		align(motion.Vec3{X: float64(1 - 2*i)}, "shoulder", "elbow", "wrist", "hand_tip")
		turned := align(motion.Vec3{Y: -1}, leg...)
		if flatFeet {
			ankle := r[side+"ankle"]
			turn(ankle, pose[ankle].Position, turned.Inverse())
		}
	}
}

// snapToAxis returns the coordinate axis within 15° of the unit vector v, or v if there is none.
func snapToAxis(v motion.Vec3) motion.Vec3 {
	if max(math.Abs(v.X), math.Abs(v.Y), math.Abs(v.Z)) < 0.966 {
		return v
	}
	return motion.Vec3{X: math.Round(v.X), Y: math.Round(v.Y), Z: math.Round(v.Z)}
}

// shortestArc returns the smallest rotation that turns the direction from into to, which must be a unit
// vector along X or Y.
func shortestArc(from, to motion.Vec3) motion.Quat {
	from = from.Unit()
	if from.Dot(to) < -1+1e-12 {
		return motion.Quat{Z: 1}
	}
	axis := from.Cross(to)
	return motion.Quat{X: axis.X, Y: axis.Y, Z: axis.Z, W: 1 + from.Dot(to)}.Unit()
}
