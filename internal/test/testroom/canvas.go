package testroom

import (
	"math"
	"math/rand/v2"
)

// canvas is a square picture of reflectances that repeats without end. Its size is a power of two, and
// places on it are given as shares of that.
type canvas struct {
	size   int
	texels []float32
}

// rectangle changes the texels under a rectangle. It tells change what share of each is covered.
func (c canvas) rectangle(left, top, width, height float64, change func(old, share float32) float32) {
	n, mask := float64(c.size), c.size-1
	x0, y0, x1, y1 := left*n, top*n, (left+width)*n, (top+height)*n
	for y := math.Floor(y0); y < y1; y++ {
		row, high := c.texels[int(y)&mask*c.size:], min(y+1, y1)-max(y, y0)
		for x := math.Floor(x0); x < x1; x++ {
			share := high
			if x < x0 || x+1 > x1 {
				share *= min(x+1, x1) - max(x, x0)
			}
			row[int(x)&mask] = change(row[int(x)&mask], float32(share))
		}
	}
}

// fill paints a rectangle.
func (c canvas) fill(left, top, width, height, level float64) {
	c.rectangle(left, top, width, height, func(old, share float32) float32 { return old + share*(float32(level)-old) })
}

// clear paints the whole canvas.
func (c canvas) clear(level float64) {
	for i := range c.texels {
		c.texels[i] = float32(level)
	}
}

// blot paints an ellipse or a rectangle that is turned by an angle. Its half sides are a and b.
func (c canvas) blot(u, v, a, b, angle, level float64, round bool) {
	n, mask, reach := float64(c.size), c.size-1, math.Hypot(a, b)
	sin, cos := math.Sincos(angle)
	for y := int((v - reach) * n); y <= int((v+reach)*n); y++ {
		for x := int((u - reach) * n); x <= int((u+reach)*n); x++ {
			dx, dy := float64(x)/n-u, float64(y)/n-v
			p, q := (cos*dx+sin*dy)/a, (cos*dy-sin*dx)/b
			inside := min((1-math.Abs(p))*a, (1-math.Abs(q))*b)
			if round {
				inside = (1 - math.Sqrt(p*p+q*q)) * min(a, b)
			}
			if share := inside*n + 0.5; share > 0 {
				texel := &c.texels[y&mask*c.size+x&mask]
				*texel += float32(min(share, 1)) * (float32(level) - *texel)
			}
		}
	}
}

// mottle multiplies the canvas by value noise on a lattice of so many cells across and down.
func (c canvas) mottle(random *rand.Rand, across, down int, strength float32) {
	lattice := make([]float32, across*down)
	for i := range lattice {
		lattice[i] = 1 + strength*(2*random.Float32()-1)
	}
	ease := func(i, cells int) (first, next int, share float32) {
		first, share = i*cells/c.size, float32(i*cells%c.size)/float32(c.size)
		return first, (first + 1) % cells, share * share * (3 - 2*share)
	}
	lines := make([]float32, down*c.size)
	for x := range c.size {
		left, right, share := ease(x, across)
		for y := range down {
			lines[y*c.size+x] = lattice[y*across+left]*(1-share) + lattice[y*across+right]*share
		}
	}
	for y := range c.size {
		top, bottom, share := ease(y, down)
		for x := range c.size {
			c.texels[y*c.size+x] *= lines[top*c.size+x]*(1-share) + lines[bottom*c.size+x]*share
		}
	}
}
