package tracker

import (
	"image"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

const (
	// minFacing is the cosine of 83°. A face that is more oblique than that is not used.
	minFacing = 0.12
	// minContrast is the least difference between black and white, in grey levels.
	minContrast = 6
	// minEdges is the fewest edges from which a pose is fitted.
	minEdges = 16
)

// refiner fits poses to the edges in a frame.
type refiner struct {
	camera Camera
	faces  []face
	// sweep is how the target is expected to move during the current frame.
	sweep sweep
	// These buffers are reused, to avoid allocating in every frame.
	probes []probe
	sizes  []float64
}

// refine fits a pose to the edges in the frame, first roughly and then exactly. The starting pose must be
// within about a cell of the truth. It returns nil if the frame does not confirm the pose.
func (r *refiner) refine(frame *image.Gray, pose motion.Pose) *fit {
	e := estimate{Pose: pose}
	for _, reach := range []float64{0.9, 0.6, 0.6} {
		edges := r.roughEdges(frame, e.Pose, reach)
		if len(edges) < minEdges {
			return nil
		}
		before := e.Pose
		e = solve(subsample(edges), e, 5)
		if r.cellsMoved(before, e.Pose, edges) < 0.2 {
			break
		}
	}
	var f *fit
	for range 4 {
		var settled bool
		f, settled = r.exactEdges(frame, e)
		if len(f.edges) < minEdges {
			return nil
		}
		f.estimate = solve(f.edges, e, 10)
		if settled && r.cellsMoved(e.Pose, f.Pose, f.edges) < 0.1 {
			break
		}
		e = f.estimate
	}
	if !r.plausible(f) {
		return nil
	}
	f.normal = r.faces[f.seen[0]].normal
	f.flat = !slices.ContainsFunc(f.seen, func(i int) bool { return r.faces[i].normal.Dot(f.normal) < 0.98 })
	return f
}

// subsample returns about a hundred evenly spread edges, which is enough for a rough pose.
func subsample(edges []observation) (few []observation) {
	// Edges alternate in direction, so an even stride would pick only one direction.
	stride := len(edges)/128 | 1
	if stride == 1 {
		return edges
	}
	for i := 0; i < len(edges); i += stride {
		few = append(few, edges[i])
	}
	return few
}

// cellsMoved returns how far the observed points move across the view between two poses, at most, in cells.
// It checks every fifth point.
func (r *refiner) cellsMoved(from, to motion.Pose, edges []observation) (most float64) {
	a, b := matrixOf(from), matrixOf(to)
	for i := 0; i < len(edges); i += 5 {
		p := a.apply(edges[i].point)
		moved := ideal(p).sub(ideal(b.apply(edges[i].point))).len() * -p.Z
		most = max(most, moved/r.faces[edges[i].face].axes[0].Len())
	}
	return most
}

// projectEdges returns a probe for each edge of a face that the pose puts in view, or nil if there are too
// few. The next call overwrites the probes.
func (r *refiner) projectEdges(frame *image.Gray, f *face, p *poseMatrix) []probe {
	if f.skipped || f.facing(p) < minFacing {
		return nil
	}
	axes := [2]motion.Vec3{p.rotate(f.axes[0]), p.rotate(f.axes[1])}
	probes, n := slices.Grow(r.probes[:0], len(f.edges))[:len(f.edges)], 0
	exposed := r.exposer(f, p)
	for i := range f.edges {
		e := &f.edges[i]
		inFrame := probes[n].project(e, exposed(e.middle), axes[e.axis], axes[1-e.axis], &r.camera, frame.Rect)
		if inFrame {
			n++
		}
	}
	r.probes = probes
	if n < minEdges {
		return nil
	}
	return probes[:n]
}

// exposer returns a function that gives a point of a face in the camera's frame, at the moment when the
// shutter passes it. To find the point's row, it takes the lens to be linear across the face.
func (r *refiner) exposer(f *face, p *poseMatrix) func(motion.Vec3) motion.Vec3 {
	centre := p.apply(f.centre)
	if r.sweep.still() || centre.Z > -1e-4 {
		return p.apply
	}
	at := ideal(centre)
	pixel, lens := r.camera.linearise(at)
	return func(point motion.Vec3) motion.Vec3 {
		place := r.camera.place(pixel.add(lens.apply(ideal(p.apply(point)).sub(at))))
		return p.apply(r.sweep.moved(point, place))
	}
}

// roughEdges looks for each edge up to reach cells from its predicted place. The nearest other edge that
// goes from black to white in the same direction is two cells away, so a reach below 1 cannot confuse the
// two.
func (r *refiner) roughEdges(frame *image.Gray, pose motion.Pose, reach float64) []observation {
	p := matrixOf(pose)
	edges := make([]observation, 0, 256)
	for index := range r.faces {
		probes := r.projectEdges(frame, &r.faces[index], p)
		if probes == nil {
			continue
		}
		r.sizes = r.sizes[:0]
		for i := range probes {
			probes[i].step = probes[i].search(frame, reach*probes[i].cell)
			r.sizes = append(r.sizes, probes[i].step)
		}
		typical := max(quantile(r.sizes, 0.8), minContrast/2)
		for i := range probes {
			if probe := &probes[i]; probe.step > 0.2*typical {
				probe.quality = min(probe.step/typical, 1) * min(typical/40, 1)
				edges = append(edges, r.observation(probe, index))
			}
		}
	}
	return edges
}

// exactEdges measures the edges of every face whose pattern is where the estimate puts it. settled reports
// whether the blur that it assumed was about right. If not, measuring again gives better edges.
func (r *refiner) exactEdges(frame *image.Gray, e estimate) (f *fit, settled bool) {
	p := matrixOf(e.Pose)
	f, settled = &fit{edges: make([]observation, 0, 256), sweep: r.sweep}, true
	for index := range r.faces {
		face := &r.faces[index]
		probes := r.projectEdges(frame, face, p)
		if probes == nil {
			continue
		}
		contrast := r.contrast(frame, probes)
		votes := countVotes(probes, contrast)
		if !votes.recognised(len(face.edges)) {
			if votes.contradicted() && face.facing(p) > 0.35 && contrast > 5*minContrast {
				f.conflicts = append(f.conflicts, index)
			}
			continue
		}
		count, inner := len(f.edges), 0
		steady := face.measure(frame, probes, contrast, func(p *probe) {
			edge := r.observation(p, index)
			edge.bleeds = face.blur[p.axis]
			f.edges = append(f.edges, edge)
			if !p.outer {
				inner++
			}
		})
		// Any dark rectangle has a marker's outer edges, so only the inner ones identify it.
		found := len(f.edges) - count
		if found < len(face.edges)/4 || inner*10 < 3*(len(face.edges)-4*len(face.cells)) {
			f.edges = f.edges[:count]
			continue
		}
		settled = settled && steady
		f.seen = append(f.seen, index)
		f.score += found - 3*votes.against
		f.whole = f.whole || found-3*votes.against >= len(face.edges)*8/10
	}
	return f, settled
}

// contrast measures each probe's step, and returns the face's typical step from black to white. It takes a
// high quantile, so that it works even if half of the face is covered.
func (r *refiner) contrast(frame *image.Gray, probes []probe) float64 {
	r.sizes = r.sizes[:0]
	for i := range probes {
		probes[i].compare(frame)
		r.sizes = append(r.sizes, math.Abs(probes[i].step))
	}
	return max(quantile(r.sizes, 0.8), minContrast/clearStep/2)
}

// measure locates each edge that has a clear step, passes it to found, and updates the face's blur. It
// reports whether the blur stayed nearly the same.
func (f *face) measure(frame *image.Gray, probes []probe, contrast float64, found func(*probe)) (steady bool) {
	var evidence [2]blurEvidence
	for i := range probes {
		p := &probes[i]
		if p.step <= clearStep*contrast {
			continue
		}
		p.search(frame, 0.35*p.cell)
		if p.quality == 0 {
			p.offset = 0
		}
		p.fitProfile(frame, f.blur[p.axis], contrast, &evidence[p.axis])
		if p.quality > 0 && math.Abs(p.offset) < max(0.45*p.cell, 1) {
			found(p)
		}
	}
	steady = true
	for axis, e := range evidence {
		if e.weight > 0 {
			old := f.blur[axis]
			f.blur[axis] = min(max(old+e.right/e.weight, old/2, 0.4), old*2, max(0.6*probes[0].cell, 1.5))
			steady = steady && math.Abs(f.blur[axis]/old-1) < 0.2
		}
	}
	return steady
}
