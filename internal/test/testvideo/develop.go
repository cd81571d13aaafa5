package testvideo

import (
	"image"
	"math"
	"slices"
)

// develop does to the light in box what a lens, a sensor and a camera's processor do, and writes the
// result into the frame.
//
//go:norace
func (r *Renderer) develop(frame *image.Gray, box image.Rectangle, light []float64) {
	blur(light, box.Dx(), box.Dy(), r.Blur)
	for i := range light {
		if r.Light != nil {
			light[i] = min(light[i]*r.Light(box.Min.X+i%box.Dx(), box.Min.Y+i/box.Dx()), 1)
		}
		if r.Gamma != 0 {
			light[i] = math.Pow(light[i], 1/r.Gamma)
		}
	}
	if r.Sharpening != 0 {
		soft := slices.Clone(light)
		blur(soft, box.Dx(), box.Dy(), 1.5)
		for i := range light {
			light[i] += r.Sharpening * (light[i] - soft[i])
		}
	}
	state := r.random.Uint64()
	for i, level := range light {
		state = state*6364136223846793005 + 1442695040888963407
		noise := (float64(state>>54) + float64(state>>44&1023) + float64(state>>34&1023) - 1534.5) / 512 // nearly normal
		frame.Pix[(box.Min.Y+i/box.Dx())*frame.Stride+box.Min.X+i%box.Dx()] = uint8(min(max(255*level+r.Noise*noise+0.5, 0), 255))
	}
}

// blur applies a Gaussian along the rows and then along the columns.
//
//go:norace
func blur(light []float64, width, height int, sigma float64) {
	radius := int(3*sigma + 0.5)
	if radius == 0 {
		return
	}
	kernel, total := make([]float64, 2*radius+1), 0.0
	for i := range kernel {
		kernel[i] = math.Exp(-float64((i-radius)*(i-radius)) / (2 * sigma * sigma))
		total += kernel[i]
	}
	line := make([]float64, max(width, height)+2*radius)
	for _, pass := range [2]struct{ lines, apart, length, step int }{{height, width, width, 1}, {width, 1, height, width}} {
		for l := range pass.lines {
			for i := range pass.length + 2*radius {
				line[i] = light[l*pass.apart+min(max(i-radius, 0), pass.length-1)*pass.step]
			}
			for i := range pass.length {
				var sum float64
				for k, weight := range kernel {
					sum += weight * line[i+k]
				}
				light[l*pass.apart+i*pass.step] = sum / total
			}
		}
	}
}
