package odometry

import (
	"slices"

	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
)

// learnt is what was known of the camera or of the IMU when the window was last sound.
type learnt struct{ values, sigmas []float64 }

// calibrate adds unknowns of the camera or of the IMU, with their priors.
func (w *window) calibrate(variables []graph.Variable, priors ...*graph.Prior) {
	for v, known := range w.learnt {
		for _, prior := range priors {
			prior.Tighten(v, known.sigmas)
		}
	}
	w.calibration, w.priors = append(w.calibration, variables...), append(w.priors, priors...)
}

// noteCalibration sets learnt after a step. It doubles the standard deviations, because it drops their correlations
// and because a window may be wrong shortly before it stops.
func (w *window) noteCalibration(time float64) {
	w.learnt, w.learntAt = map[*graph.Vector]learnt{}, time
	for _, v := range w.calibration {
		sigmas := w.problem.Sigmas(v)
		for i := range sigmas {
			sigmas[i] *= 2
		}
		if vector, ok := v.(*graph.Vector); ok {
			w.learnt[vector] = learnt{slices.Clone(vector.Values), sigmas}
		}
	}
}

// restoreCalibration undoes what a window that has failed may have done to the calibration.
func (w *window) restoreCalibration() {
	for v, known := range w.learnt {
		copy(v.Values, known.values)
	}
}
