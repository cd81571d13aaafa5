package motion

import "sort"

// Velocity is how fast a pose changes, in the fixed frame: metres and radians a second.
type Velocity struct{ Linear, Angular Vec3 }

// Key is a pose that a curve passes through. If In and Out differ, the key is a corner.
type Key struct {
	Time float64
	Pose
	// In is the velocity on arriving, and Out on leaving.
	In, Out Velocity
	// Jump makes the curve hold the previous key's pose until Time, and then change at once.
	Jump bool
}

// Curve is a list of keys in order of strictly rising time, joined by cubic Bézier curves.
type Curve []Key

// At returns the pose at time t. Before the first key it returns that key's pose, and likewise after the
// last. A curve with no keys rests at the origin.
func (c Curve) At(t float64) Pose {
	if len(c) == 0 {
		return Pose{Rotation: Identity()}
	}
	next := sort.Search(len(c), func(i int) bool { return c[i].Time > t })
	if next == 0 {
		return c[0].Pose
	}
	a := &c[next-1]
	if next == len(c) || c[next].Jump {
		return a.Pose
	}
	b := &c[next]
	dt := b.Time - a.Time
	u := (t - a.Time) / dt
	return Pose{
		Bezier(a.Position, a.Out.Linear, b.Position, b.In.Linear, dt, u),
		BezierRotation(a.Rotation, a.Out.Angular, b.Rotation, b.In.Angular, dt, u),
	}
}
