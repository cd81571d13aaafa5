package survey

import (
	"cmp"
	"slices"

	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/odometry"
)

// minSights is the fewest sights of a natural feature, besides its host's. With one, a false match would not show.
const minSights = 2

// adjust takes up to so many steps of the bundle adjustment. It reports whether covariances can be had afterwards.
func (m *model) adjust(steps int) bool {
	p := &m.problem
	p.Links, p.FeatureNoise, p.Beliefs, p.Priors, p.IMU = m.links, m.featureNoise, nil, nil, nil
	p.Variables = m.poses()
	p.Landmarks = append(p.Landmarks[:0], m.features...)
	for _, feature := range m.features {
		// This only keeps a depth that nothing measures from running away.
		feature.Guess, feature.Confidence = feature.InverseDepth, 0.1
	}
	for _, b := range m.bodies {
		p.Landmarks = append(p.Landmarks, b.corners()...)
		if b.unsized {
			p.Beliefs = append(p.Beliefs, &graph.Belief{Node: b.Node, Scale: b.Scale.Values[0], ScaleSigma: 0.2})
		}
	}
	var cameras []*graph.Camera
	for _, f := range m.frames {
		if f.link == nil && !f.photo {
			// A stretch of the walk may hang on nothing but visits that have not been merged yet.
			p.Beliefs = append(p.Beliefs, &graph.Belief{Node: f.Node, Pose: f.Pose.Pose, Sigmas: [6]float64{0.2, 0.2, 0.2, 0.2, 0.2, 0.2}})
		}
		if f.link != nil && f.link.IMU != nil {
			f.link.IMU.SetRates(f.Node)
		}
		if !slices.Contains(cameras, f.Camera) {
			variables, priors := f.optics.Unknowns(f.Camera)
			cameras, p.Variables, p.Priors = append(cameras, f.Camera), append(p.Variables, variables...), append(p.Priors, priors...)
		}
	}
	for _, imu := range m.imus() {
		p.IMU, p.Priors = cmp.Or(p.IMU, imu), append(p.Priors, odometry.IMUPrior(imu))
	}
	_, ok := p.Solve(steps)
	return ok
}

// poses lists the unknowns of the frames, the bodies and the IMUs. Each comes after the last frame that depends on it,
// which keeps the solver's envelope narrow.
func (m *model) poses() (variables []graph.Variable) {
	left, lastLink := map[*body]int{}, map[*graph.IMU]*graph.Link{}
	for _, b := range m.bodies {
		left[b] = len(b.views)
	}
	for _, link := range m.links {
		lastLink[link.IMU] = link
	}
	var last []graph.Variable
	for _, f := range m.frames {
		if !f.photo {
			variables = append(variables, &f.Velocity)
		}
		if f.hub {
			last = append(last, &f.Pose)
		} else {
			variables = append(variables, &f.Pose)
		}
		if f.link != nil && f.link.IMU != nil && lastLink[f.link.IMU] == f.link {
			variables = append(variables, &f.link.IMU.Errors)
		}
		for _, v := range f.views {
			left[v.body]--
			switch {
			case v.body == nil || left[v.body] > 0:
			case f.photo:
				// Photos share nothing but bodies.
				last = append(last, m.unknowns(v.body)...)
			default:
				variables = append(variables, m.unknowns(v.body)...)
			}
		}
	}
	return append(variables, last...)
}

// unknowns returns those of a body.
func (m *model) unknowns(b *body) (variables []graph.Variable) {
	if b != m.origin {
		variables = append(variables, &b.Pose)
	}
	if b.unsized {
		variables = append(variables, &b.Scale)
	}
	return variables
}

// corners returns a landmark for each corner in each view. One for all views would tie their frames to each other in
// the solver's envelope, though they share only the body.
func (b *body) corners() (landmarks []*graph.Landmark) {
	for _, v := range b.views {
		for i, corner := range v.Corners {
			landmarks = append(landmarks, &graph.Landmark{Host: b.Node, Rigid: true, Point: b.pattern.Points[corner.Index], Sights: v.sights[i : i+1]})
		}
	}
	return landmarks
}

// pruneFeatures learns the noise of the natural features, and drops the sights that are more than so many standard
// deviations off. A feature that loses a third of its sights is dropped whole: it moves, or is where two edges cross.
func (m *model) pruneFeatures(limit float64) {
	size := func(feature *graph.Landmark, s *graph.Sight) float64 { return s.Weight.Apply(feature.Miss(s)).Len() }
	var sizes []float64
	for _, feature := range m.features {
		for i := range feature.Sights {
			sizes = append(sizes, size(feature, &feature.Sights[i]))
		}
	}
	if len(sizes) == 0 {
		return
	}
	// The median length of a standard normal vector in the plane is 1.18. A feature's errors repeat from frame to
	// frame, so it counts for less than its residuals suggest.
	const repeated = 1.5
	noise := max(median(sizes)/1.18, 0.3)
	m.featureNoise = repeated * noise
	m.features = slices.DeleteFunc(m.features, func(feature *graph.Landmark) bool {
		before := len(feature.Sights)
		feature.Sights = slices.DeleteFunc(feature.Sights, func(s graph.Sight) bool { return size(feature, &s) > limit*noise })
		return len(feature.Sights) < max(minSights, (2*before+2)/3)
	})
}

// pruneViews scales the corners' standard deviations to their residuals, and drops the views that are more than so many
// of those off. It keeps those within a fraction of a pixel, and each body's last.
func (m *model) pruneViews(limit float64) {
	var sizes []float64
	for _, b := range m.bodies {
		for _, v := range b.views {
			// A body with one view follows it exactly, and so does a photo with one.
			if len(b.views) > 1 && (!v.frame.photo || len(v.frame.views) > 1) {
				_, sigmas := v.misfit(b.Node)
				sizes = append(sizes, sigmas)
			}
		}
	}
	if len(sizes) == 0 {
		return
	}
	noise := max(median(sizes), 1)
	for _, b := range m.bodies {
		for _, v := range slices.Clone(b.views) {
			if pixels, sigmas := v.misfit(b.Node); sigmas > limit*noise && pixels > 0.5 && len(b.views) > 1 {
				v.leave()
			}
			for i := range v.sights {
				v.sights[i].Weight = v.sights[i].Weight.Scale(1 / noise)
			}
		}
	}
}
