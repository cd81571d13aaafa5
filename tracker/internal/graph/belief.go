package graph

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
)

// Belief says where a node is, from evidence outside the problem.
type Belief struct {
	Node *Node
	// Pose is the expected one, and Sigmas are the standard deviations of its six unknowns. They are zero if
	// nothing is known of the pose.
	Pose   motion.Pose
	Sigmas [6]float64
	// Scale is the expected [Node.Scale], and ScaleSigma is its standard deviation, or zero.
	Scale, ScaleSigma float64
	// Doubtful lets the other measurements overrule the belief, if they are far from it.
	Doubtful bool
}

// addBelief adds a belief to the system, and returns its cost.
func (p *Problem) addBelief(b *Belief) (cost float64) {
	var pose [6]float64
	b.Node.since(value{pose: b.Pose}, pose[:])
	cost += p.addExpected(&b.Node.Pose, pose[:], b.Sigmas[:], b.Doubtful)
	return cost + p.addExpected(&b.Node.Scale, []float64{b.Node.Scale.Values[0] - b.Scale}, []float64{b.ScaleSigma}, b.Doubtful)
}

// addExpected adds independent priors on the unknowns of a variable, which are off by the given amounts.
func (p *Problem) addExpected(v Variable, off, sigmas []float64, doubtful bool) (cost float64) {
	if v.place().layout != p.layout || sigmas[0] == 0 {
		return 0
	}
	for i, x := range off {
		cost += x * x / (sigmas[i] * sigmas[i])
	}
	weight := 1.0
	if doubtful {
		width := 9 * float64(len(off))
		cost, weight = width*math.Log(1+cost/width), 1/(1+cost/width)
	}
	for i, x := range off {
		index, information := v.place().offset+i, weight/(sigmas[i]*sigmas[i])
		*p.system.entry(index, index) += information
		p.system.gradient[index] += information * x
	}
	return cost
}
