package svg

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/content/vector"
)

// unifyOrigin rewrites a shape's transforms in all keyframes to use one origin. The shape then rotates the
// short way, and does not swing outwards between keyframes. An origin or a rotation beyond 180° that the
// file gives explicitly is kept.
func unifyOrigin(track []*vector.Shape) {
	explicit := slices.IndexFunc(track, func(s *vector.Shape) bool { return s.Transform.Origin != vector.Point{} })
	keepAngles := explicit >= 0 || slices.ContainsFunc(track, func(s *vector.Shape) bool { return math.Abs(s.Transform.Angle) > math.Pi+1e-9 })
	origin := pivot(track)
	if explicit >= 0 {
		origin = track[explicit].Transform.Origin
	}
	for i, s := range track {
		t := s.Transform
		if !keepAngles && i > 0 {
			t.Angle = track[i-1].Transform.Angle
		}
		if t.Origin == (vector.Point{}) {
			s.Transform = compose(s.Transform).decompose(origin, t.Angle)
		}
	}
}

// pivot chooses the origin about which a shape rotates. It finds, by least squares, the point that the
// shape's transforms move least. That point is the hinge if it stays still, and either lies near the shape
// or is confirmed by three different poses. Otherwise the shape is travelling as it rotates, and pivot
// returns its centre.
func pivot(track []*vector.Shape) vector.Point {
	first := compose(track[0].Transform)
	poses := map[matrix]bool{}
	var normal matrix // the normal equations, so that normal.apply(pivot) is zero
	for _, s := range track {
		d := compose(s.Transform)
		poses[d] = true
		for i := range d {
			d[i] -= first[i]
		}
		for i, term := range (matrix{d[0], d[2], d[1], d[3], 0, 0}).after(d) {
			normal[i] += term
		}
	}
	trace := normal[0] + normal[3]
	if trace < 1e-12 {
		return vector.Point{} // the shape is only translated
	}
	centre, reach := Centre(track[0]), norm(bounds(track[0]).size())
	// If the shape is only stretched along one axis, the equations are singular. A slight pull towards the
	// centre regularises them.
	pull := trace * 1e-9
	normal = matrix{normal[0] + pull, normal[1], normal[2], normal[3] + pull, normal[4] - pull*centre[0], normal[5] - pull*centre[1]}
	hinge := normal.inverse().apply(vector.Point{})
	holds := !slices.ContainsFunc(track, func(s *vector.Shape) bool {
		return norm(sub(compose(s.Transform).apply(hinge), first.apply(hinge))) > reach/50
	})
	if holds && (len(poses) > 2 || norm(sub(hinge, centre)) < reach*0.6) {
		return hinge
	}
	return centre
}
