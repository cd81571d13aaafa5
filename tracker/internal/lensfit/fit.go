package lensfit

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// Options describe the pictures.
type Options struct {
	Width, Height int
	// PixelAspect is a pixel's width over its height. It is used only for the start.
	PixelAspect float64
	// Readout is the shutter's readout time in seconds, or nil to estimate it.
	Readout *float64
}

// Result is a fitted camera.
type Result struct {
	Fx, Fy, Cx, Cy float64
	Distortion     [8]float64
	Fisheye        bool
	// ReadoutDown and ReadoutRight are the shutter's times across the picture, in seconds. At most one is
	// not zero.
	ReadoutDown, ReadoutRight float64
	// FocalError and ReadoutError are standard deviations. ReadoutError is infinite if too few views have
	// neighbours, and zero if the time was given.
	FocalError, ReadoutError float64
	// Misses has, for each view, the distance in pixels of each of its own corners from where the camera
	// puts it. It is nil for a view that was not used.
	Misses [][]float64
}

// clearGain is the share of the cost that must remain for a richer or rarer model to be clearly the better
// one. It is about a tenth off the error in pixels.
const clearGain = 0.8

// Fit fits a camera to views, each of which has at least four corners. If they do not determine the camera,
// the result's FocalError is large or infinite.
func Fit(views []View, o Options) Result {
	views = normalised(views)
	var still [][]Corner
	for _, v := range views {
		still = append(still, v.Corners)
	}
	wide := o.fitLens(o.fisheyeStart(still))
	pinhole := o.fitLens(o.pinholeStart(still))
	// The closed form can be far out for a wide lens, so start from the fisheye's poses too.
	if costRatio(&wide, &pinhole) < 1 {
		start := o.pinholeStart(still)
		start.paths = slices.Clone(wide.paths)
		copy(start.values[:k1], wide.values[:k1])
		if other := o.fitLens(start); costRatio(&other, &pinhole) < 1 {
			pinhole = other
		}
	}
	best := o.chooseLens(pinhole, wide)
	// Each effect that is modelled uncovers smaller ones, so the other lens may then prove the better one.
	improve := func(better adjustment) {
		other := wide
		if better.fisheye {
			other = pinhole
		}
		best = o.chooseLens(better, better.withLensOf(other).settled())
	}
	tryBend := func() {
		if slices.Contains(best.free, bendXX) {
			return
		}
		if bent := best.with(bendXX, bendXY, bendYY).settled(); costRatio(&bent, &best) < clearGain {
			improve(bent)
		}
	}
	tryBend()
	used, readoutError := indices(len(views)), math.Inf(1)
	if o.Readout != nil && *o.Readout == 0 {
		readoutError = 0
	} else if moving := withNeighbours(views); moving != nil {
		rolling, deviation, ok := fitShutter(best, views, moving, o.Readout)
		readoutError = deviation
		if ok {
			used = moving
			improve(rolling)
			tryBend()
		}
	}
	v := best.values
	result := Result{
		Fx: v[fx], Fy: v[fy], Cx: v[cx], Cy: v[cy], Distortion: best.coefficients(), Fisheye: best.fisheye,
		ReadoutDown: v[readoutDown], ReadoutRight: v[readoutRight],
		FocalError: best.deviation(fx), ReadoutError: readoutError, Misses: make([][]float64, len(views)),
	}
	for i, view := range used {
		result.Misses[view] = best.misses(i)[:len(views[view].Corners)]
	}
	return result
}

func indices(count int) []int {
	all := make([]int, count)
	for i := range all {
		all[i] = i
	}
	return all
}

// normalised returns the views with each board's points taken from its centroid, in a unit of about the
// board's size. That keeps the equations well scaled, whatever the caller's unit is.
func normalised(views []View) []View {
	var size float64
	for _, v := range views {
		centre := centroid(v.Corners)
		for _, c := range v.Corners {
			size = max(size, math.Hypot(c.X-centre.X, c.Y-centre.Y))
		}
	}
	out := make([]View, len(views))
	for i, v := range views {
		centre := centroid(v.Corners)
		out[i] = View{slices.Clone(v.Corners), slices.Clone(v.Neighbours)}
		for _, corners := range [][]Corner{out[i].Corners, out[i].Neighbours} {
			for j, c := range corners {
				corners[j].X, corners[j].Y = (c.X-centre.X)/size, (c.Y-centre.Y)/size
			}
		}
	}
	return out
}

// fitLens fits one lens model from a start.
//
// The highest powers of the distortion take wild values outside the part of the picture that the board has
// reached. So they are fitted only if it came near the picture's corners, or as far as they are needed.
func (o Options) fitLens(a adjustment) adjustment {
	highest := []int{third, fourth}
	if !a.fisheye {
		a, highest = a.with(third, fourth), []int{pinholeK3}
	}
	a = a.settled()
	if a.unflip() {
		a = a.settled()
	}
	var reach float64
	for _, corners := range a.views {
		for _, c := range corners {
			reach = max(reach, math.Hypot(c.Right*float64(o.Width), c.Down*float64(o.Height)))
		}
	}
	full := a.with(highest...).settled()
	ratio, reach := costRatio(&full, &a), reach/o.halfDiagonal()
	if ratio < clearGain || (reach > 0.85 || reach > 0.65 && ratio < 0.95) && o.fillsPicture(&full.model) {
		return full
	}
	return a
}

func (o Options) halfDiagonal() float64 { return math.Hypot(float64(o.Width), float64(o.Height)) / 2 }

// chooseLens takes a pinhole and a fisheye, in either order. It returns the pinhole, which every tool can
// read, unless the fisheye is clearly better. A fisheye that fits as well is also better if the lens is wide
// and the pinhole's polynomial folds back inside the picture, because nothing could be tracked out there.
func (o Options) chooseLens(pinhole, wide adjustment) adjustment {
	if pinhole.fisheye {
		pinhole, wide = wide, pinhole
	}
	ratio, isWide := costRatio(&wide, &pinhole), o.halfDiagonal() > wide.values[fx]*math.Pi/4
	if ratio < clearGain || ratio < 1.05 && isWide && !o.fillsPicture(&pinhole.model) && o.fillsPicture(&wide.model) {
		return wide
	}
	return pinhole
}

// fillsPicture reports whether the distortion keeps rising out to the picture's corners, or to a right angle.
func (o Options) fillsPicture(m *model) bool {
	direction := motion.Vec3{X: float64(o.Width) / m.values[fx], Y: float64(o.Height) / m.values[fy]}.Unit()
	var last float64
	for angle := 0.01; angle < math.Pi/2 && last < o.halfDiagonal(); angle += 0.01 {
		pixel := m.project(direction.Scale(math.Tan(angle)).Add(motion.Vec3{Z: 1}))
		radius := cmplx.Abs(pixel - complex(m.values[cx], m.values[cy]))
		if !(radius > last) {
			return false
		}
		last = radius
	}
	return true
}

// withLensOf returns a copy that has another adjustment's lens, and keeps its own shutter and paths.
func (a adjustment) withLensOf(other adjustment) adjustment {
	a = a.with()
	a.fisheye = other.fisheye
	copy(a.values[:readoutDown], other.values[:readoutDown])
	a.free = append(slices.DeleteFunc(a.free, func(unknown int) bool { return unknown < readoutDown }), other.free...)
	return a
}
