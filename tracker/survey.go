package tracker

import (
	"errors"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// Survey measures where a home-made target's markers really are, from frames that show two or more
// of them at once. The zero value is ready to use.
type Survey struct {
	target Target
	// views are the fits of the frames that are kept.
	views []*fit
	// shutter has what the tracker was told of the readout, and none of what it has estimated.
	shutter readoutEstimator
	// spacing is the least difference between two kept views, in radians. It grows to bound their number.
	spacing float64
}

// Measurement is the result of a [Survey].
type Measurement struct {
	// Target is the corrected target. Each marker keeps its size, which sets the scale. The markers keep
	// their average place, which sets the frame.
	Target Target
	// Views is the number of views that were used for each marker. A marker with none is unchanged.
	Views []int
	// Before and After are the root mean square residuals with the original and the corrected target, in
	// pixels.
	Before, After float64
	// Shutter is estimated along with the markers' places, which makes it more exact than the tracker's.
	Shutter Shutter
}

const maxSurveyViews, minMarkerViews = 240, 3

// Add keeps the frame that the tracker saw last, if it shows two or more markers from a new side.
func (s *Survey) Add(t *Tracker) {
	if t.last == nil || len(t.last.seen) < 2 {
		return
	}
	if s.views == nil {
		s.target, s.spacing = Target{Dictionary: t.dictionary, Points: t.points}, 0.02
		for _, f := range t.faces {
			s.target.Markers = append(s.target.Markers, f.Marker)
		}
	}
	s.shutter = readoutEstimator{assumed: t.shutter.assumed, fixed: t.shutter.fixed, portrait: t.shutter.portrait}
	s.keep(t.last)
	for len(s.views) > maxSurveyViews {
		views := s.views
		s.views, s.spacing = nil, 1.3*s.spacing
		for _, view := range views {
			s.keep(view)
		}
	}
}

// keep adds a view, unless a kept one is too much like it.
func (s *Survey) keep(view *fit) {
	near := func(v *fit) bool {
		return v.Rotation.Angle(view.Rotation)+v.Position.Dist(view.Position)/v.Position.Len() < s.spacing
	}
	if !slices.ContainsFunc(s.views, near) {
		s.views = append(s.views, view)
	}
}

// Measure runs a bundle adjustment: it fits every marker's pose on the target together with the target's
// pose and velocity in every view, and with the shutter's readout time.
func (s *Survey) Measure() (Measurement, error) {
	m := Measurement{Target: s.target, Views: make([]int, len(s.target.Markers))}
	m.Target.Markers = slices.Clone(s.target.Markers)
	for _, view := range s.views {
		for _, i := range view.seen {
			m.Views[i]++
		}
	}
	for i, count := range m.Views {
		if count < minMarkerViews {
			m.Views[i] = 0
		}
	}
	var views []*fit
	for _, view := range s.views {
		view = view.clone()
		view.edges = slices.DeleteFunc(view.edges, func(o observation) bool { return m.Views[o.face] == 0 })
		if len(view.edges) >= minEdges {
			views = append(views, view)
		}
	}
	if len(views) < minMarkerViews {
		return m, errors.New("too few frames show two markers at once: turn the target slowly, with its edges and corners towards the camera")
	}
	m.Before = surveyResidual(views)
	moved := make([]float64, 6*len(m.Views))
	// The markers' places and the readout time can explain some of the same shear, so they are solved in turn
	// until the readout no longer changes.
	for round, settled := 0, false; round < 8 || !settled && round < 30; round++ {
		step, ok := adjustMarkers(views, m.Target.Markers, moved)
		if !ok {
			return m, errors.New("the frames do not determine the markers' places: show the target from more sides")
		}
		m.move(views, step)
		for i := range moved {
			moved[i] += step[i]
		}
		before := m.Shutter.Readout.Duration()
		m.Shutter = solveShutter(views, s.shutter)
		settled = math.Abs(m.Shutter.Readout.Duration()-before) < 1e-4
	}
	m.After = surveyResidual(views)
	return m, nil
}

// move applies one step of the adjustment to the markers and to their edges, and then fits each view's pose
// again.
func (m *Measurement) move(views []*fit, step []float64) {
	moves := make([]motion.Pose, len(m.Views))
	for i := range moves {
		marker := &m.Target.Markers[i]
		moves[i] = twist(step[6*i:], marker.Centre())
		for j, corner := range marker.Corners {
			marker.Corners[j] = moves[i].Apply(corner)
		}
	}
	for _, view := range views {
		for j, o := range view.edges {
			view.edges[j].rest = moves[o.face].Apply(o.rest)
		}
		view.refit(func() { view.setVelocity(view.sweep.velocity) })
	}
}

// solveShutter estimates the readout from the views, and fits each view's velocity for it.
func solveShutter(views []*fit, estimator readoutEstimator) Shutter {
	for _, view := range views {
		estimator.add(view)
	}
	shutter := estimator.estimate()
	for _, view := range views {
		view.refit(func() { view.solveVelocity(shutter.Readout) })
	}
	return shutter
}

// refit runs a change of the fit's pose, and moves its neighbours alike. They are not fitted again, but
// they had nearly the same error, and the velocity that they give must not change.
func (f *fit) refit(change func()) {
	before := f.Pose
	change()
	correction := before.Inverse().Mul(f.Pose)
	f.neighbours = slices.Clone(f.neighbours)
	for i := range f.neighbours {
		poses := &f.neighbours[i].poses
		poses[0], poses[1] = poses[0].Mul(correction), poses[1].Mul(correction)
	}
}

func surveyResidual(views []*fit) float64 {
	var sum float64
	for _, view := range views {
		r := view.residual()
		sum += r * r
	}
	return math.Sqrt(sum / float64(len(views)))
}
