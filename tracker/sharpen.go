package tracker

import (
	"image"
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/warp"
)

// Sharpen refines a detection's corners by fitting the edges of all the marker's cells, which is many times
// more exact than its outline. It reports false if the edges do not confirm the detection.
//
// The camera may be a guess. Its focal length does not matter, since the fit is a homography and not a pose.
// Its distortion is used, and whatever more the edges show, from the lens or from a rolling shutter, is
// fitted too.
func Sharpen(frame *image.Gray, camera Camera, dictionary Dictionary, d Detection) (Detection, bool) {
	if d.ID < 0 || d.ID >= dictionary.Len() || frame.Rect.Dx() < 2 || frame.Rect.Dy() < 2 {
		return d, false
	}
	// This face's X and Y are those of the unit square.
	square := newFace(Marker{ID: d.ID, Corners: [4]motion.Vec3{{}, {X: 1}, {X: 1, Y: 1}, {Y: 1}}}, dictionary)
	best := sharpener{frame: frame, face: square}
	ok := best.run(camera, d)
	// A fisheye lens bends a large marker more than a polynomial can follow. A lens of about the right width
	// leaves little to correct, so try some, by their field of view in radians.
	if best.field.Bend()*math.Sqrt(d.area()) > 3 {
		for _, fov := range []float64{1.8, 2.4, 3, 3.6} {
			focal := float64(max(camera.Width, camera.Height)) / fov
			s := sharpener{frame: frame, face: square}
			if s.run(Camera{Fx: focal, Fy: focal, Cx: camera.Cx, Cy: camera.Cy, Fisheye: true}, d) && (!ok || s.residual < 0.9*best.residual) {
				best, ok = s, true
			}
		}
	}
	if ok {
		d.Corners = best.corners()
	}
	return d, ok
}

// sharpener fits one marker's place in a frame. A point of the unit square is shifted by the field, taken
// by the homography to an ideal point, and by the camera to a pixel.
type sharpener struct {
	frame  *image.Gray
	face   face
	field  warp.Field
	plane  warp.Homography
	camera Camera
	// moved is how far the last fit moved a corner, in cells, and residual is that fit's, in pixels.
	moved, residual float64
	// whole says that nearly all the edges were found.
	whole bool
}

// run fits the marker, first roughly and then exactly, and reports whether the edges confirm the detection.
func (s *sharpener) run(camera Camera, d Detection) bool {
	s.start(camera, d.Corners)
	for range 5 {
		if !s.fit(s.roughEdges()) {
			return false
		}
		if s.moved < 0.15 {
			break
		}
	}
	for range 5 {
		edges, steady := s.exactEdges()
		if !s.fit(edges) {
			return false
		}
		if steady && s.moved < 0.03 {
			break
		}
	}
	cell := math.Sqrt(d.area()) / float64(len(s.face.cells))
	for i, corner := range s.corners() {
		if !(corner.sub(d.Corners[i]).len() < 1+cell) {
			return false
		}
	}
	// A marker with another number of cells can decode by chance, but its edges lie off the grid.
	return s.whole && s.residual < 0.2+0.05*cell
}

func (s *sharpener) corners() [4]Point {
	return [4]Point{s.pixel(0, 0), s.pixel(1, 0), s.pixel(1, 1), s.pixel(0, 1)}
}

// start puts the marker at its detected corners. It leaves the camera out if its model does not reach them.
func (s *sharpener) start(camera Camera, corners [4]Point) {
	var ideals [4]Point
	for i, corner := range corners {
		ideals[i] = ideal(camera.Ray(corner))
		if !(camera.pixel(ideals[i]).sub(corner).len() < 0.1 && ideals[i].len() < 10) {
			s.camera, s.plane = Camera{Fx: 1, Fy: 1}, warp.FromCorners(corners)
			return
		}
	}
	s.camera, s.plane = camera, warp.FromCorners(ideals)
}

// pixel returns where a point of the unit square is in the frame.
func (s *sharpener) pixel(u, v float64) Point {
	x, y := s.plane.At(s.field.Apply(u, v))
	return s.camera.pixel(Point{x, y})
}

// probes returns a probe for each edge that is inside the frame and large enough to measure.
func (s *sharpener) probes() (probes []probe) {
	bounds := s.frame.Rect
	for i := range s.face.edges {
		e := &s.face.edges[i]
		span := func(axis motion.Vec3) Point {
			from, to := e.middle.Sub(axis.Scale(0.5)), e.middle.Add(axis.Scale(0.5))
			return s.pixel(to.X, to.Y).sub(s.pixel(from.X, from.Y))
		}
		pixel := s.pixel(e.middle.X, e.middle.Y).sub(Point{float64(bounds.Min.X), float64(bounds.Min.Y)})
		across, along := span(s.face.axes[e.axis]).scale(e.sign), span(s.face.axes[1-e.axis])
		cell := math.Abs(across.cross(along)) / along.len()
		if p := (probe{edge: e, pixel: pixel, across: across.scale(1 / cell), along: along, cell: cell}); cell >= minCell && p.inside(bounds) {
			probes = append(probes, p)
		}
	}
	return probes
}

// roughEdges looks for each edge within most of a cell of its place.
func (s *sharpener) roughEdges() (edges []warp.Edge) {
	probes := s.probes()
	for i := range probes {
		p := &probes[i]
		if rise := p.search(s.frame, 0.8*p.cell); rise > minContrast/2 {
			p.quality = rise / 255
			edges = append(edges, s.measured(p))
		}
	}
	return edges
}

// exactEdges measures each edge by its profile. It reports whether the blur that it assumed was about right.
func (s *sharpener) exactEdges() (edges []warp.Edge, steady bool) {
	probes := s.probes()
	if len(probes) == 0 {
		return nil, false
	}
	contrast := new(refiner).contrast(s.frame, probes)
	inner := -3 * countVotes(probes, contrast).against
	steady = s.face.measure(s.frame, probes, contrast, func(p *probe) {
		edges = append(edges, s.measured(p))
		if !p.outer {
			inner++
		}
	})
	// Any dark square has a marker's outer edges, so the inner ones must be there in their own right.
	all := len(s.face.edges)
	s.whole = len(edges)*10 >= 7*all && inner*10 >= 8*(all-4*len(s.face.cells))
	return edges, steady
}

// measured turns a probe's offset into a shift on the unit square, which includes the field's present one.
func (s *sharpener) measured(p *probe) warp.Edge {
	pixels := p.sign * p.cell * float64(len(s.face.cells))
	u, v := s.field.Apply(p.middle.X, p.middle.Y)
	shift := [2]float64{u - p.middle.X, v - p.middle.Y}[p.axis] + p.offset/pixels
	return warp.Edge{U: p.middle.X, V: p.middle.Y, Shift: shift, Axis: p.axis, Pixels: pixels, Weight: p.quality}
}

// fit fits the field to the edges, and reports whether there were enough of them.
func (s *sharpener) fit(edges []warp.Edge) bool {
	if len(edges) < minEdges {
		return false
	}
	before := s.field
	s.field, s.residual = warp.Fit(edges)
	s.moved = 0
	for _, corner := range s.face.Corners {
		u, v := s.field.Apply(corner.X, corner.Y)
		oldU, oldV := before.Apply(corner.X, corner.Y)
		s.moved = max(s.moved, math.Hypot(u-oldU, v-oldV)*float64(len(s.face.cells)))
	}
	return true
}
