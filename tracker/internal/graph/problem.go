package graph

import (
	"math"
	"slices"
)

// Problem is a nonlinear least-squares problem. Its lists may be changed between calls, and it reuses its memory.
type Problem struct {
	// Variables are the unknowns. A long problem is quick if they are listed in the order of time, with those that
	// many frames share at the end.
	Variables []Variable

	Landmarks []*Landmark
	Links     []*Link
	Beliefs   []*Belief
	Priors    []*Prior
	// IMU is the one of the links, or nil. Its gravity is held to the standard strength.
	IMU *IMU
	// FeatureNoise is a factor on the standard deviation of all natural features. Zero counts as 1.
	FeatureNoise float64

	layout *layout
	system system
	// solved says that the system holds a whole Cholesky factor.
	solved bool
	// depthRows has a row for each natural feature, whose entries are in depthIndices and depthSlopes.
	depthRows    []depthRow
	depthIndices []int
	depthSlopes  []float64
	// coupling is all zeros between two landmarks. It and the rest are scratch space.
	coupling, step, matrix []float64
	gauge                  gauge
	spans                  spans
}

// leastInformation is added to every unknown, so that one which nothing measures stays where it is.
const leastInformation = 1e-4

// linearise fills the system at the present values, and returns the cost. damping is Marquardt's.
func (p *Problem) linearise(damping float64) (cost float64) {
	p.layout, p.solved = newLayout(p.Variables), false
	p.findEnvelope()
	p.system.reset()
	p.coupling = zeros(p.coupling, p.layout.size)
	p.depthRows, p.depthIndices, p.depthSlopes = p.depthRows[:0], p.depthIndices[:0], p.depthSlopes[:0]
	for _, l := range p.Landmarks {
		cost += p.addLandmark(l, damping)
	}
	for _, link := range p.Links {
		cost += p.addLink(link)
	}
	for _, belief := range p.Beliefs {
		cost += p.addBelief(belief)
	}
	for _, prior := range p.Priors {
		cost += p.addPrior(prior)
	}
	if p.IMU != nil && p.IMU.Errors.layout == p.layout {
		cost += p.addGravity()
	}
	for i := range p.layout.size {
		*p.system.entry(i, i) = p.system.diagonal(i)*(1+damping) + leastInformation
	}
	return cost
}

// findEnvelope finds the first unknown with which each unknown shares a measurement.
func (p *Problem) findEnvelope() {
	first := p.system.first[:0]
	for _, v := range p.Variables {
		for range v.size() {
			first = append(first, v.place().offset)
		}
	}
	for _, l := range p.Landmarks {
		p.spans = p.spans[:0]
		for i := range l.Sights {
			p.spans = p.sightSpans(p.spans, l, &l.Sights[i])
		}
		p.spans.widen(first)
	}
	for _, link := range p.Links {
		p.linkSpans(link).widen(first)
	}
	for _, prior := range p.Priors {
		p.priorSpans(prior).widen(first)
	}
	p.system.first = first
}

// Step takes one step of the Gauss-Newton method. It reports false, and changes nothing, if the equations cannot
// be solved.
func (p *Problem) Step() bool {
	p.linearise(0)
	return p.advance()
}

// advance solves the system, and moves the variables and the landmarks.
func (p *Problem) advance() bool {
	p.solved = p.system.eliminate(p.layout.size)
	if !p.solved || p.layout.size == 0 {
		return false
	}
	p.step = append(p.step[:0], p.system.gradient...)
	p.system.backwards(p.step)
	if size := dot(p.step, p.step); math.IsNaN(size) || math.IsInf(size, 0) {
		return false
	}
	// The linearisation holds only nearby, so no unknown moves by more than this many radians, metres or the like.
	const longest = 0.5
	share := min(longest/max(slices.Max(p.step), -slices.Min(p.step)), 1)
	for i := range p.step {
		p.step[i] *= -share
	}
	for _, v := range p.Variables {
		v.add(p.step[v.place().offset:])
	}
	p.stepDepths(p.step, share)
	return true
}

// Solve takes steps of the Levenberg-Marquardt method until the cost no longer falls, or up to a number of them.
// It returns the cost, and reports whether the equations could be solved at the end.
func (p *Problem) Solve(steps int) (cost float64, ok bool) {
	damping := 0.0
	cost = p.linearise(damping)
	// A step that fails does not count, since only more damping can then lead anywhere.
	for steps > 0 && damping < 1e3 {
		undo := p.Save()
		next := math.Inf(1)
		if p.advance() {
			next = p.linearise(damping / 10)
		}
		if math.Abs(cost-next) < 1e-4*cost+1e-9 {
			break
		}
		if next < cost {
			cost, damping, steps = next, damping/10, steps-1
			continue
		}
		undo()
		damping = max(30*damping, 1e-7)
		p.linearise(damping)
	}
	cost = p.linearise(0)
	p.solved = p.system.eliminate(p.layout.size)
	return cost, p.solved
}

// Save returns a function that puts all unknowns back to their present values.
func (p *Problem) Save() (undo func()) {
	values, depths := make([]value, len(p.Variables)), make([]float64, len(p.Landmarks))
	for i, v := range p.Variables {
		values[i] = v.value()
	}
	for i, l := range p.Landmarks {
		depths[i] = l.InverseDepth
	}
	return func() {
		for i, v := range p.Variables {
			v.set(values[i])
		}
		for i, l := range p.Landmarks {
			l.InverseDepth = depths[i]
		}
	}
}

// Covariance returns the covariance of a variable, by rows, after a Step or a Solve that succeeded. It returns nil
// for one that was no unknown there, and at any other time.
func (p *Problem) Covariance(v Variable) [][]float64 {
	if v.place().layout != p.layout || !p.solved {
		return nil
	}
	columns, covariance := make([][]float64, v.size()), make([][]float64, v.size())
	offset := v.place().offset
	for i := range columns {
		p.step = zeros(p.step, p.layout.size)
		p.step[offset+i] = 1
		p.system.forwards(p.step, p.layout.size)
		columns[i] = slices.Clone(p.step[offset:])
	}
	for i := range columns {
		for _, other := range columns {
			covariance[i] = append(covariance[i], dot(columns[i], other))
		}
	}
	return covariance
}

// Sigmas is like Covariance, but returns only the standard deviation of each unknown.
func (p *Problem) Sigmas(v Variable) (sigmas []float64) {
	for i, row := range p.Covariance(v) {
		sigmas = append(sigmas, math.Sqrt(row[i]))
	}
	return sigmas
}
