package stream

import (
	"math"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/packed"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/rig"
	"github.com/kiseki-mr/kiseki/motion"
)

// codingVersion is the version of the blocks' encoding.
const codingVersion = 1

// describe returns the two messages that precede a motion's blocks. Both list the channels in the same
// order.
func describe(m *packed.Motion, revision uint32) (*kisekiv1.MotionHeader, *kisekiv1.MotionDescription) {
	header := &kisekiv1.MotionHeader{
		Version: codingVersion, Revision: revision,
		Frames: uint32(m.Frames()), FrameTime: m.FrameTime, FirstFrame: uint32(m.FrameAt(0)),
	}
	for _, extra := range packed.ExtraTolerances {
		header.Tolerances = append(header.Tolerances, float32(m.Tolerance+extra))
	}
	description := &kisekiv1.MotionDescription{}
	add := func(kind kisekiv1.MotionChannel, channel *kisekiv1.ChannelDescription) {
		header.Channels, description.Channels = append(header.Channels, kind), append(description.Channels, channel)
	}
	add(kisekiv1.MotionChannel_MOTION_CHANNEL_ROOT_POSITION,
		&kisekiv1.ChannelDescription{Position: vector(m.Place().Position), Rotation: quaternion(m.Place().Rotation)})
	kind := kisekiv1.MotionChannel_MOTION_CHANNEL_ROOT_ROTATION
	for i, joint := range m.Joints {
		described := skeletonJoint(m.Skeleton.Joints[i])
		if m.Skeleton.Joints[i].Rest.Dist(joint.Offset) < 1e-7 {
			described.Rest = nil
		}
		add(kind, &kisekiv1.ChannelDescription{Joint: described, Offset: vector(joint.Offset), Moves: joint.Moves, Bone: vector(joint.Bone)})
		kind = kisekiv1.MotionChannel_MOTION_CHANNEL_JOINT
	}
	for _, site := range m.Skeleton.Joints[len(m.Joints):] {
		site.Neutral = motion.Identity() // a site has no frame of its own
		description.Sites = append(description.Sites, skeletonJoint(site))
	}
	for _, prop := range m.Props {
		kind = kisekiv1.MotionChannel_MOTION_CHANNEL_CAMERA
		if prop.Light {
			kind = kisekiv1.MotionChannel_MOTION_CHANNEL_LIGHT
		}
		add(kind, &kisekiv1.ChannelDescription{Name: prop.Name})
	}
	if m.SampleRate > 0 {
		add(kisekiv1.MotionChannel_MOTION_CHANNEL_AUDIO, &kisekiv1.ChannelDescription{SampleRate: uint32(m.SampleRate)})
	}
	return header, description
}

func describeSkin(skin *rig.Skin) *kisekiv1.GetSkinResponse {
	response := &kisekiv1.GetSkinResponse{Scale: skin.Scale}
	for _, joint := range skin.Joints {
		response.Joints = append(response.Joints, skeletonJoint(joint))
	}
	for _, node := range skin.Nodes {
		response.Nodes = append(response.Nodes, uint32(node))
	}
	return response
}

func skeletonJoint(j rig.Joint) *kisekiv1.SkeletonJoint {
	rest := []float32{float32(j.Rest.X), float32(j.Rest.Y), float32(j.Rest.Z)}
	return &kisekiv1.SkeletonJoint{Name: j.Name, Role: j.Role, Parent: int32(j.Parent), Rest: rest, Neutral: quaternion(j.Neutral)}
}

// vector returns nil for a zero vector, as quaternion does for no rotation. The description is sent before
// the first frame, so every byte in it delays playback.
func vector(v motion.Vec3) []float32 {
	if v == (motion.Vec3{}) {
		return nil
	}
	return []float32{float32(v.X), float32(v.Y), float32(v.Z)}
}

func quaternion(q motion.Quat) []float32 {
	if math.Abs(q.X)+math.Abs(q.Y)+math.Abs(q.Z) < 1e-9 {
		return nil
	}
	return []float32{float32(q.X), float32(q.Y), float32(q.Z), float32(q.W)}
}
