package capture

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// Take is the result of a session.
type Take struct {
	// Rows has a sighting for each frame in which the target was found. Frames counts all the frames.
	Rows   []tracker.Sighting
	Frames int
	// Anchored says that poses are in the anchor's frame, not the camera's.
	Anchored bool
	// Bridged counts the rows for which the camera was followed by the room, in place of the anchor.
	Bridged int
	// Photos says that the frames were image files.
	Photos bool
	// Shutter is the rolling shutter for which the poses are corrected.
	Shutter tracker.Shutter
	// Warnings are for the author. Each is a [fileerr.Problem], and says what to do.
	Warnings []error
	// Measurement is set only if [Settings.Measure] was.
	Measurement tracker.Measurement
	// Spent is the time that tracking took, without decoding.
	Spent time.Duration
}

// Finish ends the session and returns its take. If the target was never found, the error says why.
func (s *Session) Finish() (take Take, err error) {
	if s.frames == 0 {
		return take, errors.New("no frame was recorded")
	}
	start := time.Now()
	take = Take{Rows: s.target.path.Sightings(), Frames: s.frames, Photos: s.photos, Shutter: s.target.tracker.Shutter()}
	take.Spent = s.spent + time.Since(start)
	if len(take.Rows) == 0 {
		return take, fileerr.Problemf("the target was not found in %s: %v", plural(s.frames, "frame"), cmp.Or(s.Diagnose(), errNoMarker))
	}
	if s.settings.Camera == nil && s.settings.FOV == 0 {
		take.warn("with no calibration, a field of view of %.0f° is assumed, and distances may be a fifth off: %v",
			usualFOV*180/math.Pi, fileerr.CalibrateAndUse)
	}
	s.assembly.warn(&take)
	if s.settings.Measure {
		take.Measurement, err = s.survey.Measure()
		take.Shutter = take.Measurement.Shutter
		return take, err
	}
	take.dropImpossible(s.photos)
	s.warnOfQuality(&take)
	start = time.Now()
	s.moveToAnchor(&take)
	take.Spent += time.Since(start)
	return take, nil
}

func (t *Take) warn(format string, values ...any) {
	t.Warnings = append(t.Warnings, fileerr.Problemf(format, values...))
}

// dropImpossible removes single poses that are too far from both neighbours for a hand to have gone there
// and back. A second copy of a marker causes those. A pose is removed only if its neighbours agree with
// each other, so a real jump stays.
func (t *Take) dropImpossible(photos bool) {
	const speed, turnRate = 8, 30 // metres and radians a second
	relativeSpeed := func(a, b tracker.Sighting) float64 {
		return max(a.Position.Dist(b.Position)/speed, a.Rotation.Angle(b.Rotation)/turnRate) / max(b.Time-a.Time, 1.0/60)
	}
	kept := t.Rows[:1]
	for i, row := range t.Rows[1:] {
		if !photos && i+2 < len(t.Rows) {
			before, after := kept[len(kept)-1], t.Rows[i+2]
			if relativeSpeed(before, row) > 1 && relativeSpeed(row, after) > 1 && relativeSpeed(before, after) < 0.25 {
				continue
			}
		}
		kept = append(kept, row)
	}
	t.Rows = kept
}

// warnOfQuality adds a warning if the target was often missed, or if its edges fit badly.
func (s *Session) warnOfQuality(t *Take) {
	if len(t.Rows) < t.Frames/2 {
		t.warn("the target was found in only %d of %d frames: %v", len(t.Rows), t.Frames,
			cmp.Or(s.Diagnose(), errors.New("keep it in view, add light against blur, or move it closer")))
	}
	if residual := t.Residual(); residual > 0.25+float64(max(s.camera.Width, s.camera.Height))/2500 {
		t.warn("the markers' edges lie %.1f px from the model: check the calibration, and correct a home-made target with `mrrecord measure`", residual)
	}
}

// Residual returns the median of the rows' residuals.
func (t Take) Residual() float64 {
	residuals := make([]float64, len(t.Rows))
	for i, row := range t.Rows {
		residuals[i] = row.Residual
	}
	slices.Sort(residuals)
	return residuals[len(residuals)/2]
}

// CSV returns the take's file.
func (t Take) CSV() []byte {
	file := newTakeFile()
	for _, row := range t.Rows {
		file.add(row.Sample, len(row.Markers), row.Residual)
	}
	return file.Bytes()
}

// takeFile is the text of a take so far. last is the rotation in its last row.
type takeFile struct {
	*bytes.Buffer
	last motion.Quat
}

func newTakeFile() takeFile {
	return takeFile{bytes.NewBufferString("t,x,y,z,qx,qy,qz,qw,markers,residual\n"), motion.Identity()}
}

// add writes a row. Of q and -q, which are the same rotation, it has the one nearer to the row before.
func (f *takeFile) add(row motion.Sample, markers int, residual float64) {
	p, q := row.Position, row.Rotation
	sign := math.Copysign(1, q.Dot(f.last))
	q = motion.Quat{X: sign*q.X + 0, Y: sign*q.Y + 0, Z: sign*q.Z + 0, W: sign*q.W + 0} // adding zero turns -0 into 0
	fmt.Fprintf(f, "%.6f,%.6f,%.6f,%.6f,%.6f,%.6f,%.6f,%.6f,%d,%.3f\n", row.Time, p.X, p.Y, p.Z, q.X, q.Y, q.Z, q.W, markers, residual)
	f.last = q
}
