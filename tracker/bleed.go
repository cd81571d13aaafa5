package tracker

import "math"

// White seems to spread into black, because a camera applies its tone curve after the blur, and clips what
// is too bright. That moves an edge by a share of its blur's width, which this package calls the bleed. If
// the bleed were not estimated, it would be mistaken for a change of distance: it moves a marker's whole
// outline inwards.
//
// All edges have one bleed in common. But faces differ in brightness, and motion blurs one direction more
// than the other. So the edges that cross one axis of one face form a group, whose bleed may differ a little
// from the common one. That is a linear mixed model, with a random effect for each group.

// bleedGroups weighs a set of observations for one step of a fit, and sums them by group.
type bleedGroups struct {
	observations []observation
	// weights are the observations' own, times those of the Cauchy loss.
	weights []float64
	// sizes has each group's weighted sum of the squares of its blurs.
	sizes []float64
	// pull is the weight with which each group's bleed is drawn to the common one.
	pull float64
}

// weigh sets the weights from the residuals, for a Cauchy loss of the given width.
func (g *bleedGroups) weigh(observations []observation, e estimate, residuals []float64, width float64) {
	g.observations, g.weights, g.sizes = observations, g.weights[:0], g.sizes[:0]
	var total float64
	for i, r := range residuals {
		o := &observations[i]
		weight := o.weight / (1 + r*r/(width*width))
		for len(g.sizes) <= o.group() {
			g.sizes = append(g.sizes, 0)
		}
		g.weights = append(g.weights, weight)
		g.sizes[o.group()] += weight * o.bleeds * o.bleeds
		total += weight
	}
	// The groups differ by about as much as the common bleed, so with a linear camera they hardly differ at all.
	// The loss's width stands for the edges' noise, with an allowance for errors that neighbours share.
	spread := 0.003 + math.Abs(e.bleed)
	g.pull = total / float64(len(residuals)) * width * width / (spread * spread)
}

// fit returns each group's own bleed, from residuals that lack it, and takes it out of those residuals.
func (g *bleedGroups) fit(residuals []float64) []float64 {
	bleeds := make([]float64, len(g.sizes))
	for i, r := range residuals {
		o := &g.observations[i]
		bleeds[o.group()] += g.weights[i] * o.bleeds * r / (g.sizes[o.group()] + g.pull)
	}
	for i := range residuals {
		o := &g.observations[i]
		residuals[i] -= o.bleeds * bleeds[o.group()]
	}
	return bleeds
}

// cost returns what the groups' own bleeds add to the Cauchy loss of that width.
func (g *bleedGroups) cost(bleeds []float64, width float64) (sum float64) {
	for _, bleed := range bleeds {
		sum += g.pull * bleed * bleed
	}
	return sum / (width * width)
}

// eliminate changes one row of values for each observation, so that weighted least squares on the rows
// allows for the groups' own bleeds. It subtracts most of each group's mean (Fuller and Battese, 1973).
func (g *bleedGroups) eliminate(rows []regressors) {
	means := make([]regressors, len(g.sizes))
	for i := range rows {
		o := &g.observations[i]
		mean, weight := &means[o.group()], g.weights[i]*o.bleeds
		for j, x := range &rows[i] {
			mean[j] += weight * x
		}
	}
	for group, size := range g.sizes {
		share := (1 - math.Sqrt(g.pull/(size+g.pull))) / (size + 1e-12)
		for j := range means[group] {
			means[group][j] *= share
		}
	}
	for i := range rows {
		o := &g.observations[i]
		for j, mean := range &means[o.group()] {
			rows[i][j] -= o.bleeds * mean
		}
	}
}
