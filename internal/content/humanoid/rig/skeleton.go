// Package rig knows what the joints of a humanoid are. It finds them in any file, brings figures
// into one neutral pose so that a motion can pass from one to another, blends poses, and lets a
// visitor take a limb over. web/src/content/humanoid/pose.ts does the same to poses.
package rig

import (
	"math"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/motion"
)

// Joint is a joint or a site of a skeleton.
type Joint struct {
	// Name is the file's, and Role is H-Anim's or empty.
	Name, Role string
	Parent     int
	// Rest is its place in the neutral pose, counted from its parent's, in metres.
	Rest motion.Vec3
	// Neutral is the rotation in the world that the file's own frame has in the neutral pose.
	Neutral motion.Quat
}

// Skeleton is a figure in the neutral pose: it faces +Z with its legs straight down and its arms
// straight out, the left along +X. Joints come after their parents.
//
// A pose of it is a motion.Pose in the figure's space for each joint, with rotations that count
// from the neutral pose. So they mean the same for every skeleton, whatever its file's axes.
type Skeleton struct {
	Joints []Joint
	Roles  Roles
}

// Humanoid says whether the skeleton has two arms and two legs.
func (s *Skeleton) Humanoid() bool {
	_, ok := s.Roles["l_hand_tip"]
	return ok
}

// Find returns the index of the joint that has an H-Anim name or a name in the file, or -1.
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

// Stance measures how nearly a pose is that of someone who stands straight, from -1 to 1: the
// worst agreement of the legs, the shoulders and the arms with the trunk.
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

// NewSkeleton makes a skeleton from a standing pose in world space. It turns the figure to face +Z
// and straightens each limb by the least turns. The feet turn with the legs unless they are flat.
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

// addTips names the fingertips, and gives one to a hand that ends at its wrist.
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
		lay := func(direction motion.Vec3, parts ...string) (total motion.Quat) {
			total = motion.Identity()
			for k, part := range parts[1:] {
				top := r[side+parts[k]]
				by := shortestArc(pose[r[side+part]].Position.Sub(pose[top].Position), direction)
				turn(top, pose[top].Position, by)
				total = by.Mul(total)
			}
			return total
		}
		lay(motion.Vec3{X: float64(1 - 2*i)}, "shoulder", "elbow", "wrist", "hand_tip")
		if turned, ankle := lay(motion.Vec3{Y: -1}, leg...), r[side+"ankle"]; flatFeet {
			turn(ankle, pose[ankle].Position, turned.Inverse())
		}
	}
}

// snap returns the coordinate axis that a direction is within 15° of, or else the direction.
func snapToAxis(v motion.Vec3) motion.Vec3 {
	if max(math.Abs(v.X), math.Abs(v.Y), math.Abs(v.Z)) < 0.966 {
		return v
	}
	return motion.Vec3{X: math.Round(v.X), Y: math.Round(v.Y), Z: math.Round(v.Z)}
}

// arc returns the least turn that takes a direction to a unit vector along X or Y.
func shortestArc(from, to motion.Vec3) motion.Quat {
	from = from.Unit()
	if from.Dot(to) < -1+1e-12 {
		return motion.Quat{Z: 1}
	}
	axis := from.Cross(to)
	return motion.Quat{X: axis.X, Y: axis.Y, Z: axis.Z, W: 1 + from.Dot(to)}.Unit()
}
