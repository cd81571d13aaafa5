package packed

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/kiseki-mr/kiseki/internal/content/humanoid/bvh"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/rig"
	"github.com/kiseki-mr/kiseki/internal/format/wav"
	"github.com/kiseki-mr/kiseki/motion"
)

// The standing pose is quantised to these steps: radians for a joint's rotation, and metres for its
// translation from its offset.
const rotationStep, shiftStep = 1.0 / 256, 1.0 / 1024

func (h *Header) quantise(joint int, pose motion.Pose) (steps [6]int64) {
	turn := pose.Rotation.Log().Scale(1 / rotationStep)
	shift := pose.Position.Sub(h.Joints[joint].Offset.Scale(h.Scale)).Scale(1 / shiftStep)
	for i, x := range []float64{turn.X, turn.Y, turn.Z, shift.X, shift.Y, shift.Z} {
		steps[i] = int64(math.Round(x))
	}
	return steps
}

// standing is the inverse of quantise.
func (h *Header) standing(joint int, steps [6]int64) motion.Pose {
	vector := func(v []int64) motion.Vec3 { return motion.Vec3{X: float64(v[0]), Y: float64(v[1]), Z: float64(v[2])} }
	return motion.Pose{
		Position: h.Joints[joint].Offset.Scale(h.Scale).Add(vector(steps[3:]).Scale(shiftStep)),
		Rotation: motion.Exp(vector(steps[:3]).Scale(rotationStep)),
	}
}

// marshal returns the header's bytes before compression. It groups fields of the same kind, because they
// compress better that way.
func (h *Header) marshal() []byte {
	var w writer
	for _, x := range []float64{h.FrameTime, h.Scale, h.Tolerance, h.Lift} {
		w.double(x)
	}
	for _, set := range []bool{h.Additive, h.ZUp, h.Calibrated} {
		w.flag(set)
	}
	w.count(h.SampleRate)
	w.count(len(h.Props))
	for _, prop := range h.Props {
		w.flag(prop.Light)
		w.bytes([]byte(prop.Name))
	}
	w.count(len(h.Joints))
	roles := make([]int, len(h.Joints))
	for i, role := range rig.RoleNames {
		if joint, ok := h.Roles[role]; ok {
			roles[joint] = i + 1
		}
	}
	for i, joint := range h.Joints {
		w.bytes([]byte(joint.Name))
		w.count(roles[i])
	}
	for i, joint := range h.Joints {
		w.count(i - joint.Parent)
		w.count(len(joint.Ends))
		w.count(len(joint.Channels))
		for _, channel := range joint.Channels {
			w.count(int(channel))
		}
	}
	for _, joint := range h.Joints {
		w.vector(joint.Offset)
		for _, end := range joint.Ends {
			w.vector(end)
		}
	}
	for i, pose := range h.Standing {
		for _, steps := range h.quantise(i, pose) {
			w.signed(steps)
		}
	}
	return w
}

// unmarshal parses a header, and reports whether it is complete and valid.
func (h *Header) unmarshal(data []byte) bool {
	r := &reader{rest: data}
	h.FrameTime, h.Scale = r.double(bvh.MinFrameTime, bvh.MaxFrameTime), r.double(minScale, maxScale)
	h.Tolerance, h.Lift = r.double(minTolerance, maxTolerance), r.double(0, 1e20)
	h.Additive, h.ZUp, h.Calibrated = r.flag(), r.flag(), r.flag()
	h.SampleRate = r.count(wav.MaxRate)
	r.check(h.SampleRate == 0 || h.SampleRate >= wav.MinRate)
	for range r.count(maxProps) {
		prop := Prop{Light: r.flag(), Name: string(r.bytes(bvh.MaxName))}
		h.Props = append(h.Props, prop)
		r.check(utf8.ValidString(prop.Name))
	}
	h.Joints, h.Roles = make([]bvh.Joint, r.count(bvh.MaxJoints)), rig.Roles{}
	for i := range h.Joints {
		h.Joints[i].Name = string(r.bytes(bvh.MaxName))
		r.check(!strings.ContainsFunc(h.Joints[i].Name, func(c rune) bool { return c < ' ' || c == '{' }))
		if role := r.count(len(rig.RoleNames)); role > 0 {
			h.Roles[rig.RoleNames[role-1]] = i
		}
	}
	for i := range h.Joints {
		joint := &h.Joints[i]
		joint.Parent = i - r.count(i+1)
		joint.Ends, joint.Channels = make([]motion.Vec3, r.count(bvh.MaxEnds)), make([]bvh.Channel, r.count(6))
		for k := range joint.Channels {
			joint.Channels[k] = bvh.Channel(r.count(5))
		}
		// Joints must be in depth-first order, so the parent is the previous joint or one of its ancestors.
		above := i - 1
		for above > joint.Parent {
			above = h.Joints[above].Parent
		}
		if !r.check(above == joint.Parent) {
			return false
		}
	}
	for i := range h.Joints {
		h.Joints[i].Offset = r.vector()
		for k := range h.Joints[i].Ends {
			h.Joints[i].Ends[k] = r.vector()
		}
	}
	for i := range h.Joints {
		var steps [6]int64
		for k := range steps {
			steps[k] = r.signed()
		}
		h.Standing = append(h.Standing, h.standing(i, steps))
	}
	h.Roles.Prune(h.tree())
	return r.check(slices.ContainsFunc(h.Joints, func(j bvh.Joint) bool { return len(j.Channels) > 0 }))
}
