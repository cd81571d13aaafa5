package graph

import (
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// Prior is a Gaussian on some variables. It stands for measurements that are no longer kept.
type Prior struct {
	variables []Variable
	// origins are the values at which the measurements were linearised.
	origins []value
	// matrix is the information matrix, by rows, and gradient is the cost's at the origins.
	matrix, gradient []float64
}

// NewPrior returns a prior that holds each number of a vector at its present value, with a standard deviation.
func NewPrior(v *Vector, sigmas ...float64) *Prior {
	n := v.size()
	prior := &Prior{[]Variable{v}, []value{v.value()}, make([]float64, n*n), make([]float64, n)}
	for i, sigma := range sigmas {
		prior.matrix[i*n+i] = 1 / (sigma * sigma)
	}
	return prior
}

// Marginalise sums up all the problem's measurements in a prior, without its first few variables and without the
// depths. It reports false if that fails.
func (p *Problem) Marginalise(leaving int) (*Prior, bool) {
	p.linearise(0)
	prior := &Prior{variables: slices.Clone(p.Variables[leaving:])}
	start := p.layout.size
	for _, v := range prior.variables {
		prior.origins, start = append(prior.origins, v.value()), start-v.size()
	}
	if !p.system.eliminate(start) {
		return nil, false
	}
	n := p.layout.size - start
	prior.matrix, prior.gradient = make([]float64, n*n), slices.Clone(p.system.gradient[start:])
	for i := range n {
		for j := max(p.system.first[start+i]-start, 0); j <= i; j++ {
			x := *p.system.entry(start+i, start+j)
			prior.matrix[i*n+j], prior.matrix[j*n+i] = x, x
		}
		prior.matrix[i*n+i] -= leastInformation
	}
	return prior, true
}

func (p *Problem) priorSpans(prior *Prior) spans {
	p.spans = p.spans[:0]
	from := 0
	for _, v := range prior.variables {
		p.spans, from = p.spans.with(p.layout, v.place(), from), from+v.size()
	}
	return p.spans
}

// addPrior adds a prior to the system, and returns its cost apart from a constant.
func (p *Problem) addPrior(prior *Prior) (cost float64) {
	n := len(prior.gradient)
	p.step = zeros(p.step, 2*n)
	step, gradient := p.step[:n], p.step[n:]
	p.gauge.measure(prior, step)
	for i, atOrigin := range prior.gradient {
		gradient[i] = atOrigin + dot(step, prior.matrix[i*n:])
		cost += (gradient[i] + atOrigin) * step[i]
	}
	p.matrix = append(p.matrix[:0], prior.matrix...)
	p.gauge.pullBack(gradient)
	p.gauge.pullBackMatrix(p.matrix, n)
	unknowns := p.priorSpans(prior)
	for k, rows := range unknowns {
		for i := range rows.size {
			source, index := p.matrix[(rows.from+i)*n:][:n], rows.offset+i
			p.system.gradient[index] += gradient[rows.from+i]
			for _, columns := range unknowns[:k+1] {
				to := p.system.rows[index][columns.offset-p.system.first[index]:]
				for j, x := range source[columns.from:][:min(columns.size, len(to))] {
					to[j] += x
				}
			}
		}
	}
	return cost
}

// Wander lets one number of a vector change, by a standard deviation. It does nothing if the prior is not on that
// vector.
func (prior *Prior) Wander(v *Vector, index int, sigma float64) {
	prior.loosen(sigma, func(u Variable, _ value, direction []float64) {
		if u == v {
			direction[index] = 1
		}
	})
}

// Drift lets all the prior's poses move together, as one rigid body. sigmas are the standard deviations of a
// rotation about pivot, and then of a translation.
func (prior *Prior) Drift(pivot motion.Vec3, sigmas [6]float64) {
	for i, sigma := range sigmas {
		var unit [6]float64
		unit[i] = 1
		turn, shift := vec3(unit[:]), vec3(unit[3:])
		prior.loosen(sigma, func(v Variable, origin value, direction []float64) {
			switch v := v.(type) {
			case *Pose:
				put(direction, turn)
				put(direction[3:], shift.Add(turn.Cross(origin.pose.Position.Sub(pivot))))
			case *Vector:
				if v.velocity {
					put(direction, turn.Cross(vec3(origin.numbers)))
				}
			}
		})
	}
}

// Stretch lets all the prior's lengths change together about pivot. sigma is the standard deviation of the factor.
func (prior *Prior) Stretch(pivot motion.Vec3, sigma float64) {
	prior.loosen(sigma, func(v Variable, origin value, direction []float64) {
		switch v := v.(type) {
		case *Pose:
			put(direction[3:], origin.pose.Position.Sub(pivot))
		case *Vector:
			if v.velocity {
				copy(direction, origin.numbers)
			}
			if v.scale {
				direction[0] = 1
			}
		}
	})
}

// Tighten lowers the standard deviations of a prior from [NewPrior], where the given ones are less.
func (prior *Prior) Tighten(v *Vector, sigmas []float64) {
	if len(prior.variables) == 1 && prior.variables[0] == v {
		n := len(sigmas)
		for i, sigma := range sigmas {
			prior.matrix[i*n+i] = max(prior.matrix[i*n+i], 1/(sigma*sigma))
		}
	}
}

// loosen adds noise along one direction, by the formula of Sherman and Morrison. part writes each variable's part
// of that direction.
func (prior *Prior) loosen(sigma float64, part func(v Variable, origin value, direction []float64)) {
	if sigma == 0 {
		return
	}
	n, from := len(prior.gradient), 0
	direction, pushed := make([]float64, n), make([]float64, n)
	for i, v := range prior.variables {
		part(v, prior.origins[i], direction[from:])
		from += v.size()
	}
	for j, d := range direction {
		if d != 0 {
			for i, x := range prior.matrix[j*n:][:n] {
				pushed[i] += d * x
			}
		}
	}
	share := 1 / (1/(sigma*sigma) + max(dot(direction, pushed), 0))
	along := dot(direction, prior.gradient)
	for i, x := range pushed {
		prior.gradient[i] -= share * x * along
		row := prior.matrix[i*n:][:n]
		for j, y := range pushed {
			row[j] -= share * x * y
		}
	}
}
