package testroom

import (
	"image"
	"math"
	"math/rand/v2"
	"sync"
)

// handLight is the light that comes through a hand on the lens.
const handLight = 0.004

// cover draws a hand that has come over a share of the picture, from its lower left. It is far out of focus.
//
//go:norace
func (r *raster) cover(share float64) {
	if share <= 0 {
		return
	}
	const soft = 0.2
	width, height := float64(r.camera.Width), float64(r.camera.Height)
	for y := range r.camera.Height {
		down := float64(y) / height
		fingers := 0.25*(1-down) + 0.05*(1+math.Sin(14*down))
		row := r.light[y*r.across*tile:][:r.camera.Width]
		for x := range row {
			across := float64(x) / width
			hidden := clamp((share*(1+soft) - 0.65*across - fingers) / soft)
			row[x] += float32(hidden) * (float32(handLight*(0.6+0.8*across)) - row[x])
		}
	}
}

// toneSteps is the number of steps from black to white in the table of the tone curve.
const toneSteps = 1 << 13

// toneCurve gives the grey level of each step, with a gamma of 2.2.
var toneCurve = sync.OnceValue(func() *[toneSteps]float32 {
	var levels [toneSteps]float32
	for i := range levels {
		levels[i] = float32(255 * math.Pow(float64(i)/(toneSteps-1), 1/2.2))
	}
	return &levels
})

// grain is normal noise, from which each row takes a stretch of its own.
var grain = sync.OnceValue(func() []float32 {
	random, noise := rand.New(rand.NewPCG(5, 6)), make([]float32, 1<<17)
	for i := range noise {
		noise[i] = float32(random.NormFloat64())
	}
	return noise
})

// develop does what a camera does with the light: gain, clipped whites, a tone curve, sharpening and noise.
// It uses tables, single precision and a kernel of five pixels, since testvideo's way of doing so costs more
// than drawing a room does.
//
//go:norace
func (r *raster) develop(gain float64, sharpening float32, noise float64, seed uint64) *image.Gray {
	width, height, stride := r.camera.Width, r.camera.Height, r.across*tile
	tones, scale := toneCurve(), float32(gain*toneSteps)
	for i, light := range r.light {
		r.light[i] = tones[min(max(int(light*scale), 0), toneSteps-1)]
	}
	frame, random, strength := image.NewGray(image.Rect(0, 0, width, height)), rand.New(rand.NewPCG(seed, 3)), float32(noise)
	row := func(y int) []float32 { return r.light[min(max(y, 0), height-1)*stride:][:width] }
	for y := range height {
		above, here, below, out := row(y-1), row(y), row(y+1), frame.Pix[y*width:][:width]
		specks := grain()[random.IntN(len(grain())-width):][:width]
		for x, level := range here {
			level += sharpening * (4*level - above[x] - below[x] - here[max(x-1, 0)] - here[min(x+1, width-1)])
			out[x] = uint8(min(max(int(level+strength*specks[x]+0.5), 0), 255))
		}
	}
	return frame
}
