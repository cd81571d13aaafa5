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
func (m *model) adjust(steps int) (ok bool) {
	p := &m.problem
	p.Links, p.FeatureNoise, p.Beliefs, p.Priors, p.IMU = m.neededLinks(), m.featureNoise, nil, nil, nil
	p.Variables = m.poses(p.Links)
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
	m.addCameras(p)
	for _, imu := range m.imus() {
		p.IMU, p.Priors = cmp.Or(p.IMU, imu), append(p.Priors, odometry.IMUPrior(imu))
	}
	m.cost, ok = p.Solve(steps)
	return ok
}

// neededLinks returns the links that have an IMU, and those near a frame with few features. A link without an IMU says
// only that a hand moves smoothly. It does so best in a smaller room, and so would pull on the scale.
func (m *model) neededLinks() (links []*graph.Link) {
	const enough = 30
	sights := map[*graph.Node]int{}
	for _, feature := range m.features {
		for _, s := range feature.Sights {
			sights[s.Node]++
		}
	}
	for i, link := range m.links {
		weak := func(near *graph.Link) bool { return sights[near.To] < enough }
		if link.IMU != nil || slices.ContainsFunc(m.links[max(i-2, 0):min(i+2, len(m.links))], weak) {
			links = append(links, link)
		}
	}
	return links
}

// poses lists the unknowns of the frames, the bodies and the IMUs. Each comes after the last frame that depends on it,
// which keeps the solver's envelope narrow.
func (m *model) poses(links []*graph.Link) (variables []graph.Variable) {
	left, lastLink := map[*body]int{}, map[*graph.IMU]*graph.Link{}
	for _, b := range m.bodies {
		left[b] = len(b.views)
	}
	linked := map[*graph.Node]bool{}
	for _, link := range links {
		lastLink[link.IMU], linked[link.From], linked[link.To] = link, true, true
	}
	var last []graph.Variable
	for _, f := range m.frames {
		if linked[f.Node] {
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
