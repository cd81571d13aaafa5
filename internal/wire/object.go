package wire

import (
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/content"
	"github.com/kiseki-mr/kiseki/motion"
)

// Properties holds every field of the protocol's Object, in a form that can be compared with ==.
type Properties struct {
	content.Look
	Name, Client, Holder string
	Parent               uint32
}

// Diff returns the fields of p that differ from those of old. If old is the zero value, the result is the
// message that spawns the object.
func (p *Properties) Diff(old *Properties) *kisekiv1.Object {
	o := &kisekiv1.Object{
		Name:      differing(p.Name, old.Name),
		Shape:     differing(string(p.Shape), string(old.Shape)),
		Color:     differing(p.Color, old.Color),
		Opacity:   differing(float32(p.Opacity), float32(old.Opacity)),
		Hidden:    differing(p.Hidden, old.Hidden),
		Material:  differing(p.Material, old.Material),
		Text:      differing(p.Text, old.Text),
		Billboard: differing(p.Billboard, old.Billboard),
		Asset:     differing(p.Asset, old.Asset),
		Light:     differing(p.Light, old.Light),
		Intensity: differing(float32(p.Intensity), float32(old.Intensity)),
		Grabbable: differing(p.Grabbable, old.Grabbable),
		Parent:    differing(p.Parent, old.Parent),
		Client:    differing(p.Client, old.Client),
		Holder:    differing(p.Holder, old.Holder),
	}
	if p.Size != old.Size {
		o.Size = Vec3Message(p.Size)
	}
	if p.Data != old.Data {
		o.Data = append([]byte{}, p.Data...)
	}
	if b := p.Playback; b != old.Playback {
		o.Playback = &kisekiv1.Playback{Active: b.Active, Name: b.Name, Since: b.Since, Offset: b.Offset, Speed: b.Speed, Loop: b.Loop}
	}
	return o
}

func differing[T comparable](value, old T) *T {
	if value == old {
		return nil
	}
	return new(value)
}

// ReadProperties returns the properties of a complete object, not of an update.
func ReadProperties(o *kisekiv1.Object) Properties {
	b := o.GetPlayback()
	return Properties{
		Name: o.GetName(), Client: o.GetClient(), Holder: o.GetHolder(), Parent: o.GetParent(),
		Look: content.Look{
			Shape:     content.Shape(o.GetShape()),
			Size:      ReadVec3(o.GetSize()),
			Color:     o.GetColor(),
			Opacity:   float64(o.GetOpacity()),
			Hidden:    o.GetHidden(),
			Material:  o.GetMaterial(),
			Text:      o.GetText(),
			Billboard: o.GetBillboard(),
			Asset:     o.GetAsset(),
			Light:     o.GetLight(),
			Intensity: float64(o.GetIntensity()),
			Grabbable: o.GetGrabbable(),
			Data:      string(o.GetData()),
			Playback: content.Playback{
				Active: b.GetActive(), Name: b.GetName(), Since: b.GetSince(), Offset: b.GetOffset(), Speed: b.GetSpeed(), Loop: b.GetLoop(),
			},
		},
	}
}

// Updated returns a copy of object in which every field that is present in update is replaced. Unlike
// proto.Merge, it replaces a nested message whole.
func Updated(object, update *kisekiv1.Object) *kisekiv1.Object {
	result := proto.CloneOf(object)
	update.ProtoReflect().Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		result.ProtoReflect().Set(field, value)
		return true
	})
	return result
}

// Vec3Message returns the message for a vector.
func Vec3Message(v motion.Vec3) *kisekiv1.Vec3 { return &kisekiv1.Vec3{X: v.X, Y: v.Y, Z: v.Z} }

// ReadVec3 returns a message's vector. An absent one is zero.
func ReadVec3(v *kisekiv1.Vec3) motion.Vec3 {
	return motion.Vec3{X: v.GetX(), Y: v.GetY(), Z: v.GetZ()}
}

// PoseMessage returns the message for a pose.
func PoseMessage(p motion.Pose) *kisekiv1.Pose {
	q := p.Rotation
	return &kisekiv1.Pose{Position: Vec3Message(p.Position), Rotation: &kisekiv1.Quat{X: q.X, Y: q.Y, Z: q.Z, W: q.W}}
}

// ReadPose returns a message's pose, with its rotation at unit length.
func ReadPose(p *kisekiv1.Pose) motion.Pose {
	q := p.GetRotation()
	return motion.Pose{
		Position: ReadVec3(p.GetPosition()),
		Rotation: motion.Quat{X: q.GetX(), Y: q.GetY(), Z: q.GetZ(), W: q.GetW()}.Unit(),
	}
}
