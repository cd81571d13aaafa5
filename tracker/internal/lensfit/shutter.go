package lensfit

import (
	"math"
	"slices"
)

const (
	// significance is how many standard deviations from zero a readout time must be to be believed.
	significance = 4
	// shortestReadout is the time, in seconds, below which a shutter is taken to be global.
	shortestReadout = 0.001
)

// withNeighbours returns the indices of the views whose motion is known. It returns nil if those are too few
// to calibrate from by themselves.
func withNeighbours(views []View) (moving []int) {
	for i, v := range views {
		if len(v.Neighbours) > 0 {
			moving = append(moving, i)
		}
	}
	if len(moving) < max(jackknifeViews, len(views)/2) {
		return nil
	}
	return moving
}

// fitShutter adds a rolling shutter to a fit of still views, using only the views that moving lists. given
// is the readout time if it is known, and only its direction is then sought. It returns the time's standard
// deviation, and reports false if the views do not show a rolling shutter.
//
// A rolling shutter shears a moving board, and in one picture of a flat board that looks much like a tilt.
// The neighbouring frames tell the two apart: they give the velocity, and so the direction of the shear.
func fitShutter(still adjustment, views []View, moving []int, given *float64) (a adjustment, deviation float64, ok bool) {
	a = adjustment{model: still.model, free: still.free}
	var interval float64
	for _, i := range moving {
		p, frames := still.paths[i], map[float64]bool{}
		for _, c := range views[i].Neighbours {
			frames[c.Time], interval = true, max(interval, math.Abs(c.Time))
		}
		p.terms = min(1+len(frames), maxTerms)
		a.views, a.paths = append(a.views, slices.Concat(views[i].Corners, views[i].Neighbours)), append(a.paths, p)
	}
	// Find the velocities first, with a fixed lens and a loss so wide that it is least squares.
	velocities := adjustment{model: a.model, views: a.views, paths: a.paths, scale: lostMiss}
	velocities.descend(5)
	a.paths = velocities.paths
	a = a.settled()
	global := a

	both := a.with(readoutDown, readoutRight).settled()
	evidence := func(unknown int) float64 { return math.Abs(both.values[unknown]) / both.deviation(unknown) }
	along, across := readoutDown, readoutRight
	if evidence(across) > evidence(along) {
		along, across = across, along
	}
	a.model, a.paths = both.model, both.paths
	a.values[across] = 0
	fitted := a.with(along).settled()
	time, deviation := fitted.values[along], fitted.deviation(along)
	// A sensor must finish one frame's rows before it starts on the next's.
	if math.Abs(time) > 1.1*interval+deviation {
		deviation = math.Inf(1)
	}
	// If the board hardly moves, its velocities are mostly noise, which the deviation takes for evidence. The
	// likelihood ratio is not misled by that.
	var equations int
	for _, corners := range a.views {
		equations += 2 * len(corners)
	}
	gain := float64(equations) * (1 - costRatio(&fitted, &global))
	evident := math.Abs(time) > max(significance*deviation, shortestReadout) && gain > significance*significance && deviation < interval/6
	if given == nil {
		return fitted, deviation, evident
	}
	if !evident {
		a.values[along], along, time = 0, readoutDown, 1
	}
	a.values[along] = math.Copysign(*given, time)
	return a.settled(), 0, true
}
