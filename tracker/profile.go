package tracker

import (
	"image"
	"math"
)

const profileTaps = 9

// profile is the brightness sampled across an edge, treated as a vector.
type profile [profileTaps]float64

func (p *profile) dot(q *profile) (sum float64) {
	for i := range p {
		sum += p[i] * q[i]
	}
	return sum
}

// centre removes the mean.
func (p *profile) centre() {
	var mean float64
	for _, x := range p {
		mean += x / profileTaps
	}
	for i := range p {
		p[i] -= mean
	}
}

// remove subtracts p's projection onto q, as in Gram-Schmidt, and returns the coefficient of q.
func (p *profile) remove(q *profile) float64 {
	times := p.dot(q) / (q.dot(q) + 1e-12)
	for i := range p {
		p[i] -= times * q[i]
	}
	return times
}

// blurEvidence accumulates the normal equation for a correction to the blur, over many edges. The
// correction is right / weight.
type blurEvidence struct{ right, weight float64 }

// fitProfile locates the edge to a fraction of a pixel, and sets offset and quality. It fits the profile of
// a step under Gaussian blur by Gauss-Newton. Each edge has its own black and white levels, so uneven light
// does not matter.
//
// The model includes the next edge on each side. If cells are only a few blur widths across, neighbouring
// edges push each other's steepest points apart, which would make a small marker seem nearer than it is.
func (p *probe) fitProfile(frame *image.Gray, blur, contrast float64, evidence *blurEvidence) {
	spacing := max(min(2.2*blur+0.8, 0.75*p.cell), 1.2) / (profileTaps / 2)
	centre, length := p.offset, p.along.len()
	var seen, rest, model, byOffset, byBlur profile
	p.scan(frame, seen[:], centre, spacing, min(max(int(length/1.8), 1), 6))
	seen.centre()
	beyond, marginEnds := p.background(spacing, blur)
	if marginEnds {
		seen.remove(&beyond)
	}
	var height float64
	for range 3 {
		p.predict(&model, &byOffset, &byBlur, centre, spacing, blur)
		if marginEnds {
			model.remove(&beyond)
			byOffset.remove(&beyond)
			byBlur.remove(&beyond)
		}
		rest = seen
		height = rest.remove(&model)
		byOffset.remove(&model)
		move := rest.remove(&byOffset) / height
		if !(height > 0.15*contrast && math.Abs(p.offset+move-centre) < 3*spacing) {
			p.quality = 0
			return
		}
		p.offset += move
		if math.Abs(move) < 0.2*blur {
			break
		}
	}
	misfit := rest.dot(&rest) / profileTaps / (height * height)
	strength := min(height/contrast, 1)
	p.quality = strength * strength / (1 + misfit/(0.05*0.05))
	// Trust the outline less: the margin may have another width than assumed, and the background may be
	// uneven.
	if p.outer {
		p.quality *= min(max(p.cell/blur-2, 0.2)/3, 1)
	}
	byBlur.remove(&model)
	byBlur.remove(&byOffset)
	evidence.right += p.quality * rest.dot(&byBlur) / height
	evidence.weight += p.quality * byBlur.dot(&byBlur)
	resolved := min(p.cell/(4*blur), 1)
	p.quality *= resolved * resolved * math.Sqrt(length/blur) / 3
}

// background returns the profile of the step from the white margin to the background, for a margin just
// under one cell wide. matters is false if that step does not reach the samples. Its height is unknown, so
// the fit removes its shape from both the data and the model.
func (p *probe) background(spacing, blur float64) (step profile, matters bool) {
	if !p.outer {
		return step, false
	}
	for i := range step {
		step[i], _ = normalDistribution((spacing*float64(i-profileTaps/2) - 0.9*p.cell) / blur)
	}
	step.centre()
	return step, step.dot(&step) > 1e-4
}

// predict computes the model's profile and its derivatives by the offset and by the blur. Each has its mean
// removed.
func (p *probe) predict(model, byOffset, byBlur *profile, centre, spacing, blur float64) {
	*model, *byOffset, *byBlur = profile{}, profile{}, profile{}
	sharpness := 1 / blur
	for _, step := range [3]struct{ at, sign float64 }{{0, 1}, {-p.black * p.cell, -1}, {p.white * p.cell, -1}} {
		z := (centre - spacing*(profileTaps/2) - p.offset - step.at) * sharpness
		if z > gaussRange || z+spacing*(profileTaps-1)*sharpness < -gaussRange {
			continue
		}
		for i := range model {
			cumulative, density := normalDistribution(z)
			model[i] += step.sign * cumulative
			byOffset[i] -= step.sign * density * sharpness
			byBlur[i] -= step.sign * density * z * sharpness
			z += spacing * sharpness
		}
	}
	model.centre()
	byOffset.centre()
	byBlur.centre()
}

// The table of the normal distribution covers ±gaussRange standard deviations, with gaussSteps entries in
// each.
const gaussRange, gaussSteps = 4, 32

var gaussTable = func() (table [2*gaussRange*gaussSteps + 1]float64) {
	for i := range table {
		table[i] = (1 + math.Erf((float64(i)/gaussSteps-gaussRange)/math.Sqrt2)) / 2
	}
	return table
}()

// normalDistribution returns the normal distribution's cumulative function and density, from a table.
func normalDistribution(z float64) (cumulative, density float64) {
	if !(z > -gaussRange) {
		return 0, 0
	}
	if z >= gaussRange-1e-9 {
		return 1, 0
	}
	x := (z + gaussRange) * gaussSteps
	i := int(x)
	rise := gaussTable[i+1] - gaussTable[i]
	return gaussTable[i] + (x-float64(i))*rise, rise * gaussSteps
}
