// Package sample generates the project's own motions, music and skin, for the example scene and for tests.
//
// It may import motion, internal/format and the other packages of internal/content. Start with [Dance].
package sample

import (
	"math"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/content/humanoid/bvh"
	"github.com/kiseki-mr/kiseki/motion"
)

// Scale is the length of one unit of the generated files, in metres.
const Scale = 0.01

// The lengths of the thigh and the shin, and the height of the ankle, in metres.
const thigh, shin, ankle = 0.41, 0.40, 0.08

func v(x, y, z float64) motion.Vec3 { return motion.Vec3{X: x, Y: y, Z: z} }

// Hierarchy returns a figure 1.7 m tall, in centimetres, that stands with its arms out.
func Hierarchy(frameTime float64) bvh.Hierarchy {
	h, index := bvh.Hierarchy{FrameTime: frameTime}, map[string]int{"": -1}
	add := func(name, parent string, offset motion.Vec3, ends ...motion.Vec3) {
		channels := []bvh.Channel{5, 3, 4}
		if parent == "" {
			channels = append([]bvh.Channel{0, 1, 2}, channels...)
		}
		index[name] = len(h.Joints)
		h.Joints = append(h.Joints, bvh.Joint{Name: name, Parent: index[parent], Offset: offset, Channels: channels, Ends: ends})
	}
	sides := []string{"Left", "Right"}
	add("Hips", "", v(0, 0, 0))
	for i, side := range sides {
		add(side+"UpLeg", "Hips", v(float64(9-18*i), -6, 0))
		add(side+"Leg", side+"UpLeg", v(0, -thigh/Scale, 0))
		add(side+"Foot", side+"Leg", v(0, -shin/Scale, 0))
		add(side+"ToeBase", side+"Foot", v(0, -6, 12), v(0, 0, 6))
	}
	add("Spine", "Hips", v(0, 8, 0))
	add("Spine1", "Spine", v(0, 13, 0))
	add("Spine2", "Spine1", v(0, 17, 0))
	add("Neck", "Spine2", v(0, 12, 0))
	add("Head", "Neck", v(0, 9, 0), v(0, 18, 0))
	for i, side := range sides {
		out := float64(1 - 2*i)
		add(side+"Shoulder", "Spine2", v(3*out, 7, 0))
		add(side+"Arm", side+"Shoulder", v(15*out, 0, 0))
		add(side+"ForeArm", side+"Arm", v(28*out, 0, 0))
		add(side+"Hand", side+"ForeArm", v(25*out, 0, 0), v(17*out, 0, 0))
	}
	return h
}

// bodyPose describes a pose by a few parameters that are easy to animate. In each pair, the left comes
// first.
type bodyPose struct {
	hips  motion.Pose
	feet  [2]motion.Vec3
	spine motion.Vec3
	head  motion.Vec3
	// Each arm is raised from hanging, swung forward, turned outwards and bent by these angles.
	raise, swing, turn, bend [2]float64
}

func (s bodyPose) frame(h bvh.Hierarchy) []motion.Pose {
	turns := map[string]motion.Quat{"Neck": motion.Exp(s.head.Scale(0.5)), "Head": motion.Exp(s.head.Scale(0.5))}
	for i, side := range []string{"Left", "Right"} {
		out := float64(1 - 2*i)
		turns[side+"Shoulder"] = motion.Exp(v(0, 0, out*0.1*(s.raise[i]-0.6)))
		turns[side+"Arm"] = motion.Exp(v(-s.swing[i], 0, 0)).Mul(motion.Exp(v(0, 0, out*(s.raise[i]-math.Pi/2)))).Mul(motion.Exp(v(-s.turn[i], 0, 0)))
		turns[side+"ForeArm"] = motion.Exp(v(0, -out*s.bend[i], 0))

		// Two-bone inverse kinematics puts the foot at its position and keeps it flat.
		reach := s.hips.Inverse().Apply(s.feet[i].Add(v(0, ankle, 0))).Sub(v(0.09*out, -0.06, 0))
		span := min(reach.Len(), thigh+shin-1e-3)
		atHip := math.Acos((thigh*thigh + span*span - shin*shin) / (2 * thigh * span))
		atKnee := math.Pi - math.Acos((thigh*thigh+shin*shin-span*span)/(2*thigh*shin))
		up := reach.Unit().Scale(-1)
		forward := v(1, 0, 0).Cross(up).Unit()
		hip, knee := motion.FromAxes(up.Cross(forward), up, forward).Mul(motion.Exp(v(-atHip, 0, 0))), motion.Exp(v(atKnee, 0, 0))
		turns[side+"UpLeg"], turns[side+"Leg"] = hip, knee
		turns[side+"Foot"] = s.hips.Rotation.Mul(hip).Mul(knee).Inverse()
	}
	frame := []motion.Pose{s.hips}
	for _, joint := range h.Joints[1:] {
		turn, ok := turns[joint.Name]
		if strings.HasPrefix(joint.Name, "Spine") {
			turn = motion.Exp(s.spine.Scale(1.0 / 3))
		} else if !ok {
			turn = motion.Identity()
		}
		frame = append(frame, motion.Pose{Position: joint.Offset.Scale(Scale), Rotation: turn})
	}
	return frame
}

func write(seconds float64, rate int, at func(t float64) bodyPose) []byte {
	h, frames := Hierarchy(1/float64(rate)), int(seconds*float64(rate))
	w := bvh.NewWriter(h, frames, Scale)
	for f := range frames {
		w.Add(at(float64(f) / float64(rate)).frame(h))
	}
	return w.Bytes()
}
