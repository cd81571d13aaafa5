package tracker

import (
	"errors"
	"fmt"
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/distortion"
)

// Point is a place in an image, in pixels.
type Point struct{ X, Y float64 }

func (p Point) add(q Point) Point     { return Point{p.X + q.X, p.Y + q.Y} }
func (p Point) sub(q Point) Point     { return Point{p.X - q.X, p.Y - q.Y} }
func (p Point) scale(s float64) Point { return Point{p.X * s, p.Y * s} }
func (p Point) dot(q Point) float64   { return p.X*q.X + p.Y*q.Y }
func (p Point) cross(q Point) float64 { return p.X*q.Y - p.Y*q.X }
func (p Point) len() float64          { return math.Sqrt(p.dot(p)) }

// Camera is OpenCV's model of a lens and its sensor.
type Camera struct {
	// Width and Height are the size of the images that it describes. They are 0 if its file did not say.
	Width, Height int
	// Fx and Fy are the focal length and Cx and Cy the principal point, in pixels.
	Fx, Fy, Cx, Cy float64
	// Distortion is k1, k2, p1, p2, k3, k4, k5, k6. For a Fisheye it is the equidistant model's k1 to k4.
	Distortion [8]float64
	Fisheye    bool
	// Readout is the timing of a rolling shutter. It is zero for a global shutter, and if it is not known.
	Readout Readout
}

// Readout is the time that a rolling shutter takes to sweep across the picture, in seconds. The sensor
// exposes its rows one after another, so a moving target is seen a little later in each.
//
// Down is the time from the picture's top to its bottom, and Right from its left to its right. One of them
// is zero. A camera that is held level has a positive Down. In a portrait video the sensor's rows run
// sideways, and Right is set instead.
type Readout struct{ Down, Right float64 }

// Duration returns the time from the sensor's first row to its last, whichever way they run.
func (r Readout) Duration() float64 { return math.Hypot(r.Down, r.Right) }

// Delay returns how much later than the middle of the picture a pixel is exposed, in seconds.
func (c *Camera) Delay(pixel Point) float64 { return c.Readout.at(c.place(pixel)) }

// place returns a pixel's distance from the middle of the picture, as shares of its width and its height.
func (c *Camera) place(pixel Point) Point {
	return Point{(pixel.X+0.5)/float64(c.Width) - 0.5, (pixel.Y+0.5)/float64(c.Height) - 0.5}
}

// pixelAt is the inverse of place.
func (c *Camera) pixelAt(place Point) Point {
	return Point{(place.X+0.5)*float64(c.Width) - 0.5, (place.Y+0.5)*float64(c.Height) - 0.5}
}

// CameraFromFOV returns a camera without distortion. fov is its field of view across the longer side.
func CameraFromFOV(width, height int, fov float64) Camera {
	focal := float64(max(width, height)) / 2 / math.Tan(fov/2)
	return Camera{Width: width, Height: height, Fx: focal, Fy: focal, Cx: float64(width-1) / 2, Cy: float64(height-1) / 2}
}

// Validate returns an error if the camera lacks a size or a focal length, if its principal point is outside
// its image, or if no sensor could have its readout.
func (c Camera) Validate() error {
	if c.Width < 2 || c.Height < 2 || !(c.Fx > 0 && c.Fy > 0 && c.Cx > 0 && c.Cy > 0 && c.Cx < float64(c.Width) && c.Cy < float64(c.Height)) {
		return errors.New("the camera needs an image size, a focal length, and a centre inside its image")
	}
	if r := c.Readout; !(r.Duration() <= 1) || r.Down != 0 && r.Right != 0 {
		return errors.New("the camera's readout must be at most 1 s, and run either down or sideways")
	}
	return nil
}

// Resize returns the camera for images of another size with the same aspect ratio. Any other aspect ratio
// is an error, because the sensor was then cropped or rotated in an unknown way.
func (c Camera) Resize(width, height int) (Camera, error) {
	w, h := float64(width), float64(height)
	if c.Width == 0 {
		if math.Abs(c.Cx/w-0.5) > 0.1 || math.Abs(c.Cy/h-0.5) > 0.1 {
			return c, fmt.Errorf("the calibration names no image size, and its centre (%.0f, %.0f) is not that of %dx%d frames: "+
				"add image_width and image_height to it", c.Cx, c.Cy, width, height)
		}
		c.Width, c.Height = width, height
	}
	if !sameShape(c.Width, c.Height, width, height) {
		remedy := "a picture of another shape is cropped differently, so calibrate in the mode you record in"
		if sameShape(c.Height, c.Width, width, height) {
			remedy = "one is portrait and the other landscape, so hold the camera as you did then, or calibrate again"
		}
		return c, fmt.Errorf("the calibration is for %dx%d and the frames are %dx%d: %s", c.Width, c.Height, width, height, remedy)
	}
	sx, sy := w/float64(c.Width), h/float64(c.Height)
	c.Width, c.Height = width, height
	c.Fx, c.Cx = c.Fx*sx, (c.Cx+0.5)*sx-0.5
	c.Fy, c.Cy = c.Fy*sy, (c.Cy+0.5)*sy-0.5
	return c, nil
}

// sameShape reports whether two sizes have the same aspect ratio. It allows for sizes that were rounded to
// even numbers, such as 854x480.
func sameShape(w1, h1, w2, h2 int) bool {
	return math.Abs(float64(w1*h2)/float64(h1*w2)-1) <= 1.5/float64(min(w1, h1, w2, h2))
}

// Turn returns the camera for images that were rotated clockwise by 90°.
func (c Camera) Turn() Camera {
	c.Cx, c.Cy = float64(c.Height-1)-c.Cy, c.Cx
	c.Width, c.Height, c.Fx, c.Fy = c.Height, c.Width, c.Fy, c.Fx
	c.Readout = Readout{Down: c.Readout.Right, Right: 0 - c.Readout.Down}
	if !c.Fisheye {
		c.Distortion[2], c.Distortion[3] = c.Distortion[3], -c.Distortion[2]
	}
	return c
}

// Project returns the pixel that shows a point given in the camera's frame. It reports false if the point
// is behind the camera, or so far to the side that the distortion polynomial no longer rises.
func (c *Camera) Project(p motion.Vec3) (Point, bool) {
	if p.Z >= 0 {
		return Point{}, false
	}
	pixel, lens := c.linearise(ideal(p))
	return pixel, lens.unfolded()
}

// widestAngle is the furthest from the optical axis that a ray can point. It is just short of a right angle,
// where a ray would no longer meet the plane z = -1.
const widestAngle = 89.9 * math.Pi / 180

// Ray returns the point at z = -1 that a pixel shows. For a pixel that the lens model does not reach, such
// as one in the black corner of a round fisheye picture, it returns the nearest ray that the model has.
func (c *Camera) Ray(pixel Point) motion.Vec3 {
	p := Point{(pixel.X - c.Cx) / c.Fx, (pixel.Y - c.Cy) / c.Fy}
	if !c.Fisheye {
		p = c.undistort(pixel, p)
	} else if radius := p.len(); radius > 0 {
		p = p.scale(math.Tan(distortion.FisheyeAngle(&c.Distortion, radius, widestAngle)) / radius)
	}
	return motion.Vec3{X: p.X, Y: -p.Y, Z: -1}
}

// undistort returns the ideal point of a pixel, by Newton's method from a guess. The way there starts at
// the principal point. A step is halved if it comes no nearer or crosses a fold of the distortion
// polynomial, beyond which lie false solutions.
func (c *Camera) undistort(pixel, guess Point) Point {
	p, step, best := Point{}, guess, math.Inf(1)
	for range 50 {
		at, lens := c.linearise(p.add(step))
		miss := pixel.sub(at)
		if !lens.unfolded() || miss.dot(miss) >= best {
			step = step.scale(0.5)
			continue
		}
		p, best = p.add(step), miss.dot(miss)
		if best < 1e-12 {
			break
		}
		step = Point{miss.cross(lens.y), lens.x.cross(miss)}.scale(1 / lens.x.cross(lens.y))
	}
	return p
}

// ideal returns p's normalised image coordinates: where a pinhole camera with a focal length of 1 shows it,
// with Y down. The rest of the package calls this an ideal point.
func ideal(p motion.Vec3) Point { return Point{-p.X / p.Z, p.Y / p.Z} }

// pixel applies the distortion, the focal length and the principal point to an ideal point.
func (c *Camera) pixel(p Point) Point {
	if c.Fisheye {
		p.X, p.Y = distortion.Fisheye(&c.Distortion, p.X, p.Y, 1)
	} else {
		p.X, p.Y = distortion.Pinhole(&c.Distortion, p.X, p.Y)
	}
	return Point{c.Fx*p.X + c.Cx, c.Fy*p.Y + c.Cy}
}

// jacobian holds the derivatives of a pixel by the x and by the y of its ideal point. It is "unfolded" as
// long as the distortion keeps the image's orientation, which fails far outside the calibrated field.
type jacobian struct{ x, y Point }

func (j jacobian) apply(p Point) Point { return j.x.scale(p.X).add(j.y.scale(p.Y)) }
func (j jacobian) unfolded() bool      { return j.x.X > 0 && j.x.cross(j.y) > 0 }

// linearise returns the pixel of an ideal point and the Jacobian there. It uses forward differences, so
// that one piece of code serves every lens model.
func (c *Camera) linearise(p Point) (Point, jacobian) {
	const h = 1e-7
	at := c.pixel(p)
	return at, jacobian{
		c.pixel(Point{p.X + h, p.Y}).sub(at).scale(1 / h),
		c.pixel(Point{p.X, p.Y + h}).sub(at).scale(1 / h),
	}
}
