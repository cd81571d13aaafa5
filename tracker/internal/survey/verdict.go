package survey

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
	"github.com/kiseki-mr/kiseki/tracker/internal/six"
)

// describe returns the sheet that some bodies of one pattern are of. It must follow an adjustment.
func (m *model) describe(bodies []*body) Sheet {
	// A sheet may be this unsure, in metres, or by this share of its distance from the origin.
	const tolerance, share = 0.015, 0.005
	// It was seen sharply if its views alone place it to this share of its radius.
	const sharp = 0.01
	slices.SortStableFunc(bodies, firstSeen)
	sheet := Sheet{Pattern: bodies[0].pattern, Moved: len(bodies) > 1}
	for i, b := range bodies {
		place := Place{Pose: m.origin.Inverse().Mul(b.Pose.Pose), Scale: math.Exp(b.Scale.Values[0]), Sigma: m.sigma(b), Views: len(b.views)}
		if b == m.origin {
			place.Pose = motion.Pose{Rotation: motion.Identity()}
		}
		place.From, _ = b.span()
		sheet.Places = append(sheet.Places, place)
		sheet.Moved = sheet.Moved && (i == 0 || m.moved(bodies[i-1], b))
	}
	first := sheet.Places[0]
	// One photo will do if it leaves no doubt about the tilt. On a walk, a glimpse may be of a blurred frame.
	only := bodies[0].views[0]
	sure := first.Views > 2 || only.frame.photo && (first.Views > 1 || len(only.Poses) == 1)
	allowed := max(tolerance, share*first.Position.Len())
	if bodies[0].ownSigma() < sharp*sheet.Pattern.radius() {
		// No closer look would help. Its doubt is from the long way to it, which any other use of the room shares.
		allowed *= 5
	}
	sheet.Enough = sure && first.Sigma < allowed
	return sheet
}

// sigma returns the standard deviation of a body's least certain corner.
func (m *model) sigma(b *body) float64 {
	if b == m.origin {
		return 0
	}
	return b.cornerSigma(m.problem.Covariance(&b.Pose))
}

// ownSigma is what [model.sigma] would be if the frames' poses were exact.
func (b *body) ownSigma() float64 {
	alone := *b
	alone.Node = b.Clone(nil)
	p := graph.Problem{Variables: []graph.Variable{&alone.Pose}, Landmarks: alone.corners()}
	p.Solve(0)
	return b.cornerSigma(p.Covariance(&alone.Pose))
}

// cornerSigma converts the covariance of a body's pose, which may be nil, to that standard deviation.
func (b *body) cornerSigma(covariance [][]float64) float64 {
	if covariance == nil {
		return math.Inf(1)
	}
	var variance float64
	for _, point := range b.pattern.Points {
		arm, sum := b.Rotation.Rotate(point), 0.0
		for _, axis := range [3]motion.Vec3{{X: 1}, {Y: 1}, {Z: 1}} {
			slopes := six.Motion(arm.Cross(axis), axis)
			for i, row := range covariance {
				sum += slopes[i] * slopes.Dot(six.Vector(row))
			}
		}
		variance = max(variance, sum)
	}
	return understated * math.Sqrt(variance)
}

// moved reports whether a later body is an earlier one in a new place, rather than a second print. The first must not
// have been seen again. And two prints must have no room there, or one of the places must have been seen empty.
func (m *model) moved(a, b *body) bool {
	_, left := a.span()
	came, _ := b.span()
	switch {
	case a.Position.Dist(b.Position) < a.pattern.radius():
		return true
	case left >= came:
		return false
	}
	const convincing = 3
	empty := 0
	for _, f := range m.frames {
		if f.Time > came && f.misses(a) || f.Time < left && f.misses(b) {
			empty++
		}
	}
	return empty >= convincing || a.Position.Dist(b.Position) < 2*a.pattern.radius()
}

// misses reports whether a frame has a body's place in plain view, and shows no such sheet.
func (f *frame) misses(b *body) bool {
	// A sheet is surely found if its radius in the picture is this many pixels.
	const large, facing = 60, 0.5
	pose := f.Inverse().Mul(b.Pose.Pose)
	if pose.Rotation.Rotate(motion.Vec3{Y: 1}).Dot(pose.Position.Unit()) > -facing || f.focal()*b.pattern.radius() < large*pose.Position.Len() {
		return false
	}
	hidden := func(point motion.Vec3) bool {
		p := pose.Apply(point)
		pixel, _, ok := f.optics.Pixel(plane.Point{X: -p.X / p.Z, Y: -p.Y / p.Z})
		return !ok || p.Z >= 0 || min(pixel.X, pixel.Y, float64(f.optics.Width)-pixel.X, float64(f.optics.Height)-pixel.Y) < 0
	}
	there := func(v *view) bool {
		return v.Pattern == b.pattern && v.Poses[0].Position.Dist(pose.Position) < 2*b.pattern.radius()
	}
	return !slices.ContainsFunc(b.pattern.Points, hidden) && !slices.ContainsFunc(f.views, there)
}
