// Package wire turns the poses that a script sets into keys that hold an error bound, and codes those
// keys for the network. docs/protocol.md and docs/packed-encoding.md describe the formats.
//
// The coding is predictive. The server and the client run the same predictor for each channel of each
// object, and the server sends only quantised corrections to it, as exponential-Golomb codes.
//
// It may import api, content and motion. Start with [Encoder.Add] and [Decoder.Decode].
package wire

import "github.com/kiseki-mr/kiseki/motion"

// Channel is an object's position, rotation or scale. Each channel has its own keys.
type Channel int

// The channels, in their order on the wire. Channels is their number.
const (
	Position Channel = iota
	Rotation
	Scale
	Channels = 3
)

// Value is a channel's value: x, y, z, and w for a rotation.
type Value [4]float64

func vecValue(v motion.Vec3) Value  { return Value{v.X, v.Y, v.Z} }
func quatValue(q motion.Quat) Value { return Value{q.X, q.Y, q.Z, q.W} }

// Vec returns the value of a position or a scale.
func (v Value) Vec() motion.Vec3 { return motion.Vec3{X: v[0], Y: v[1], Z: v[2]} }

// Quat returns the value of a rotation.
func (v Value) Quat() motion.Quat { return motion.Quat{X: v[0], Y: v[1], Z: v[2], W: v[3]} }

// width returns how many numbers of a Value the channel uses.
func (c Channel) width() int {
	if c == Rotation {
		return 4
	}
	return 3
}

// Move returns v shifted by delta. For a rotation, delta is an axis times an angle in the fixed frame.
func (c Channel) Move(v Value, delta motion.Vec3) Value {
	switch {
	case delta == motion.Vec3{}:
		return v
	case c == Rotation:
		return quatValue(motion.Exp(delta).Mul(v.Quat()).Unit())
	default:
		return vecValue(v.Vec().Add(delta))
	}
}

// Between returns the delta that moves a to b.
func (c Channel) Between(a, b Value) motion.Vec3 {
	if c == Rotation {
		return a.Quat().To(b.Quat())
	}
	return b.Vec().Sub(a.Vec())
}

// Segment is one channel's curve between two keys. Times are in steps.
type Segment struct {
	From, To   int64
	Start, End Value
	// Out is the velocity on leaving Start, and In the velocity on reaching End. Both are per step.
	Out, In motion.Vec3
	// Jump holds Start until To.
	Jump bool
}

// At returns the value at a step, which need not be whole. The step must be at least s.From and below
// s.To.
func (s *Segment) At(c Channel, step float64) Value {
	if s.Jump || s.rests() {
		return s.Start
	}
	dt := float64(s.To - s.From)
	u := (step - float64(s.From)) / dt
	if c == Rotation {
		return quatValue(motion.BezierRotation(s.Start.Quat(), s.Out, s.End.Quat(), s.In, dt, u))
	}
	return vecValue(motion.Bezier(s.Start.Vec(), s.Out, s.End.Vec(), s.In, dt, u))
}

func (s *Segment) rests() bool {
	return s.Start == s.End && s.Out == motion.Vec3{} && s.In == motion.Vec3{}
}
