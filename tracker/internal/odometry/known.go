package odometry

import "github.com/kiseki-mr/kiseki/motion"

// knownKeyframes is the size of the window while poses are given, so that all of them can be adjusted together.
const knownKeyframes = 24

// Know gives the present frame's pose, as another instrument measured it.
func (o *Odometry) Know(pose motion.Pose) {
	// That instrument's clock may be a little off, which matters more the faster the camera moves.
	const turn, shift, mistimed = 0.005, 0.002, 0.02
	a, b := turn+mistimed*o.now.Turning.Len(), shift+mistimed*o.now.Velocity.Vec3(0).Len()
	o.now.belief.Pose, o.now.belief.Sigmas = pose, [6]float64{a, a, a, b, b, b}
}

// known reports whether a keyframe's pose was given.
func (v *view) known() bool { return v.belief.Sigmas[0] > 0 }

// solveFromKnown solves the window afresh from its given poses, and keeps the result if it is better. It must follow a
// step.
//
// While the camera has moved little, a flat scene fits almost as well if it slopes the other way and the camera turns to
// make up for that. Small steps do not lead from the one solution to the other.
func (w *window) solveFromKnown() {
	const steps = 8
	p := &w.problem
	cost, _ := p.Solve(steps)
	undo, all := p.Save(), p.Variables
	p.Variables = nil
	for _, k := range w.keyframes {
		p.Variables = append(p.Variables, &k.Scale, &k.Velocity)
		if k.known() {
			k.Pose.Pose = k.belief.Pose
		} else {
			p.Variables = append(p.Variables, &k.Pose)
		}
	}
	// With the poses held, every sight must count, however far off it is at first.
	noise := p.FeatureNoise
	p.FeatureNoise *= 30
	p.Solve(steps)
	p.Variables, p.FeatureNoise = all, noise
	if again, ok := p.Solve(2 * steps); !ok || again > cost {
		undo()
		p.Step()
	}
}
