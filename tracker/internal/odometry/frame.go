package odometry

import (
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/six"
)

// frameFit adjusts the present frame alone, with the rest of the window held fixed. That takes a fraction of the time
// of adjusting the window, and is enough for a frame between two keyframes.
type frameFit struct {
	problem graph.Problem
	// copies are the landmarks in view, each with only its present sight. Its other sights are summed up in its prior.
	copies []graph.Landmark
	// noise is the covariance of the last pose that was fitted. It says how much the pose trembles.
	noise six.Matrix
}

// adjustFrame fits the present frame to its sights and to its link, and reports whether that could be solved.
func (o *Odometry) adjustFrame() bool {
	f, now := &o.frameFit, o.now
	f.copies = f.copies[:0]
	add := func(m *mark) {
		if n := len(m.Sights); n > 0 && m.Sights[n-1].Node == now.Node {
			c := m.Landmark
			c.Sights, c.Guess, c.Confidence = c.Sights[n-1:], c.InverseDepth, 1/(m.depthSigma*m.depthSigma+1e-12)
			f.copies = append(f.copies, c)
		}
	}
	for _, t := range o.tracks {
		add(t.mark)
	}
	for _, s := range o.sighted {
		for _, m := range s.view.marks {
			add(m)
		}
	}
	p := &f.problem
	p.Variables, p.Landmarks = append(p.Variables[:0], &now.Velocity, &now.Pose), p.Landmarks[:0]
	for i := range f.copies {
		p.Landmarks = append(p.Landmarks, &f.copies[i])
	}
	p.Links, p.Beliefs, p.FeatureNoise = o.window.links[len(o.window.links)-1:], append(p.Beliefs[:0], &now.belief), o.noise
	if !p.Step() {
		return false
	}
	for i, row := range p.Covariance(&now.Pose) {
		f.noise[i] = six.Vector(row)
	}
	// A depth that has not been measured follows the frames, so that the feature is expected in the right place.
	for i, t := range o.tracks {
		if m := t.mark; !m.measured() {
			m.InverseDepth = f.copies[i].InverseDepth
		}
	}
	return true
}
