package testroom

import (
	"math"
	"math/rand/v2"

	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/tracker"
)

func between(random *rand.Rand, low, high float64) float64 { return low + (high-low)*random.Float64() }

// anyLevel returns a reflectance whose grey level is evenly spread.
func anyLevel(random *rand.Rand) float64 { return math.Pow(between(random, 0.2, 0.92), 2.2) }

func plain(level float64) *texture {
	return newTexture(1, 0, func(c canvas, _ *rand.Rand) { c.clear(level) })
}

// painting is the dead-leaves model of natural pictures, in a frame: shapes of all sizes that hide each other.
func painting(c canvas, random *rand.Rand) {
	c.clear(anyLevel(random))
	for i := range 60 + random.IntN(200) {
		size := 0.3 / math.Pow(float64(i+2), 0.6)
		c.blot(random.Float64(), random.Float64(), size*between(random, 0.4, 1.3), size*between(random, 0.4, 1.3),
			math.Pi*random.Float64(), anyLevel(random), random.IntN(2) == 0)
	}
	c.mottle(random, 12, 12, 0.2)
	c.mottle(random, 64, 64, 0.1)
	frame := anyLevel(random)
	c.fill(-0.03, 0, 0.06, 1, frame)
	c.fill(0, -0.03, 1, 0.06, frame)
}

// notice is a page of words, with a headline and a picture.
func notice(c canvas, random *rand.Rand) {
	c.clear(0.8)
	for top, height := 0.07, 0.06; top < 0.9; top, height = top+1.9*height, 0.018 {
		for left, end := 0.08, between(random, 0.5, 0.85); left < end; {
			letter := height * between(random, 0.3, 0.8)
			if random.IntN(6) > 0 {
				rise := height * 0.35 * float64(random.IntN(2))
				c.fill(left, top+rise, letter, height-rise, 0.1)
			}
			left += letter + height/5
		}
	}
	u, v := between(random, 0.3, 0.7), between(random, 0.4, 0.7)
	c.blot(u, v, 0.2, 0.15, 0, anyLevel(random), false)
	for range 12 {
		c.blot(u+between(random, -0.13, 0.13), v+between(random, -0.09, 0.09), 0.05, 0.025, math.Pi*random.Float64(), anyLevel(random), true)
	}
}

// books is the front of a bookcase with five shelves.
func books(c canvas, random *rand.Rand) {
	c.clear(0.02)
	for shelf := 0.2; shelf < 1.1; shelf += 0.2 {
		for left := 0.03; left < 0.95; {
			width, height := between(random, 0.015, 0.05), between(random, 0.1, 0.17)
			if random.IntN(8) > 0 {
				c.fill(left, shelf-height, 0.92*width, height, anyLevel(random))
				c.fill(left+0.2*width, shelf-height*between(random, 0.5, 0.9), 0.5*width, height*between(random, 0.1, 0.3), anyLevel(random))
			}
			left += width
		}
		c.fill(0, shelf-0.008, 1, 0.016, 0.35)
	}
	c.fill(-0.025, 0, 0.05, 1, 0.35)
}

// lockers is a cupboard of six doors that are all alike.
func lockers(c canvas, _ *rand.Rand) {
	c.clear(0.05)
	for i := range 6 {
		left, top := float64(i%3)/3, float64(i/3)/2
		c.fill(left+0.008, top+0.005, 0.317, 0.49, 0.42)
		c.fill(left+0.26, top+0.22, 0.03, 0.06, 0.04)
		for slot := range 3 {
			c.fill(left+0.09, top+0.05+0.025*float64(slot), 0.15, 0.008, 0.08)
		}
	}
}

func carpet(c canvas, random *rand.Rand) {
	c.clear(0.2)
	for _, cells := range []int{6, 20, 64, 200} {
		c.mottle(random, cells, cells, 0.22)
	}
}

// wood is planks with a grain and a few knots.
func wood(c canvas, random *rand.Rand) {
	const planks = 12
	for i := range planks {
		start := random.Float64()
		for _, half := range []float64{0, 0.5} {
			c.fill(start+half+0.002, (float64(i)+0.02)/planks, 0.498, 0.98/planks, between(random, 0.22, 0.38))
		}
	}
	for range 25 {
		c.blot(random.Float64(), random.Float64(), between(random, 0.004, 0.012), 0.004, 0, 0.1, true)
	}
	c.mottle(random, 8, 160, 0.2)
	c.mottle(random, 30, 60, 0.1)
}

// tiles is a floor that looks the same at every other joint.
func tiles(c canvas, _ *rand.Rand) {
	c.clear(0.1)
	for i := range 4 {
		c.fill(float64(i%2)/2+0.008, float64(i/2)/2+0.008, 0.484, 0.484, 0.3+0.15*float64((i+i/2)%2))
	}
}

// plaster has blotches that are too faint to follow.
func plaster(c canvas, random *rand.Rand) {
	c.clear(0.62)
	c.mottle(random, 5, 5, 0.015)
}

// cloth is a bold print, so that a person offers better features than the room does.
func cloth(c canvas, random *rand.Rand) {
	c.clear(anyLevel(random))
	for range 70 {
		c.blot(random.Float64(), random.Float64(), between(random, 0.02, 0.09), between(random, 0.015, 0.05), math.Pi*random.Float64(), anyLevel(random), random.IntN(2) == 0)
	}
	c.mottle(random, 10, 4, 0.3)
}

// A sheet is of A4 paper. These are in metres.
const paperWidth, paperHeight = 0.21, 0.297

// printed has the texture of each sheet, by its number less one.
var printed = func() (sheets [tracker.RoomSheets]*texture) {
	for i := range sheets {
		sheets[i] = newTexture(1024, 0, func(c canvas, _ *rand.Rand) { printSheet(c, tracker.RoomSheet(i+1)) })
	}
	return sheets
}()

func printSheet(c canvas, sheet tracker.Target) {
	c.clear(testvideo.Paper)
	// Ink is added, so that no seam shows where two cells share a texel.
	ink := func(old, share float32) float32 { return old + share*(testvideo.Ink-testvideo.Paper) }
	for _, marker := range sheet.Markers {
		cells, corner := sheet.Dictionary.Cells(marker.ID), marker.Corners[0]
		cell := marker.Corners[1].Dist(corner) / float64(len(cells))
		for y, row := range cells {
			for x, white := range row {
				if !white {
					c.rectangle(0.5+(corner.X+float64(x)*cell)/paperWidth, 0.5+(corner.Z+float64(y)*cell)/paperHeight, cell/paperWidth, cell/paperHeight, ink)
				}
			}
		}
	}
}
