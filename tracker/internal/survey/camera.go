package survey

import (
	"slices"

	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
)

// checkLens lets a calibrated lens be corrected, if that explains the pictures far better. A calibration may be of
// another focus, or may lack the distortion. It must follow an adjustment.
func (m *model) checkLens() {
	// The cost must fall to this share, and there must be many more corners than unknowns.
	const steps, share, spare = 3, 0.7, 60
	corners := 0
	for _, b := range m.bodies {
		for _, v := range b.views {
			corners += len(v.sights)
		}
	}
	calibrated := func(f *frame) bool { return f.optics.Calibrated }
	if !slices.ContainsFunc(m.frames, calibrated) || len(m.features) == 0 && 2*corners-6*(len(m.frames)+len(m.bodies)) < spare {
		return
	}
	before := m.cost
	m.doubtsLens = true
	m.adjust(steps)
	m.doubtsLens = m.cost < share*before
	if m.doubtsLens {
		return
	}
	for _, f := range m.frames {
		if calibrated(f) {
			clear(f.Camera.Lens.Values)
		}
	}
	m.adjust(steps)
}

// addCameras lets the IMU set the velocities with which the rolling shutter is undone, and adds the cameras'
// unknowns to the problem.
func (m *model) addCameras(p *graph.Problem) {
	var cameras []*graph.Camera
	for _, f := range m.frames {
		if f.link != nil && f.link.IMU != nil {
			f.link.IMU.SetRates(f.Node)
		}
		if slices.Contains(cameras, f.Camera) {
			continue
		}
		optics := *f.optics
		optics.Calibrated = optics.Calibrated && !m.doubtsLens
		variables, priors := optics.Unknowns(f.Camera)
		cameras, p.Variables, p.Priors = append(cameras, f.Camera), append(p.Variables, variables...), append(p.Priors, priors...)
	}
}
