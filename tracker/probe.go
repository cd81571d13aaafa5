package tracker

import (
	"image"
	"math"

	"github.com/kiseki-mr/kiseki/motion"
)

// probe is one edge projected into the image by a pose, together with what was measured there. An offset is
// a distance in pixels at right angles to the edge, positive towards white.
type probe struct {
	*edge
	pixel Point
	// across is the image vector that adds 1 to the offset while staying in the edge's row of cells. along
	// is the image vector from one end of the edge to the other.
	across, along Point
	// cell is the width of a cell at right angles to the edge, in pixels.
	cell float64
	// gradient is the derivative of the offset by the ideal point.
	gradient Point
	ideal    Point

	step    float64 // how much brighter the white side is
	offset  float64 // where the edge was found
	quality float64 // from 0, not found, to 1
}

// project sets up the probe for an edge, whose middle and cell axes are given in the camera's frame. It
// reports whether the edge is inside the image and large enough to measure.
func (p *probe) project(e *edge, middle, across, along motion.Vec3, camera *Camera, bounds image.Rectangle) bool {
	if middle.Z > -1e-4 {
		return false
	}
	at := ideal(middle)
	pixel, lens := camera.linearise(at)
	inImage := func(v motion.Vec3) Point {
		return lens.apply(Point{-v.X - at.X*v.Z, v.Y - at.Y*v.Z}.scale(1 / middle.Z))
	}
	a, b := inImage(across).scale(e.sign), inImage(along)
	normal := Point{b.Y, -b.X}.scale(1 / b.len())
	if normal.dot(a) < 0 {
		normal = normal.scale(-1)
	}
	cell := normal.dot(a)
	*p = probe{
		edge: e, pixel: pixel, across: a.scale(1 / cell), along: b, cell: cell,
		gradient: Point{normal.dot(lens.x), normal.dot(lens.y)}, ideal: at,
	}
	return lens.unfolded() && cell >= minCell && p.inside(bounds)
}

// inside reports whether the image has room to measure the edge.
func (p *probe) inside(bounds image.Rectangle) bool {
	a, b, at := p.across.scale(p.cell), p.along, p.pixel
	roomX, roomY := 1+math.Abs(a.X)/2+math.Abs(b.X)/3, 1+math.Abs(a.Y)/2+math.Abs(b.Y)/3
	return at.X >= roomX && at.X < float64(bounds.Dx()-1)-roomX && at.Y >= roomY && at.Y < float64(bounds.Dy()-1)-roomY
}

// minCell is the width in pixels below which cells cannot be told apart.
const minCell = 1.4

// brightness interpolates the frame bilinearly. Outside the frame it gives the nearest border pixel.
func brightness(frame *image.Gray, x, y float64) float64 {
	if w, h := float64(frame.Rect.Dx()-1), float64(frame.Rect.Dy()-1); !(x >= 0 && y >= 0 && x < w && y < h) {
		if x != x || y != y {
			return 0
		}
		x, y = min(max(x, 0), w-1e-6), min(max(y, 0), h-1e-6)
	}
	column, row := int(x), int(y)
	u, v := x-float64(column), y-float64(row)
	i := row*frame.Stride + column
	top, bottom := frame.Pix[i:i+2], frame.Pix[i+frame.Stride:i+frame.Stride+2]
	a := float64(top[0]) + u*float64(int(top[1])-int(top[0]))
	b := float64(bottom[0]) + u*float64(int(bottom[1])-int(bottom[0]))
	return a + v*(b-a)
}

// scan fills profile with the brightness across the edge, at offsets that are spacing apart and centred on
// centre. It averages several parallel scan lines, or lanes. They keep to the middle three quarters of the
// edge, away from the blur of the neighbouring cells.
func (p *probe) scan(frame *image.Gray, profile []float64, centre, spacing float64, lanes int) {
	clear(profile)
	first := p.pixel.add(p.across.scale(centre - spacing*float64(len(profile)-1)/2))
	stride, share := p.across.scale(spacing), 1/float64(lanes)
	for lane := range lanes {
		at := first.add(p.along.scale(0.75 * ((float64(lane)+0.5)*share - 0.5)))
		for i := range profile {
			profile[i] += share * brightness(frame, at.X, at.Y)
			at = at.add(stride)
		}
	}
}

// search looks for the steepest rise in brightness within reach pixels of the edge's predicted place. It
// sets offset and quality, and returns the height of the rise.
func (p *probe) search(frame *image.Gray, reach float64) (rise float64) {
	const most = 6
	taps := min(most, int(reach/0.7)+1)
	spacing := max(reach/float64(taps), 0.7)
	var buffer [2*most + 5]float64
	profile := buffer[:2*taps+5]
	p.scan(frame, profile, 0, spacing, 1)
	p.quality = 0
	for i := 2; i < len(profile)-2; i++ {
		before, here, after := profile[i]-profile[i-2], profile[i+1]-profile[i-1], profile[i+2]-profile[i]
		if here > rise && here >= before && here > after {
			// The vertex of the parabola through the three rises gives the peak between samples.
			vertex := (before - after) / (2 * (before - 2*here + after))
			rise, p.offset, p.quality = here, (float64(i-taps-2)+vertex)*spacing, 1
		}
	}
	return rise
}

// compare sets step to the difference in brightness between the middles of the white and the black cell.
func (p *probe) compare(frame *image.Gray) {
	var sides [2]float64
	p.scan(frame, sides[:], 0, 0.9*p.cell, 2)
	p.step = sides[1] - sides[0]
}

// observation turns the measured edge into a constraint for the solver.
func (r *refiner) observation(p *probe, face int) observation {
	place := r.camera.place(p.pixel.add(p.across.scale(p.offset)))
	return observation{
		point: r.sweep.moved(p.middle, place), rest: p.middle, place: place,
		gradient: p.gradient, offset: p.gradient.dot(p.ideal) + p.offset, weight: p.quality, bleeds: 1, face: face, axis: p.axis,
	}
}
