package testvideo

import (
	"image"
	"image/color"
	"image/draw"
	"math/rand/v2"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// Renderer draws objects in front of a cluttered wall, by casting rays. Its pixel loops use no
// shared memory. They are marked go:norace, because the race detector would slow them tenfold.
type Renderer struct {
	Camera tracker.Camera
	// Blur is the standard deviation of the lens's blur in pixels, and Noise that of the noise in grey levels.
	Blur, Noise float64
	// Gamma is applied after the blur, as in a real camera. Zero means none.
	Gamma float64
	// Sharpening is the strength of the unsharp mask that a camera applies last. Zero means none.
	Sharpening float64
	// ExposureTime is how long [Renderer.Moving] exposes each row, in seconds.
	ExposureTime float64
	// Light scales the light that falls at a pixel. Nil means even light.
	Light func(x, y int) float64
	// Wall is the grey level of a plain wall. Zero means clutter.
	Wall uint8

	wall   *image.Gray
	random *rand.Rand
}

// NewRenderer returns a renderer with the blur and noise of a decent webcam.
func NewRenderer(camera tracker.Camera) *Renderer {
	return &Renderer{Camera: camera, Blur: 0.7, Noise: 2}
}

// Frame renders one frame.
func (r *Renderer) Frame(objects ...Object) *image.Gray { return r.Exposure([][]Object{objects}) }

// Exposure renders the mean of several moments, which gives motion blur. It ignores the camera's readout.
func (r *Renderer) Exposure(moments [][]Object) *image.Gray {
	frame := r.emptyFrame()
	views, box := r.views(moments)
	if box.Empty() {
		return frame
	}
	box = r.withBlur(box)
	r.develop(frame, box, r.cast(box, views))
	return frame
}

// Moving renders the frame of a moving scene whose middle row is exposed at a time, in seconds. With a
// rolling shutter, which the camera's Readout gives, each row shows the scene at a time of its own. Each
// row is exposed for the renderer's ExposureTime.
func (r *Renderer) Moving(time float64, scene func(time float64) []Object) *image.Gray {
	frame := r.emptyFrame()
	exposedAt := func(delay float64) ([][]view, image.Rectangle) {
		moments := make([][]Object, 1)
		if r.ExposureTime > 0 {
			moments = make([][]Object, rays)
		}
		for i := range moments {
			moments[i] = scene(time + delay + r.ExposureTime*((float64(i)+0.5)/float64(len(moments))-0.5))
		}
		return r.views(moments)
	}
	var box image.Rectangle
	for _, share := range []float64{-0.5, 0, 0.5} {
		_, seen := exposedAt(share * r.Camera.Readout.Duration())
		box = box.Union(seen)
	}
	if box.Empty() {
		return frame
	}
	box = r.withBlur(box)
	line, next := image.Rect(box.Min.X, box.Min.Y, box.Max.X, box.Min.Y+1), image.Pt(0, 1)
	if r.Camera.Readout.Right != 0 {
		line, next = image.Rect(box.Min.X, box.Min.Y, box.Min.X+1, box.Max.Y), image.Pt(1, 0)
	}
	light := make([]float64, box.Dx()*box.Dy())
	for ; line.In(box); line = line.Add(next) {
		views, _ := exposedAt(r.Camera.Delay(tracker.Point{X: float64(line.Min.X), Y: float64(line.Min.Y)}))
		for i, level := range r.cast(line, views) {
			at := line.Min.Sub(box.Min).Add(image.Pt(i*next.Y, i*next.X))
			light[at.Y*box.Dx()+at.X] = level
		}
	}
	r.develop(frame, box, light)
	return frame
}

// emptyFrame returns a picture of the wall alone.
func (r *Renderer) emptyFrame() *image.Gray {
	if r.wall == nil {
		r.random = rand.New(rand.NewPCG(1, 2))
		r.wall = r.paintWall()
	}
	return &image.Gray{Pix: slices.Clone(r.wall.Pix), Stride: r.wall.Stride, Rect: r.wall.Rect}
}

// views returns each moment's panels that face the camera, and the box of pixels round them all.
func (r *Renderer) views(moments [][]Object) (views [][]view, box image.Rectangle) {
	views = make([][]view, len(moments))
	for i, objects := range moments {
		for _, object := range objects {
			for _, panel := range object.Panels {
				if v, facing := r.view(panel, object.Pose); facing {
					views[i], box = append(views[i], v), box.Union(v.box)
				}
			}
		}
	}
	return views, box
}

// withBlur widens a box by the reach of the lens's blur.
func (r *Renderer) withBlur(box image.Rectangle) image.Rectangle {
	return box.Inset(-int(3*r.Blur) - 1).Intersect(r.wall.Rect)
}

func (r *Renderer) paintWall() *image.Gray {
	wall := image.NewGray(image.Rect(0, 0, r.Camera.Width, r.Camera.Height))
	fill := func(box image.Rectangle, level uint8) {
		box = box.Intersect(wall.Rect)
		for y := box.Min.Y; y < box.Max.Y; y++ {
			if y == box.Min.Y {
				draw.Draw(wall, image.Rect(box.Min.X, y, box.Max.X, y+1), image.NewUniform(color.Gray{Y: level}), image.Point{}, draw.Src)
			} else {
				copy(wall.Pix[wall.PixOffset(box.Min.X, y):][:box.Dx()], wall.Pix[wall.PixOffset(box.Min.X, y-1):])
			}
		}
	}
	if r.Wall != 0 {
		fill(wall.Rect, r.Wall)
		return wall
	}
	fill(wall.Rect, 120)
	for range 120 {
		x, y, size := r.random.IntN(r.Camera.Width), r.random.IntN(r.Camera.Height), r.Camera.Width/8
		fill(image.Rect(x, y, x+r.random.IntN(size), y+r.random.IntN(size)), uint8(30+r.random.IntN(190)))
	}
	return wall
}

// view is a panel in the camera's frame. The ray d meets it at depth 1/(d·w), at u = d·u/(d·w).
type view struct {
	u, v, w motion.Vec3
	box     image.Rectangle
	lit     float64
	shade   func(u, v float64) float64
}

func (r *Renderer) view(panel Panel, pose motion.Pose) (v view, facing bool) {
	origin, right, down := pose.Apply(panel.Origin), pose.Rotation.Rotate(panel.Right), pose.Rotation.Rotate(panel.Down)
	back := right.Cross(down)
	volume := origin.Dot(back)
	v = view{
		u: down.Cross(origin).Scale(1 / volume), v: origin.Cross(right).Scale(1 / volume), w: back.Scale(1 / volume),
		lit: 0.75 - 0.25*back.Unit().Dot(motion.Vec3{X: 0.3, Y: 0.5, Z: 0.81}), shade: panel.Shade,
	}
	if volume <= 0 {
		return v, false
	}
	for i := range 25 {
		if p, ok := r.Camera.Project(origin.Add(right.Scale(float64(i%5) / 4)).Add(down.Scale(float64(i/5) / 4))); ok {
			v.box = v.box.Union(image.Rect(int(p.X)-3, int(p.Y)-3, int(p.X)+4, int(p.Y)+4))
		}
	}
	v.box = v.box.Intersect(r.wall.Rect)
	return v, true
}

// rays is the number of rays that are cast through each pixel.
const rays = 13

// cast returns the light at each pixel of box, from rays on a Fibonacci lattice over the pixel.
//
//go:norace
func (r *Renderer) cast(box image.Rectangle, moments [][]view) []float64 {
	const generator, block = 8, 4
	light := make([]float64, box.Dx()*box.Dy())
	near := make([][]*view, len(moments))
	for top := box.Min.Y; top < box.Max.Y; top += block {
		for left := box.Min.X; left < box.Max.X; left += block {
			tile := image.Rect(left, top, left+block, top+block).Intersect(box)
			var centre, dx, dy motion.Vec3 // the lens is linear over a tile, to a thousandth of a pixel
			busy := overlapping(near, moments, tile)
			if busy {
				x, y := float64(left)+1.5, float64(top)+1.5
				centre = r.Camera.Ray(tracker.Point{X: x, Y: y})
				dx, dy = r.Camera.Ray(tracker.Point{X: x + 1, Y: y}).Sub(centre), r.Camera.Ray(tracker.Point{X: x, Y: y + 1}).Sub(centre)
			}
			for y := tile.Min.Y; y < tile.Max.Y; y++ {
				for x := tile.Min.X; x < tile.Max.X; x++ {
					wall := float64(r.wall.Pix[y*r.wall.Stride+x]) / 255
					sum := wall * rays
					for i := 0; busy && i < rays; i++ {
						u, v := float64(x-left)-2+(float64(i)+0.5)/rays, float64(y-top)-2+(float64(i*generator%rays)+0.5)/rays
						ray := motion.Vec3{X: centre.X + u*dx.X + v*dy.X, Y: centre.Y + u*dx.Y + v*dy.Y, Z: -1}
						sum += trace(near[i*5%rays*len(near)/rays], ray, wall) - wall
					}
					light[(y-box.Min.Y)*box.Dx()+x-box.Min.X] = sum / rays
				}
			}
		}
	}
	return light
}

// overlapping fills near with each moment's views that touch the tile, and reports whether any does.
//
//go:norace
func overlapping(near [][]*view, moments [][]view, tile image.Rectangle) (some bool) {
	for i, views := range moments {
		near[i] = near[i][:0]
		for j := range views {
			if views[j].box.Overlaps(tile) {
				near[i], some = append(near[i], &views[j]), true
			}
		}
	}
	return some
}

//go:norace
func trace(views []*view, ray motion.Vec3, wall float64) float64 {
	light, nearness := wall, 0.0
	for _, view := range views {
		if w := view.w.Dot(ray); w > nearness {
			if u, v := view.u.Dot(ray), view.v.Dot(ray); u >= 0 && v >= 0 && u < w && v < w {
				light, nearness = view.lit*view.shade(u/w, v/w), w
			}
		}
	}
	return light
}
