package testroom

import "math"

// shade draws one tile from its patches, the nearest first. Each takes its share of a pixel out of what is
// left of that, so nothing shows through where two panels meet.
//
//go:norace
func (r *raster) shade(tileX, tileY int, nodes *[4]*node, patches []patch) {
	var (
		light, taken, weights [tile * tile]float32
		levels                [tile * tile]int64
		spots                 [tile * tile]spot
		pixels                [tile * tile]uint8
	)
	for i := range patches {
		p, count := &patches[i], 0
		var lit [4]float64
		for c := range lit {
			lit[c] = nodes[c].vignette * r.lighting.on(p.point(p.corners[c]), p.normal)
		}
		sharp := [4]float64{1 / p.soft[0], 1 / p.soft[1], 1 / p.soft[2], 1 / p.soft[3]}
		for y := range tile {
			down := (float64(y) + 0.5) / tile
			h := p.corners[0].plus(p.corners[2].plus(p.corners[0], -1), down)
			step := hit{}.plus(p.corners[1].plus(p.corners[3].plus(p.corners[1], -1), down).plus(h, -1), 1.0/tile)
			bright := lit[0] + down*(lit[2]-lit[0])
			brighter := (lit[1] + down*(lit[3]-lit[1]) - bright) / tile
			h, bright = h.plus(step, -0.5), bright-brighter/2
			for pixel := y * tile; pixel < (y+1)*tile; pixel++ {
				h, bright = h.plus(step, 1), bright+brighter
				share := 1 - taken[pixel]
				if share <= 0 || h.w <= 0 {
					continue
				}
				u, v := h.u/h.w, h.v/h.w
				if !p.whole {
					across, along := clamp(0.5+h.u*sharp[0])-clamp(0.5-(h.w-h.u)*sharp[1]), clamp(0.5+h.v*sharp[2])-clamp(0.5-(h.w-h.v)*sharp[3])
					if across <= 0 || along <= 0 {
						continue
					}
					share, u, v = min(share, float32(across*along)), clamp(u), clamp(v)
				}
				taken[pixel] += share
				pixels[count], weights[count], levels[count] = uint8(pixel), share*float32(bright), 0
				spots[count] = spotAt(u*p.repeats[0], v*p.repeats[1])
				count++
			}
		}
		if count > 0 {
			p.filter(levels[:count], spots[:count], r.blur)
		}
		for j, pixel := range pixels[:count] {
			light[pixel] += weights[j] * float32(levels[j]) * (1.0 / white)
		}
	}
	for pixel, share := range taken {
		if share < 1 && share > 0 { // Where three panels meet, their shares fall a little short.
			light[pixel] /= share
		}
	}
	for y := range tile {
		copy(r.light[((tileY*tile+y)*r.across+tileX)*tile:], light[y*tile:][:tile])
	}
}

// maxTaps limits the samples along a pixel's footprint. A longer footprint is blurred sideways too.
const maxTaps = 12

// filter adds the texture's reflectance at each spot to levels, by anisotropic mip-mapping. A pixel's
// footprint on the texture is an ellipse: its short axis chooses the level, and samples are spread along its
// long one. Motion during the exposure stretches the ellipse.
func (p *patch) filter(levels []int64, spots []spot, blur float64) {
	mipmap := p.texture.levels()
	middle := p.corners[0].plus(p.corners[3], 1)
	u, v := middle.place()
	size := float64(mipmap[0].size)
	scale := size / max(middle.w/2, 0.01)
	var uu, uv, vv float64 // the footprint's covariance, in texels
	for _, d := range [3]hit{hit{}.plus(p.dx, blur), hit{}.plus(p.dy, blur), hit{}.plus(p.dt, 1/math.Sqrt(12))} {
		du, dv := (d.u-u*d.w)*scale*p.repeats[0], (d.v-v*d.w)*scale*p.repeats[1]
		uu, uv, vv = uu+du*du, uv+du*dv, vv+dv*dv
	}
	spread := math.Sqrt((uu-vv)*(uu-vv)/4 + uv*uv)
	long := (uu+vv)/2 + spread
	short := max(long-2*spread, texelVariance)

	// The short axis is widened until the samples blend into an even streak.
	taps := min(max(int(math.Sqrt(long/short)+0.4), 1), maxTaps)
	short = max(short, long/(1+float64((taps+1)*(taps+1)-1)/3))
	var stepU, stepV float64
	if taps == 1 {
		short = max(short, (uu+vv)/2)
	} else {
		stepU, stepV = long-vv, uv
		if vv > uu {
			stepU, stepV = uv, long-uu
		}
		apart := math.Sqrt(12*(long-short)/float64(taps*taps-1)/(stepU*stepU+stepV*stepV)) / size
		stepU, stepV = stepU*apart, stepV*apart
	}

	// Each level has four times the variance of the one before. Two are mixed to give the variance wanted.
	level, variance := 0, short/texelVariance
	for ; variance >= 4 && level < len(mipmap)-1; level++ {
		variance /= 4
	}
	coarse := (variance - 1) / 3
	if level == len(mipmap)-1 || coarse < 0.02 {
		coarse = 0
	}
	for tap := range taps {
		along := float64(tap) - float64(taps-1)/2
		shift := spotAt(along*stepU, along*stepV)
		mipmap[level].add(levels, spots, shift, (1-coarse)/float64(taps))
		if coarse > 0 {
			mipmap[level+1].add(levels, spots, shift, coarse/float64(taps))
		}
	}
}
