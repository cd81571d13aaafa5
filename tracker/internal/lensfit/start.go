package lensfit

import (
	"math"
	"math/cmplx"

	"github.com/kiseki-mr/kiseki/motion"
)

// homography holds the columns of the matrix that takes a point (X, Y, 1) of the board to a multiple of
// its ray.
type homography [3]motion.Vec3

// fitHomography is the direct linear transform. It works on rays and not on pixels, so that it serves a
// fisheye too. The board's points are taken from their centroid, and the rays are turned until their mean
// lies along Z. The matrix's last entry is then far from zero, and can be fixed at 1.
func fitHomography(corners []Corner, ray func(*Corner) motion.Vec3) (homography, bool) {
	rays, mean := make([]motion.Vec3, len(corners)), motion.Vec3{}
	for i := range corners {
		rays[i] = ray(&corners[i]).Unit()
		mean = mean.Add(rays[i])
	}
	mean = mean.Unit()
	toMean := motion.Exp(motion.Vec3{Z: 1}.Cross(mean).Unit().Scale(math.Acos(min(mean.Z, 1))))
	centre, s := centroid(corners), newSystem(8)
	for i, c := range corners {
		r := toMean.Inverse().Rotate(rays[i])
		x, y, side := c.X-centre.X, c.Y-centre.Y, complex(r.X, r.Y)
		s.observe([]complex128{
			complex(r.Z*x, 0), complex(0, r.Z*x), times(side, -x),
			complex(r.Z*y, 0), complex(0, r.Z*y), times(side, -y),
			complex(r.Z, 0), complex(0, r.Z), side,
		}, 1)
	}
	v, ok := s.solve()
	if !ok {
		return homography{}, false
	}
	h := homography{{X: v[0], Y: v[1], Z: v[2]}, {X: v[3], Y: v[4], Z: v[5]}, {X: v[6], Y: v[7], Z: 1}}
	h[2] = h[2].Sub(h[0].Scale(centre.X)).Sub(h[1].Scale(centre.Y))
	return homography{toMean.Rotate(h[0]), toMean.Rotate(h[1]), toMean.Rotate(h[2])}, true
}

func centroid(corners []Corner) (centre motion.Vec3) {
	for _, c := range corners {
		centre = centre.Add(motion.Vec3{X: c.X, Y: c.Y})
	}
	return centre.Scale(1 / float64(len(corners)))
}

// pose returns the rigid pose nearest to the homography. It is exact at the given point of the board.
func (h homography) pose(at motion.Vec3) path {
	sum, difference := h[0].Unit().Add(h[1].Unit()).Unit(), h[0].Unit().Sub(h[1].Unit()).Unit()
	x, y := sum.Add(difference).Unit(), sum.Sub(difference).Unit()
	p := path{rotation: motion.FromAxes(x, y, x.Cross(y)), terms: 1}
	position := h[0].Scale(at.X).Add(h[1].Scale(at.Y)).Add(h[2]).Scale(2 / (h[0].Len() + h[1].Len()))
	p.shift[0] = position.Sub(p.rotation.Rotate(at))
	return p
}

// plainRay returns a corner's ray, ignoring the distortion coefficients.
func (m *model) plainRay(c *Corner) motion.Vec3 {
	p := complex((c.U-m.values[cx])/m.values[fx], (c.V-m.values[cy])/m.values[fy])
	if !m.fisheye {
		return motion.Vec3{X: real(p), Y: imag(p), Z: 1}
	}
	angle, direction := cmplx.Polar(p)
	p = cmplx.Rect(math.Sin(angle), direction)
	return motion.Vec3{X: real(p), Y: imag(p), Z: math.Cos(angle)}
}

// plainModel returns a lens without distortion, whose principal point is the picture's middle.
func (o Options) plainModel(focal float64, fisheye bool) model {
	return model{[sharedCount]float64{fx: focal, fy: focal * o.PixelAspect, cx: float64(o.Width-1) / 2, cy: float64(o.Height-1) / 2}, fisheye}
}

// posed returns an adjustment of a lens without distortion, with each view's pose from its homography.
func posed(m model, views [][]Corner) adjustment {
	a := adjustment{model: m, views: views, free: []int{fx, fy, cx, cy, k1, k2}}
	for _, corners := range views {
		h, ok := fitHomography(corners, m.plainRay)
		if !ok {
			h = homography{{X: 1}, {Y: 1}, {Z: 1}}
		}
		a.paths = append(a.paths, h.pose(centroid(corners)))
	}
	return a
}

// pinholeStart is Zhang's closed form, for a principal point in the picture's middle. The board's axes are
// perpendicular and equally long, which gives two linear equations in the squared focal length for each
// view. Strong distortion can make the result negative, and a usual focal length is then taken.
func (o Options) pinholeStart(views [][]Corner) adjustment {
	usual := float64(max(o.Width, o.Height))
	m, s := o.plainModel(usual, false), newSystem(1)
	for _, corners := range views {
		if h, ok := fitHomography(corners, m.plainRay); ok {
			x, y, z := complex(h[0].X, h[1].X), complex(h[0].Y, h[1].Y), complex(h[0].Z, h[1].Z)
			s.observe([]complex128{-z * z, x*x + y*y}, 1/math.Pow(dot(x, x)+dot(y, y), 2))
		}
	}
	if square, ok := s.solve(); ok && square[0] > 0.01 && square[0] < 1e4 {
		m = o.plainModel(usual*math.Sqrt(square[0]), false)
	}
	return posed(m, views)
}

// fisheyeStart tries focal lengths from a field of view of 290° down to one of 20°, and returns the one
// whose poses fit best. A fisheye has no closed form like Zhang's, but one unknown is quickly searched.
func (o Options) fisheyeStart(views [][]Corner) (best adjustment) {
	least := math.Inf(1)
	for share := 0.2; share < 3; share *= 1.15 {
		a := posed(o.plainModel(share*float64(max(o.Width, o.Height)), true), views)
		if miss := a.medianMiss(); miss < least {
			best, least = a, miss
		}
	}
	return best
}

// unflip corrects views whose tilt has the wrong sign, and reports whether there were any. A small board
// looks nearly the same when it is tilted the other way, and a start without distortion can choose wrongly.
func (a *adjustment) unflip() (changed bool) {
	for i, corners := range a.views {
		p, centre := a.paths[i], centroid(corners)
		position := p.at(0).Apply(centre)
		p.rotation = motion.Exp(position.Unit().Scale(math.Pi)).Mul(p.rotation).Mul(motion.Exp(motion.Vec3{Z: math.Pi}))
		p.shift[0] = position.Sub(p.rotation.Rotate(centre))
		kept := adjustment{model: a.model, views: a.views[i : i+1], paths: a.paths[i : i+1]}
		flipped := adjustment{model: a.model, views: kept.views, paths: []path{p}, scale: 10 * a.scale}
		flipped.descend(10)
		if flipped.cost(a.scale) < 0.9*kept.cost(a.scale) {
			a.paths[i], changed = flipped.paths[0], true
		}
	}
	return changed
}
