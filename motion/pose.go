package motion

// Pose is a position and an orientation. It transforms points from its own frame into its parent's.
type Pose struct {
	Position Vec3
	Rotation Quat
}

// Apply transforms the point v from p's own frame into the parent frame.
func (p Pose) Apply(v Vec3) Vec3 { return p.Position.Add(p.Rotation.Rotate(v)) }

// Mul transforms the pose child from p's own frame into the parent frame.
func (p Pose) Mul(child Pose) Pose {
	return Pose{p.Apply(child.Position), p.Rotation.Mul(child.Rotation)}
}

// Inverse returns the pose of the parent frame as seen from p.
func (p Pose) Inverse() Pose {
	back := p.Rotation.Inverse()
	return Pose{back.Rotate(p.Position).Scale(-1), back}
}

// Lerp returns the pose a fraction u of the straight, shortest way from p to q.
func (p Pose) Lerp(q Pose, u float64) Pose {
	return Pose{p.Position.Lerp(q.Position, u), p.Rotation.Slerp(q.Rotation, u)}
}

// Sample is a pose at a time: one row of a take.
type Sample struct {
	Time float64
	Pose
}
