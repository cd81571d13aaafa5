package testroom

import "github.com/kiseki-mr/kiseki/motion"

// panel is a textured, one-sided rectangle. Like a sheet, it is placed by a pose whose +Y points out of it,
// with +X to its right and +Z down it.
type panel struct {
	corner, right, down, normal motion.Vec3
	// perRight and perDown give a point's place on the panel, from 0 to 1, by a dot product.
	perRight, perDown motion.Vec3
	texture           *texture
	// repeats is how often the texture fits across the panel and down it.
	repeats [2]float64
	// recess makes the panel count as further away by this share, so that the soft edge of what stands on it
	// is drawn whole.
	recess   float64
	velocity motion.Vec3
}

func newPanel(pose motion.Pose, width, height float64, texture *texture) *panel {
	right, down := pose.Rotation.Rotate(motion.Vec3{X: width}), pose.Rotation.Rotate(motion.Vec3{Z: height})
	return &panel{
		corner: pose.Position.Sub(right.Lerp(down, 0.5)), right: right, down: down, normal: down.Cross(right).Unit(),
		perRight: right.Scale(1 / (width * width)), perDown: down.Scale(1 / (height * height)),
		texture: texture, repeats: [2]float64{1, 1},
	}
}

// tiled repeats the texture at a period in metres.
func (p *panel) tiled(period float64) *panel {
	p.repeats = [2]float64{p.right.Len() / period, p.down.Len() / period}
	return p
}

// hit is where a ray meets a panel's plane, in homogeneous coordinates, which vary linearly over a pinhole
// camera's picture. The ray meets it at the depth 1/w, and at u/w and v/w of the panel's sides.
type hit struct{ u, v, w float64 }

func (h hit) plus(g hit, times float64) hit {
	return hit{h.u + times*g.u, h.v + times*g.v, h.w + times*g.w}
}

// edges returns a number for each edge of the panel, which is positive on its inner side.
func (h hit) edges() [4]float64 { return [4]float64{h.u, h.w - h.u, h.v, h.w - h.v} }

// ray is a line of sight in the room, at a delay after the frame's time.
type ray struct {
	origin, direction motion.Vec3
	delay             float64
}

//go:norace
func (p *panel) hit(r *ray) hit {
	from := r.origin.Sub(p.corner).Sub(p.velocity.Scale(r.delay))
	w := -p.normal.Dot(r.direction) / max(p.normal.Dot(from), 1e-4)
	return hit{p.perRight.Dot(from)*w + p.perRight.Dot(r.direction), p.perDown.Dot(from)*w + p.perDown.Dot(r.direction), w}
}

func (p *panel) faces(eye motion.Vec3) bool { return p.normal.Dot(eye.Sub(p.corner)) > 1e-3 }

// point returns the point of the panel that is nearest to a hit.
func (p *panel) point(h hit) motion.Vec3 {
	u, v := h.place()
	return p.corner.Add(p.right.Scale(u)).Add(p.down.Scale(v))
}

// place returns the place on the panel that is nearest to the hit.
func (h hit) place() (u, v float64) {
	if h.w < 1e-6 {
		h.w = 1e-6
	}
	return clamp(h.u / h.w), clamp(h.v / h.w)
}

// clamp limits a number to the range from 0 to 1.
func clamp(x float64) float64 {
	if x < 0 {
		return 0
	} else if x > 1 {
		return 1
	}
	return x
}

func at(x, y, z float64) motion.Pose {
	return motion.Pose{Position: motion.Vec3{X: x, Y: y, Z: z}, Rotation: motion.Identity()}
}

func turned(x, y, z float64) motion.Pose {
	return motion.Pose{Rotation: motion.Exp(motion.Vec3{X: x, Y: y, Z: z})}
}

// upright stands a panel up, so that it faces +Z.
var upright = turned(quarterTurn, 0, 0)

// box returns the front, which faces +Z, the other three sides and the top of a box. The pose is that of the
// middle of its base.
func box(pose motion.Pose, width, height, depth float64, front, rest *texture) []*panel {
	var panels []*panel
	for side, texture := range []*texture{front, rest, rest, rest} {
		panels = append(panels, newPanel(pose.Mul(turned(0, quarterTurn*float64(side), 0)).Mul(at(0, height/2, depth/2)).Mul(upright), width, height, texture))
		width, depth = depth, width
	}
	top := newPanel(pose.Mul(at(0, height, 0)), width, depth, rest)
	top.recess = 0.01
	return append(panels, top)
}
