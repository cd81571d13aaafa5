package graph

import (
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// Variable is a [Pose] or a [Vector]. It is an unknown in a problem that lists it, and is otherwise held fixed.
type Variable interface {
	place() *slot
	size() int
	// add applies a step, and since writes the step that would lead here from an earlier value.
	add(step []float64)
	since(earlier value, step []float64)
	value() value
	set(value)
}

// slot says where a variable's unknowns are. It holds only while that layout is the problem's latest.
type slot struct {
	layout         *layout
	offset, length int
}

func (s *slot) place() *slot { return s }

// value is a copy of a variable.
type value struct {
	pose    motion.Pose
	numbers []float64
}

// Pose is a variable with six unknowns: a rotation vector, and then a translation.
type Pose struct {
	motion.Pose
	slot
	// cached is the rotation for which axes was worked out.
	cached motion.Quat
	axes   axes
}

func (p *Pose) size() int    { return 6 }
func (p *Pose) value() value { return value{pose: p.Pose} }
func (p *Pose) set(v value)  { p.Pose = v.pose }

func (p *Pose) add(step []float64) {
	p.Rotation, p.Position = motion.Exp(vec3(step)).Mul(p.Rotation).Unit(), p.Position.Add(vec3(step[3:]))
}

func (p *Pose) since(earlier value, step []float64) {
	put(step, p.Rotation.Mul(earlier.pose.Rotation.Inverse()).Log())
	put(step[3:], p.Position.Sub(earlier.pose.Position))
}

// matrix returns the rotation in the form that is quickest to apply to many points.
func (p *Pose) matrix() *axes {
	if q := p.Rotation; q != p.cached {
		p.cached, p.axes = q, axes{q.Rotate(motion.Vec3{X: 1}), q.Rotate(motion.Vec3{Y: 1}), q.Rotate(motion.Vec3{Z: 1})}
	}
	return &p.axes
}

// axes are the columns of a rotation matrix.
type axes [3]motion.Vec3

func (a *axes) rotate(v motion.Vec3) motion.Vec3 {
	return motion.Vec3{
		X: a[0].X*v.X + a[1].X*v.Y + a[2].X*v.Z, Y: a[0].Y*v.X + a[1].Y*v.Y + a[2].Y*v.Z, Z: a[0].Z*v.X + a[1].Z*v.Y + a[2].Z*v.Z,
	}
}

func (a *axes) unrotate(v motion.Vec3) motion.Vec3 {
	return motion.Vec3{X: a[0].Dot(v), Y: a[1].Dot(v), Z: a[2].Dot(v)}
}

// Vector is a variable of plain numbers.
type Vector struct {
	Values []float64
	slot
	// velocity and scale mark those parts of a node, which change when the room is stretched.
	velocity, scale bool
	// inRoom says that its last three numbers are a vector in the room's axes.
	inRoom bool
}

func newVector(size int) Vector { return Vector{Values: make([]float64, size)} }

// Vec3 returns the three numbers from an index on.
func (v *Vector) Vec3(index int) motion.Vec3 { return vec3(v.Values[index:]) }

// SetVec3 sets the three numbers from an index on.
func (v *Vector) SetVec3(index int, to motion.Vec3) { put(v.Values[index:], to) }

func (v *Vector) size() int    { return len(v.Values) }
func (v *Vector) value() value { return value{numbers: slices.Clone(v.Values)} }
func (v *Vector) set(to value) { copy(v.Values, to.numbers) }

func (v *Vector) add(step []float64) {
	for i := range v.Values {
		v.Values[i] += step[i]
	}
}

func (v *Vector) since(earlier value, step []float64) {
	for i, x := range v.Values {
		step[i] = x - earlier.numbers[i]
	}
}

func vec3(x []float64) motion.Vec3 { return motion.Vec3{X: x[0], Y: x[1], Z: x[2]} }

func put(x []float64, v motion.Vec3) { x[0], x[1], x[2] = v.X, v.Y, v.Z }

// Node is a frame of the camera, or a rigid thing that it sees, such as a sheet.
type Node struct {
	// Pose is a frame's at the exposure of its middle row.
	Pose
	// Velocity is a frame's in the room. With an IMU, it is the IMU's.
	Velocity Vector
	// Scale is the logarithm of a factor on the distances of all the node's landmarks.
	Scale Vector

	// The rest is for frames alone. Turning and Moving are the velocities with which the rolling shutter is undone.
	// They are in the camera's axes, and are no unknowns.
	Time            float64
	Camera          *Camera
	Turning, Moving motion.Vec3
}

// NewNode returns a node at rest. camera is nil for a thing that is no frame.
func NewNode(pose motion.Pose, camera *Camera) *Node {
	n := &Node{Pose: Pose{Pose: pose}, Velocity: newVector(3), Scale: newVector(1), Camera: camera}
	n.Velocity.velocity, n.Velocity.inRoom, n.Scale.scale = true, true, true
	return n
}

// Clone returns a copy that shares no variable with the node, and has the given camera.
func (n *Node) Clone(camera *Camera) *Node {
	c := NewNode(n.Pose.Pose, camera)
	c.Velocity.set(value{numbers: n.Velocity.Values})
	c.Scale.set(value{numbers: n.Scale.Values})
	c.Time, c.Turning, c.Moving = n.Time, n.Turning, n.Moving
	return c
}
