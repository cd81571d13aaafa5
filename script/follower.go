package script

import (
	"github.com/kiseki-mr/kiseki/motion"
)

// kernel is the convolution of moving averages over 6, 5 and 4 steps. Between them they cancel the
// staircase of reports that come 10, 12, 15, 20 or 30 times a second, and damp all rates between.
var kernel = [...]float64{1, 3, 6, 10, 14, 17, 18, 17, 14, 10, 6, 3, 1}

const (
	kernelSum = 6 * 5 * 4
	// followerLag is the steps by which a follower is behind the reports.
	followerLag = len(kernel) / 2
)

// follower turns poses that are reported now and then into a smooth pose at every step. It is a
// finite filter with positive weights: it never overshoots, and it comes to rest exactly, after
// which the object costs no more keys.
type follower struct {
	// target is the latest report, and pose the smoothed one.
	target, pose motion.Pose
	velocity     motion.Vec3
	// recent holds the target at each of the last steps, the newest first.
	recent [len(kernel)]motion.Pose
	// unsettled counts the steps until pose is target.
	unsettled int
}

func (f *follower) reset(pose motion.Pose) {
	*f = follower{target: pose, pose: pose}
	for i := range f.recent {
		f.recent[i] = pose
	}
}

func (f *follower) report(pose motion.Pose) {
	if q := pose.Rotation; q.Dot(f.target.Rotation) < 0 {
		pose.Rotation = motion.Quat{X: -q.X, Y: -q.Y, Z: -q.Z, W: -q.W}
	}
	if pose != f.target {
		f.target, f.unsettled = pose, len(kernel)
	}
}

func (f *follower) advance() {
	if f.unsettled == 0 {
		f.velocity = motion.Vec3{}
		return
	}
	copy(f.recent[1:], f.recent[:])
	f.recent[0] = f.target
	next := f.target
	f.unsettled--
	if f.unsettled > 0 {
		var offset motion.Vec3
		var sum motion.Quat
		for i, weight := range kernel {
			p, q := f.recent[i].Position, f.recent[i].Rotation
			offset = offset.Add(p.Sub(f.target.Position).Scale(weight / kernelSum))
			sum = motion.Quat{X: sum.X + weight*q.X, Y: sum.Y + weight*q.Y, Z: sum.Z + weight*q.Z, W: sum.W + weight*q.W}
		}
		next = motion.Pose{Position: f.target.Position.Add(offset), Rotation: sum.Unit()}
	}
	f.pose, f.velocity = next, next.Position.Sub(f.pose.Position).Scale(StepRate)
}
