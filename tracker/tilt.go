package tracker

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/six"
)

// unsureTurn is the standard deviation of a fit's rotation, in radians, above which its neighbours tell the
// rotation about as well as its own edges. One small or blurred marker that is seen head-on is that unsure.
const unsureTurn = 0.005

// steadyTurn fits the pose again, with the rotation between its two nearest neighbours as a Gaussian prior.
// That moves the pose only in the ways that its edges leave open. uncertainty is that of its own rotation.
//
// It does nothing unless there is a neighbour on each side, and the three could be of one smooth motion.
func (f *fit) steadyTurn(uncertainty float64) {
	t := f.trend(f.sweep.readout)
	if !t.surrounds() {
		return
	}
	a, b := t.nodes[0], t.nodes[1]
	between := a.move.Plus(a.time/(a.time-b.time), b.move.Plus(-1, a.move))
	// A straight line between the neighbours misses by what a steady hand's acceleration adds.
	sigma := handTurning / 2 * math.Abs(a.time*b.time) / 2
	if between.Turn().Len() > 6*uncertainty+3*sigma || between.Shift().Len() > 0.03*f.Apply(f.sweep.pivot).Len() {
		return
	}
	prior := f.Rotation.Mul(motion.Exp(between.Turn()))
	for range 2 {
		l := linearise(f.edges, f.estimate, f.sweep.pivot)
		noise := l.width / lossWidthInSigmas
		pull := l.weight() * noise * noise / independentEdges / (sigma * sigma)
		system, miss := l.normalEquations(), six.Motion(f.Rotation.Inverse().Mul(prior).Log(), motion.Vec3{})
		for i := range 3 {
			system.matrix[i][i] += pull
			system.right[i] += pull * miss[i]
		}
		x, ok := system.solve(0)
		if !ok {
			return
		}
		f.Pose, f.bleed = f.Mul(twist(x[:], f.sweep.pivot)), f.bleed+x[6]
	}
}
