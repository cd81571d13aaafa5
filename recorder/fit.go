// Package recorder turns takes into clips. It reads timed poses from motion files, cleans them, and finds
// a few keys whose curve stays within a stated error.
//
// It may import motion, internal/format and the packages under recorder/internal. Start with [Fit]: it
// turns the [Take] that [ReadTake] returns into a [Result], whose clip [Clip.Lua] writes.
package recorder

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder/internal/clean"
	"github.com/kiseki-mr/kiseki/recorder/internal/fit"
	"github.com/kiseki-mr/kiseki/recorder/internal/paper"
)

// Fit makes a clip from a take. It does not change the take, and the same input always gives the
// same result.
func Fit(take Take, settings Settings) (*Result, error) {
	s := settings.withDefaults()
	if err := cmp.Or(s.check(), take.check()); err != nil {
		return nil, err
	}
	input, spread, start, err := take.trim(s.From, s.To)
	if err != nil {
		return nil, err
	}
	for _, t := range s.Corners {
		if end := take.Samples[len(take.Samples)-1].Time - take.Samples[0].Time; t < 0 || t > end {
			return nil, fmt.Errorf("the corner at %g s is outside the take, which runs from 0 s to %.6g s", t, end)
		}
	}
	path := s.clean(input, spread, start)
	place := newPlacement(s, path.Strokes[0].Samples[0].Position, input[len(input)-1].Time)
	place.apply(input)
	for _, stroke := range path.Strokes {
		place.apply(stroke.Samples)
		for i := range stroke.Corners {
			stroke.Corners[i].Time /= place.speed
		}
	}

	r := &Result{
		Clip:  Clip{Name: take.Name, Settings: s.flags(), Origin: place.origin},
		Input: input, Dropped: path.Dropped, Start: start, Speed: place.speed,
		bound: fit.Bound{Distance: s.Tolerance, Angle: s.Angle},
	}
	r.Figures.Noise = path.Noise.Distance * s.Scale
	var loopVelocity *motion.Velocity
	if s.Loop {
		loopVelocity = closeLoop(path.Strokes)
	}
	var keys motion.Curve
	if s.Paper != nil {
		keys = paperKeys(path.Strokes, *s.Paper, s.Raw, loopVelocity)
	} else {
		keys, err = r.fitKeys(path, s, loopVelocity)
		if err != nil {
			return nil, err
		}
	}
	for i, stroke := range path.Strokes {
		if i > 0 {
			r.Gaps = append(r.Gaps, Gap{r.Cleaned[len(r.Cleaned)-1].Time, stroke.Samples[0].Time})
		}
		r.Cleaned = append(r.Cleaned, stroke.Samples...)
	}
	r.Clip.Keys = fit.Round(keys, r.Cleaned, r.bound)
	return r, r.measure()
}

// clean returns a cleaned copy of the input, split into strokes at long gaps and jumps. With the paper's
// method it only drops outliers and splits at gaps, and [paperKeys] does the smoothing.
func (s Settings) clean(input []motion.Sample, spread []float64, start float64) clean.Path {
	interval := clean.Interval(input)
	maxGap := cmp.Or(s.MaxGap, max(0.5, 10*interval))
	if s.Paper == nil {
		options := clean.Options{
			Detail: fit.Bound{Distance: s.Tolerance / s.Scale, Angle: s.Angle}, Smoothing: s.Smoothing, MaxGap: maxGap, Raw: s.Raw,
		}
		for _, t := range s.Corners {
			options.Marks = append(options.Marks, t-start)
		}
		return clean.Take(input, spread, options)
	}
	var path clean.Path
	if !s.Raw {
		path.Dropped = paper.Drop(input, s.Paper.StepLimit, interval)
	}
	kept := slices.CompactFunc(without(input, path.Dropped), func(a, b motion.Sample) bool { return a.Time == b.Time })
	for _, run := range clean.Split(kept, func(a, b motion.Sample) bool { return b.Time-a.Time > maxGap }) {
		path.Strokes = append(path.Strokes, fit.Stroke{Samples: run})
	}
	return path
}

// fitKeys fits keys by the default method. If MaxKeys forces a wider bound, it stores that in r.bound.
func (r *Result) fitKeys(path clean.Path, s Settings, loopVelocity *motion.Velocity) (motion.Curve, error) {
	// The cleaned path is itself slightly off the true one. Tighten the bound by the noise, up to a fifth
	// of it, so that the curve also stays near the true path.
	noise := fit.Bound{Distance: path.Noise.Distance * s.Scale, Angle: path.Noise.Angle}
	goal := fit.Goal{
		Bound:        fit.Bound{Distance: s.Tolerance - min(noise.Distance, s.Tolerance/5), Angle: s.Angle - min(noise.Angle, s.Angle/5)},
		Jitter:       fit.Bound{Distance: 2 * noise.Distance, Angle: 2 * noise.Angle},
		LoopVelocity: loopVelocity,
	}
	if s.MaxKeys == 0 {
		return fit.Curve(path.Strokes, goal), nil
	}
	keys, bound := fit.AtMost(s.MaxKeys, path.Strokes, goal)
	if len(keys) > s.MaxKeys {
		return nil, fmt.Errorf("the take's gaps, jumps and marked corners need %d keys: allow that many, trim the take, or bridge longer gaps", len(keys))
	}
	r.bound = fit.Bound{Distance: max(bound.Distance, s.Tolerance), Angle: max(bound.Angle, s.Angle)}
	return keys, nil
}

// paperKeys smooths the strokes in place and picks keys from them, by the paper's method.
func paperKeys(strokes []fit.Stroke, p Paper, raw bool, loopVelocity *motion.Velocity) (keys motion.Curve) {
	if raw {
		p.Window, p.Degree = 3, 2 // a parabola through three samples moves none, and gives their velocities
	}
	for i, stroke := range strokes {
		smooth := paper.Smooth(stroke.Samples, p.Window, p.Degree)
		for j, key := range smooth {
			stroke.Samples[j].Pose = key.Pose
		}
		smooth[0].Jump = i > 0
		keys = append(keys, paper.Keys(smooth, p.KeyAngle)...)
	}
	if loopVelocity != nil {
		first, last := &keys[0], &keys[len(keys)-1]
		last.Pose = first.Pose
		first.In, first.Out, last.In, last.Out = *loopVelocity, *loopVelocity, *loopVelocity, *loopVelocity
	}
	return keys
}

// without returns a copy of samples that lacks those at the given indices, which must be ascending.
func without(samples []motion.Sample, indices []int) []motion.Sample {
	kept, from := make([]motion.Sample, 0, len(samples)), 0
	for _, i := range indices {
		kept, from = append(kept, samples[from:i]...), i+1
	}
	return append(kept, samples[from:]...)
}
