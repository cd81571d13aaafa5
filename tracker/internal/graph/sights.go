package graph

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

// These say where each variable's derivatives are among those of a sight.
const (
	byObserver   = 0
	byHost       = 6
	byScale      = 12
	byShutter    = 13
	byLens       = 16
	sightColumns = byLens + lensSize
)

// linearSight is a sight's two weighted residuals, with their derivatives.
type linearSight struct {
	residuals, byDepth [2]float64
	slopes             [sightColumns][2]float64
}

// linearise fills in a sight's residuals and derivatives, and returns its cost. It reports false if the landmark
// is not in front of the camera. noise is a factor on the sight's standard deviation.
func (l *Landmark) linearise(out *linearSight, r *ray, s *Sight, noise float64, withLens bool) (cost float64, ok bool) {
	n, host, camera := s.Node, l.Host, s.Node.Camera
	inRoom, v := l.from(r, n, s.Place)
	if !inFront(v) {
		cost, _ = l.loss(math.MaxFloat32)
		return cost, false
	}
	at := project(v)
	weight := s.Weight.Scale(camera.zoom() / noise)
	miss := at.Sub(camera.Correct(s.At))
	whitened := weight.Apply(miss)
	cost, robust := l.loss(whitened.Dot(whitened))
	weight = weight.Scale(math.Sqrt(robust)).Transposed()
	baseline, shared := host.Position.Sub(n.Position), !l.Rigid && host.Camera == camera
	var lens, hostLens [lensSize]plane.Point
	if withLens {
		lens = camera.slopes(s.At)
		// The zoom also scales the residual. Without this, a longer lens would seem to lessen the noise.
		lens[LogFocal] = lens[LogFocal].Sub(miss)
		if shared {
			hostLens = camera.slopes(l.Spot.At)
		}
	}
	for row, w := range [2]plane.Point{weight.X, weight.Y} {
		// The residual's gradient by the direction: in the camera's axes, and in the room's.
		local := motion.Vec3{X: w.X, Y: w.Y, Z: w.Dot(at)}.Scale(-1 / v.Z)
		g := n.matrix().rotate(local)
		set := func(column int, v motion.Vec3) {
			out.slopes[column][row], out.slopes[column+1][row], out.slopes[column+2][row] = v.X, v.Y, v.Z
		}
		set(byObserver, g.Cross(inRoom))
		set(byObserver+3, g.Scale(-r.nearness))
		set(byHost, r.direction.Cross(g))
		set(byHost+3, g.Scale(r.nearness))
		byNearness := g.Dot(baseline)
		out.residuals[row], out.byDepth[row] = w.Dot(miss), byNearness*exp(-host.Scale.Values[0])
		out.slopes[byScale][row] = -r.nearness * byNearness
		shutter := s.Place.Scale(-local.Dot(n.flow(v, r.nearness)))
		moving := -local.Dot(n.Moving) * camera.delay(s.Place)
		var inHost motion.Vec3
		if shared {
			inHost = host.matrix().unrotate(g)
			moving += inHost.Dot(host.Moving) * camera.delay(l.Spot.Place)
			shutter = shutter.Add(l.Spot.Place.Scale(inHost.Dot(host.flow(r.local, r.nearness))))
		}
		out.slopes[byShutter][row], out.slopes[byShutter+1][row], out.slopes[byShutter+2][row] = shutter.X, shutter.Y, moving*r.nearness
		for i := range lens {
			out.slopes[byLens+i][row] = inHost.X*hostLens[i].X + inHost.Y*hostLens[i].Y - w.Dot(lens[i])
		}
	}
	return cost, true
}

// sightSpans appends the unknowns of one of a landmark's sights.
func (p *Problem) sightSpans(to spans, l *Landmark, s *Sight) spans {
	to = to.with(p.layout, &s.Node.Pose.slot, byObserver).with(p.layout, &l.Host.Pose.slot, byHost).with(p.layout, &l.Host.Scale.slot, byScale)
	return to.with(p.layout, &s.Node.Camera.Shutter.slot, byShutter).with(p.layout, &s.Node.Camera.Lens.slot, byLens)
}

// depthRow is a landmark's row of the normal equations, kept to solve for its depth once the rest is known.
type depthRow struct {
	landmark *Landmark
	// from and to bound its entries in the problem's lists.
	from, to           int
	diagonal, gradient float64
}

// addLandmark adds a landmark's sights to the system and returns their cost. It eliminates the depth at once, by
// the Schur complement, so that the system grows only with the number of nodes.
func (p *Problem) addLandmark(l *Landmark, damping float64) (cost float64) {
	r, noise := l.ray(), p.noise(l)
	row := depthRow{landmark: l, from: len(p.depthIndices)}
	var linear linearSight
	var slopes [sightColumns][2]float64
	var indices [sightColumns]int
	var own [5]span
	all := p.spans[:0]
	for i := range l.Sights {
		s := &l.Sights[i]
		sightCost, ok := l.linearise(&linear, &r, s, noise, s.Node.Camera.Lens.layout == p.layout)
		cost += sightCost
		if !ok {
			continue
		}
		unknowns := p.sightSpans(own[:0], l, s)
		at, by := unknowns.indices(indices[:0]), gather(unknowns, slopes[:0], linear.slopes[:])
		p.system.addPair(at, by, linear.residuals)
		if l.Rigid {
			continue
		}
		d := linear.byDepth
		row.diagonal += d[0]*d[0] + d[1]*d[1]
		row.gradient += d[0]*linear.residuals[0] + d[1]*linear.residuals[1]
		for j, index := range at {
			p.coupling[index] += d[0]*by[j][0] + d[1]*by[j][1]
		}
		for _, run := range unknowns {
			all = all.insert(run)
		}
	}
	p.spans = all
	if l.Rigid {
		return cost
	}
	l.Information = row.diagonal
	row.diagonal = (row.diagonal+l.Confidence)*(1+damping) + 1e-9
	row.gradient += l.Confidence * (l.InverseDepth - l.Guess)
	p.depthIndices = all.indices(p.depthIndices)
	for _, index := range p.depthIndices[row.from:] {
		p.depthSlopes, p.coupling[index] = append(p.depthSlopes, p.coupling[index]), 0
	}
	row.to = len(p.depthIndices)
	p.system.addRow(p.depthIndices[row.from:], p.depthSlopes[row.from:], row.gradient, -1/row.diagonal)
	p.depthRows = append(p.depthRows, row)
	return cost + l.Confidence*(l.InverseDepth-l.Guess)*(l.InverseDepth-l.Guess)
}

// stepDepths moves each landmark as follows from a step of the variables, which is a share of the whole one.
func (p *Problem) stepDepths(step []float64, share float64) {
	for _, row := range p.depthRows {
		gradient := share * row.gradient
		for i := row.from; i < row.to; i++ {
			gradient += p.depthSlopes[i] * step[p.depthIndices[i]]
		}
		l := row.landmark
		l.InverseDepth = min(max(l.InverseDepth-gradient/row.diagonal, 0), maxInverseDepth)
	}
}

// noise returns the factor on the standard deviation of a landmark's sights.
func (p *Problem) noise(l *Landmark) float64 {
	if l.Rigid || p.FeatureNoise == 0 {
		return 1
	}
	return p.FeatureNoise
}
