package tracker

import (
	"image"
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/six"
)

// predict extrapolates the pose at constant velocity. After a gap of several frames, or a large rotation,
// it returns the last pose instead.
func (t *Tracker) predict(time float64) motion.Pose {
	last, before := t.recent[0], t.recent[1]
	ahead := (time - last.Time) / (last.Time - before.Time)
	turn := before.Rotation.To(last.Rotation)
	if t.sightings < 2 || !(ahead > 0 && ahead < 6) || turn.Len() > 0.6 {
		return last.Pose
	}
	rotation := motion.Exp(turn.Scale(ahead)).Mul(last.Rotation)
	centre := before.Apply(t.centre).Lerp(last.Apply(t.centre), 1+ahead)
	return motion.Pose{Rotation: rotation, Position: centre.Sub(rotation.Rotate(t.centre))}
}

// expectedSweep returns how the target moves during a frame, if it keeps the velocity of the last sighting.
func (t *Tracker) expectedSweep(time float64, readout Readout) sweep {
	if t.sightings == 0 || math.Abs(time-t.latest.time) > maxNeighbourTime {
		return sweep{readout: readout}
	}
	s := t.latest.sweep
	s.readout = readout
	if pixel, ok := t.camera.Project(t.predict(time).Apply(s.pivot)); ok {
		s.place = t.camera.place(pixel)
	}
	return s
}

// withVelocity solves for a fit's velocity. If that differs much from the one with which the edges were
// looked for, some may have been missed, so it looks for them again.
func (t *Tracker) withVelocity(frame *image.Gray, f *fit, time float64, readout Readout) *fit {
	solve := func(f *fit) {
		f.time = time
		if t.sightings > 0 {
			f.neighbours = []knot{t.knot}
		}
		f.centreSweep()
		f.solveVelocity(readout)
	}
	expected := f.sweep
	solve(f)
	if t.cellsSheared(f, expected.velocity) < 0.2 {
		return f
	}
	t.sweep = f.sweep
	again := t.refine(frame, f.Pose)
	if again == nil || again.score < f.score {
		return f
	}
	solve(again)
	return again
}

// cellsSheared returns how far the fit's edges would move with another velocity, at most, in cells. It
// checks every fifth edge.
func (t *Tracker) cellsSheared(f *fit, velocity six.Vector) (most float64) {
	other := f.sweep
	other.velocity = velocity
	for i := 0; i < len(f.edges) && other.readout != (Readout{}); i += 5 {
		o := &f.edges[i]
		most = max(most, other.moved(o.rest, o.place).Dist(o.point)/t.faces[o.face].axes[0].Len())
	}
	return most
}
