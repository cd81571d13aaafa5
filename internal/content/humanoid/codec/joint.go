// Package codec compresses a block of skeletal animation with a bound on the error in world space. Each
// joint's motion becomes quantised wavelet coefficients, which are arithmetic coded.
// docs/humanoid-format.md specifies the format.
//
// It may import motion, internal/format and the other packages of internal/content. Start with [Decode] for
// the format, and then read [Encode].
package codec

import (
	"math"

	"github.com/kiseki-mr/kiseki/internal/content/humanoid/entropy"
	"github.com/kiseki-mr/kiseki/motion"
)

// Joint is what the codec knows of a joint. Lengths are in metres.
type Joint struct {
	// Parent is an earlier joint's index, or -1.
	Parent int
	Offset motion.Vec3
	// Moves is true if the joint's position may differ from Offset.
	Moves bool
	// Bone is the direction of the joint's bone, which is its twist axis. Zero means Y.
	Bone motion.Vec3
	// Ends are the offsets of the joint's end sites. Only the encoder uses them.
	Ends []motion.Vec3
}

// track is one joint's motion in a block.
type track struct {
	// shift holds the three curves of the joint's translation from its offset.
	shift []curve
	// pivot is a rotation vector in whole radians, and the three curves of rotation are relative to it.
	// That keeps the swing away from 180°, where the swing-twist decomposition is singular.
	pivot    [3]int64
	rotation []curve
}

func newTrack(frames int) track {
	return track{shift: zeroCurves(3, frames), rotation: zeroCurves(3, frames)}
}

func (cc *curveCoder) track(joint Joint, t *track) {
	if joint.Moves {
		cc.group(t.shift)
	}
	if cc.Flag(&cc.pivoted, t.pivot != [3]int64{}) {
		for i := range t.pivot {
			t.pivot[i] = min(max(cc.Int(&cc.pivots, 0, t.pivot[i]), -3), 3)
		}
	}
	cc.group(t.rotation)
}

// axes holds two axes perpendicular to a bone, and then the axis along it. A rotation is stored as a twist
// about the last axis followed by a swing about the other two. An error in the twist moves points far less,
// so the twist can use a coarser step.
type axes [3]motion.Vec3

func boneAxes(bone motion.Vec3) axes {
	if bone.Len() == 0 {
		bone.Y = 1
	}
	// Take the coordinate axes, and tilt them by the smallest rotation that aligns one with the bone. A
	// hinge joint usually rotates about one of the other two, and then needs only one curve.
	units, along := axes{{X: 1}, {Y: 1}, {Z: 1}}, 0
	for i, unit := range units {
		if math.Abs(bone.Dot(unit)) > math.Abs(bone.Dot(units[along])) {
			along = i
		}
	}
	bone = bone.Unit().Scale(math.Copysign(1, bone.Dot(units[along])))
	cross := units[along].Cross(bone)
	tilt := motion.Quat{X: cross.X, Y: cross.Y, Z: cross.Z, W: 1 + bone.Dot(units[along])}.Unit()
	return axes{tilt.Rotate(units[(along+1)%3]), tilt.Rotate(units[(along+2)%3]), bone}
}

func (a axes) pivot(p [3]int64) motion.Quat {
	return motion.Exp(a[0].Scale(float64(p[0])).Add(a[1].Scale(float64(p[1]))).Add(a[2].Scale(float64(p[2]))))
}

// rotation returns the rotation that three sampled curves give at a frame.
func (a axes) rotation(values [][]float64, frame int) motion.Quat {
	swing := a[0].Scale(values[0][frame]).Add(a[1].Scale(values[1][frame]))
	return motion.Exp(swing).Mul(motion.Exp(a[2].Scale(values[2][frame])))
}

// split is the swing-twist decomposition of q. It is the inverse of rotation.
func (a axes) split(q motion.Quat) (swing motion.Vec3, twist float64) {
	twist = math.Remainder(2*math.Atan2(a[2].Dot(motion.Vec3{X: q.X, Y: q.Y, Z: q.Z}), q.W), 2*math.Pi)
	return q.Mul(motion.Exp(a[2].Scale(-twist))).Log(), twist
}

func vectorAt(values [][]float64, frame int) motion.Vec3 {
	return motion.Vec3{X: values[0][frame], Y: values[1][frame], Z: values[2][frame]}
}

// poses returns the joint's pose relative to its parent, at each frame.
func (t track) poses(joint Joint) []motion.Pose {
	a := boneAxes(joint.Bone)
	pivot, shift, rotation := a.pivot(t.pivot), sampleAll(t.shift), sampleAll(t.rotation)
	poses := make([]motion.Pose, len(rotation[0]))
	for f := range poses {
		poses[f] = motion.Pose{Position: joint.Offset.Add(vectorAt(shift, f)), Rotation: pivot.Mul(a.rotation(rotation, f))}
	}
	return poses
}

// Decode decompresses a block of count frames. Each frame holds every joint's pose relative to its parent.
func Decode(joints []Joint, data []byte, count int) [][]motion.Pose {
	frames := make([][]motion.Pose, count)
	for f := range frames {
		frames[f] = make([]motion.Pose, len(joints))
	}
	cc := newCurveCoder(entropy.NewReader(data))
	for j, joint := range joints {
		t := newTrack(count)
		cc.track(joint, &t)
		for f, pose := range t.poses(joint) {
			frames[f][j] = pose
		}
	}
	return frames
}
