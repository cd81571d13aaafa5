package script

import (
	"github.com/kiseki-mr/kiseki/motion"
)

// kernel is the convolution of moving averages over 6, 5 and 4 steps. A pose that is reported only every
// few steps moves like a staircase. The three averages cancel the staircase exactly at 10, 12, 15, 20 or 30
// reports a second, and damp it at the rates between.
var kernel = [...]float64{1, 3, 6, 10, 14, 17, 18, 17, 14, 10, 6, 3, 1}

const (
	kernelSum = 6 * 5 * 4
	// smootherLag is the number of steps by which a smoother trails the reports.
	smootherLag = len(kernel) / 2
)

// smoother turns poses that are reported now and then into a smooth pose at every step. It is a finite
// impulse response filter with positive weights. So it never overshoots, and it comes to rest exactly,
// after which the object needs no more keys.
type smoother struct {
	// target is the latest report, and pose the smoothed one.
	target, pose motion.Pose
	velocity     motion.Vec3
	// recent holds the target at each of the last steps, the newest first.
	recent [len(kernel)]motion.Pose
	// unsettled counts the steps that are left until pose equals target.
	unsettled int
}

func (s *smoother) reset(pose motion.Pose) {
	*s = smoother{target: pose, pose: pose}
	for i := range s.recent {
		s.recent[i] = pose
	}
}

func (s *smoother) report(pose motion.Pose) {
	// q and -q are the same rotation. Use the one nearer to the last report, so that they can be averaged.
	if q := pose.Rotation; q.Dot(s.target.Rotation) < 0 {
		pose.Rotation = motion.Quat{X: -q.X, Y: -q.Y, Z: -q.Z, W: -q.W}
	}
	if pose != s.target {
		s.target, s.unsettled = pose, len(kernel)
	}
}

// advance moves pose on by one step. Rotations are averaged by normalising their weighted sum, which is
// accurate for rotations that are close together.
func (s *smoother) advance() {
	if s.unsettled == 0 {
		s.velocity = motion.Vec3{}
		return
	}
	copy(s.recent[1:], s.recent[:])
	s.recent[0] = s.target
	next := s.target
	s.unsettled--
	if s.unsettled > 0 {
		var offset motion.Vec3
		var sum motion.Quat
		for i, weight := range kernel {
			p, q := s.recent[i].Position, s.recent[i].Rotation
			offset = offset.Add(p.Sub(s.target.Position).Scale(weight / kernelSum))
			sum = motion.Quat{X: sum.X + weight*q.X, Y: sum.Y + weight*q.Y, Z: sum.Z + weight*q.Z, W: sum.W + weight*q.W}
		}
		next = motion.Pose{Position: s.target.Position.Add(offset), Rotation: sum.Unit()}
	}
	s.pose, s.velocity = next, next.Position.Sub(s.pose.Position).Scale(StepRate)
}
