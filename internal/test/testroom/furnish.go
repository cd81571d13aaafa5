package testroom

import (
	"math"
	"math/rand/v2"

	"github.com/kiseki-mr/kiseki/motion"
)

// furnisher fills a room that has its sheets.
type furnisher struct {
	*Room
	style  Style
	random *rand.Rand
	timber *texture
	// cupboard and notices are what a classroom repeats along its walls.
	cupboard *texture
	notices  [3]*texture
}

func (f *furnisher) texture(size int, paint func(canvas, *rand.Rand)) *texture {
	return newTexture(size, f.random.Uint64(), paint)
}

func (f *furnisher) add(panels ...*panel) { f.fixed = append(f.fixed, panels...) }

func (f *furnisher) furnish() {
	f.timber, f.cupboard = f.texture(512, wood), f.texture(256, lockers)
	for i := range f.notices {
		f.notices[i] = f.texture(256, notice)
	}
	f.shell()
	for wall := range 4 {
		f.line(wall)
	}
	f.table(at(0, 0, 0), 1.3, 0.85)
	for _, side := range []float64{-1, 1} {
		pose := at(side*between(f.random, 0.35, 0.48), 0, between(f.random, -0.2, 0.2)).Mul(turned(0, between(f.random, -1, 1), 0))
		cover := f.texture(256, painting)
		f.add(box(pose, 0.16, between(f.random, 0.02, 0.12), 0.22, cover, cover)...)
	}
	switch f.style {
	case Gallery:
		f.plinths()
	case Classroom:
		f.desks()
	}
}

// shell adds the floor, the ceiling and the walls.
func (f *furnisher) shell() {
	ground, period := f.timber, 2.0
	if f.style == Classroom {
		ground, period = f.texture(256, tiles), 0.6
	} else if f.random.IntN(2) == 0 {
		ground = f.texture(512, carpet)
	}
	paint := f.texture(64, plaster)
	f.add(newPanel(at(0, floor, 0), f.Width, f.Depth, ground).tiled(period))
	f.add(newPanel(at(0, ceiling, 0).Mul(turned(math.Pi, 0, 0)), f.Width, f.Depth, paint))
	for wall := range 4 {
		pose, length := f.wall(wall)
		f.add(newPanel(pose.Mul(at(0, (floor+ceiling)/2, 0)).Mul(upright), length, ceiling-floor, paint).tiled(2))
	}
	for _, p := range f.fixed {
		p.recess = 0.05
	}
}

// line puts pictures and cupboards along a wall, clear of its sheet and of the blank stretch.
func (f *furnisher) line(wall int) {
	pose, length := f.wall(wall)
	sheet := pose.Inverse().Apply(f.Sheets[1+wall].Position).X
	f.stretch(pose, -length/2+0.1, sheet-0.35)
	end := length/2 - 0.45
	if wall == south {
		end = length/4 - 1.1
	}
	f.stretch(pose, sheet+0.35, end)
	low := f.cupboard
	if f.style == Gallery {
		low = f.texture(256, books)
	}
	f.add(box(pose.Mul(at(sheet, floor, 0.16)), 0.66, 0.95, 0.3, low, f.timber)...)
}

// stretch fills a wall between two distances to the right of its middle.
func (f *furnisher) stretch(wall motion.Pose, left, end float64) {
	for left+0.4 < end {
		width, standing := min(between(f.random, 0.55, 1.1), end-left), f.random.IntN(3) == 0
		front, picture, height := f.texture(512, books), f.texture(256, painting), between(f.random, 0.55, 1)
		if f.style == Classroom {
			width, front, picture, height = min(0.8, end-left), f.cupboard, f.notices[f.random.IntN(len(f.notices))], 0.9
		} else if f.random.IntN(4) == 0 {
			picture = f.texture(256, notice)
		}
		if standing {
			f.add(box(wall.Mul(at(left+width/2, floor, 0.18)), width, 1.85, 0.34, front, f.timber)...)
		} else {
			hung := newPanel(wall.Mul(at(left+width/2, between(f.random, 0.5, 0.85), 0.002)).Mul(upright), width, height, picture)
			hung.recess = 0.01
			f.add(hung)
		}
		left += width + between(f.random, 0.1, 0.4)
	}
}

// table adds one whose top is just under a pose.
func (f *furnisher) table(pose motion.Pose, width, depth float64) {
	const thick, leg = 0.04, 0.04
	f.add(box(pose.Mul(at(0, -thick-0.0002, 0)), width, thick, depth, f.timber, f.timber)...)
	steel := plain(0.05)
	for i := range 4 {
		x, z := (float64(i%2)-0.5)*(width-3*leg), (float64(i/2)-0.5)*(depth-3*leg)
		f.add(box(pose.Mul(at(x, floor, z)), leg, -floor-thick, leg, steel, steel)[:4]...)
	}
}

// plinths adds one with an exhibit towards each corner, but for that by the blank stretch.
func (f *furnisher) plinths() {
	for _, corner := range [][2]float64{{-1, -1}, {1, -1}, {1, 1}} {
		pose := at(corner[0]*(f.Width/2-0.9), floor, corner[1]*(f.Depth/2-0.9)).Mul(turned(0, f.random.Float64(), 0))
		height, exhibit := between(f.random, 0.6, 0.9), f.texture(256, painting)
		f.add(box(pose, 0.4, height, 0.4, f.texture(256, notice), plain(0.7))...)
		f.add(box(pose.Mul(at(0, height, 0)).Mul(turned(0, 0.6, 0)), 0.22, 0.25, 0.22, exhibit, exhibit)...)
	}
}

// desks adds rows of desks round the table, each with a chair and the same page on it.
func (f *furnisher) desks() {
	const across, along = 1.7, 1.5
	columns, rows := int((f.Width/2-1.2)/across), int((f.Depth/2-1.2)/along)
	seat := plain(0.12)
	for row := -rows; row <= rows; row++ {
		for column := -columns; column <= columns; column++ {
			if row == 0 && column == 0 {
				continue
			}
			pose := at(float64(column)*across, 0, float64(row)*along)
			f.table(pose, 1, 0.55)
			f.add(newPanel(pose.Mul(at(0.15, 0.001, 0)), paperWidth, paperHeight, f.notices[0]))
			f.add(box(pose.Mul(at(0, floor, 0.45)), 0.38, 0.45, 0.38, seat, seat)...)
			f.add(box(pose.Mul(at(0, floor+0.45, 0.62)), 0.38, 0.4, 0.04, f.timber, seat)...)
		}
	}
}
