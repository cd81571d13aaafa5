package testroom

import (
	"cmp"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// tile is the side of the squares in which a picture is drawn, in pixels. Rays are cast only at their corners,
// each at its own row's time. Between those, the lens and the shutter are linear to a hundredth of a pixel.
const tile = 8

// raster draws panels. It takes one look at each pixel: the blur of the lens and of motion is had by widening
// the textures' filters and the panels' edges. Its pixel loops are marked go:norace, as testvideo's are.
type raster struct {
	camera tracker.Camera
	blur   float64
	// across and down count the tiles.
	across, down int
	nodes        []node
	// light has the picture, in whole tiles.
	light    []float32
	lighting lighting
	// stack has the patches of the block that is being drawn, after those of the blocks that hold it.
	stack []patch
}

// node is a corner of a tile.
type node struct {
	// sight is its ray in the camera's frame, and vignette the share of light that the lens passes there.
	sight    motion.Vec3
	vignette float64
	// now is its ray at the middle of its exposure, and later at the end.
	now, later ray
}

// patch is what a block of tiles shows of a panel.
type patch struct {
	*panel
	// corners has the hits at the top left, top right, bottom left and bottom right.
	corners [4]hit
	// dx and dy are the change from one pixel to the next, and dt that during the exposure.
	dx, dy, dt hit
	// soft is the width of each edge's blur, in the units of [hit.edges].
	soft [4]float64
	// whole says that the panel fills the block.
	whole bool
}

func newRaster(camera tracker.Camera, blur float64) *raster {
	r := &raster{camera: camera, blur: math.Sqrt(blur*blur + 1.0/12), across: (camera.Width + tile - 1) / tile, down: (camera.Height + tile - 1) / tile}
	r.light = make([]float32, r.across*r.down*tile*tile)
	for y := range r.down + 1 {
		for x := range r.across + 1 {
			pixel := tracker.Point{X: float64(x*tile) - 0.5, Y: float64(y*tile) - 0.5}
			sight := camera.Ray(pixel)
			r.nodes = append(r.nodes, node{sight: sight, vignette: 1 / sight.Len(), now: ray{delay: camera.Delay(pixel)}})
		}
	}
	return r
}

// aim casts the nodes' rays, given the camera's pose at each delay after the frame's time.
func (r *raster) aim(pose func(delay float64) motion.Pose, exposure float64) {
	lines, apart, length, step := r.down+1, r.across+1, r.across+1, 1
	if r.camera.Readout.Right != 0 {
		lines, apart, length, step = length, step, lines, apart
	}
	for line := range lines {
		delay := r.nodes[line*apart].now.delay
		now, later := pose(delay), pose(delay+exposure/2)
		for i := range length {
			n := &r.nodes[line*apart+i*step]
			n.now = ray{now.Position, now.Rotation.Rotate(n.sight), delay}
			n.later = ray{later.Position, later.Rotation.Rotate(n.sight), delay + exposure/2}
		}
	}
}

// draw fills the picture with the light of the panels.
func (r *raster) draw(panels []*panel, lighting lighting) {
	r.stack, r.lighting = r.stack[:0], lighting
	for _, p := range panels {
		if p.faces(r.nodes[len(r.nodes)/2].now.origin) {
			r.stack = append(r.stack, patch{panel: p})
		}
	}
	r.split(0, 0, r.across, r.down, 16, 0)
}

// split draws a range of tiles in blocks of a size, and those in smaller ones. Each passes on only the panels
// that it may show, out of those on the stack from first on.
func (r *raster) split(left, top, right, bottom, size, first int) {
	last := len(r.stack)
	for y := top; y < bottom; y += size {
		for x := left; x < right; x += size {
			x1, y1, stride := min(x+size, right), min(y+size, bottom), r.across+1
			nodes := [4]*node{&r.nodes[y*stride+x], &r.nodes[y*stride+x1], &r.nodes[y1*stride+x], &r.nodes[y1*stride+x1]}
			for i := first; i < last; i++ {
				r.push(r.stack[i].panel, &nodes, float64((x1-x)*tile), float64((y1-y)*tile))
			}
			r.dropHidden(last)
			if size > 1 {
				r.split(x, y, x1, y1, size/4, last)
			} else {
				r.shade(x, y, &nodes, r.stack[last:])
			}
			r.stack = r.stack[:last]
		}
	}
}

// push puts a panel on the stack, unless the block between the nodes lies outside one of its edges.
func (r *raster) push(panel *panel, nodes *[4]*node, width, height float64) {
	p := patch{panel: panel, whole: true}
	for i, n := range nodes {
		p.corners[i] = panel.hit(&n.now)
	}
	p.dx = hit{}.plus(p.corners[1].plus(p.corners[0], -1), 1/width)
	p.dy = hit{}.plus(p.corners[2].plus(p.corners[0], -1), 1/height)
	p.dt = hit{}.plus(panel.hit(&nodes[0].later).plus(p.corners[0], -1), 2)
	dx, dy, dt := p.dx.edges(), p.dy.edges(), p.dt.edges()
	corners := [4][4]float64{p.corners[0].edges(), p.corners[1].edges(), p.corners[2].edges(), p.corners[3].edges()}
	for e := range p.soft {
		// A ramp of this width has the variance of both blurs together.
		p.soft[e] = math.Sqrt(12*r.blur*r.blur*(dx[e]*dx[e]+dy[e]*dy[e]) + dt[e]*dt[e])
		// In a large block, the margin also allows for an edge that the lens bends.
		margin := p.soft[e] * (0.5 + (width+height-2*tile)/128)
		inside, outside := 0, 0
		for i := range corners {
			if corners[i][e] > margin {
				inside++
			} else if corners[i][e] < -margin {
				outside++
			}
		}
		if outside == 4 {
			return
		}
		p.whole = p.whole && inside == 4
	}
	r.stack = append(r.stack, p)
}

// dropHidden sorts the patches from first on by depth, and drops those behind one that fills the block.
func (r *raster) dropHidden(first int) {
	patches := r.stack[first:]
	if len(patches) < 2 {
		return
	}
	slices.SortFunc(patches, func(a, b patch) int {
		return cmp.Compare((b.corners[0].w+b.corners[3].w)*(1-b.recess), (a.corners[0].w+a.corners[3].w)*(1-a.recess))
	})
	front := slices.IndexFunc(patches, func(p patch) bool { return p.whole })
	if front < 0 {
		return
	}
	kept := slices.DeleteFunc(patches[front+1:], func(p patch) bool {
		for i, corner := range patches[front].corners {
			if p.corners[i].w > corner.w*(1-patches[front].recess) {
				return false
			}
		}
		return true
	})
	r.stack = r.stack[:first+front+1+len(kept)]
}
