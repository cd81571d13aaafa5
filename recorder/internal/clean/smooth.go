package clean

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder/internal/fit"
)

// smooth smooths each piece between corners separately, so that the corners stay sharp. It moves each
// corner to the time at which its two pieces meet, and adds a sample there.
func (p part) smooth(corners []fit.Corner, interval float64, level noise) fit.Stroke {
	pieces := make([][]point, 0, len(corners)+1)
	rest := p.kept
	for _, c := range corners {
		n := after(rest, c.Time)
		pieces, rest = append(pieces, smoothed(rest[:n], interval, level)), rest[n:]
	}
	pieces = append(pieces, smoothed(rest, interval, level))

	stroke := fit.Stroke{Samples: replaceOutliers(pieces[0], p.before), Corners: corners}
	for i, piece := range pieces {
		stroke.Samples = append(stroke.Samples, samplesOf(piece)...)
		if i == len(corners) || len(piece) < 2 || len(pieces[i+1]) < 2 {
			continue
		}
		a, b := piece[len(piece)-1].Time, pieces[i+1][0].Time
		tip := closestApproach(piece, pieces[i+1], corners[i])
		corners[i].Time = tip.Time
		if min(tip.Time-a, b-tip.Time) > (b-a)/100 {
			stroke.Samples = append(stroke.Samples, tip)
		}
	}
	stroke.Samples = append(stroke.Samples, replaceOutliers(pieces[len(pieces)-1], p.after)...)
	return stroke
}

// smoothed returns the points with their noise removed.
func smoothed(points []point, interval float64, level noise) []point {
	if len(points) == 0 {
		return nil
	}
	// The spline takes values in units of their noise. A quaternion is smoothed as four numbers, whose
	// noise is half that of the angle.
	first, unit, half := points[0].Pose, level.position, rootMeanSquare(level.rotation)/2
	moves, turns := make([]channels, len(points)), make([]channels, len(points))
	previous, turning := motion.Identity(), false
	for i, p := range points {
		d, q := p.Position.Sub(first.Position), p.Rotation.Mul(first.Rotation.Inverse())
		sign := math.Copysign(1, q.Dot(previous))
		previous = motion.Quat{X: sign * q.X, Y: sign * q.Y, Z: sign * q.Z, W: sign * q.W}
		moves[i] = channels{d.X / unit.X, d.Y / unit.Y, d.Z / unit.Z}
		turns[i] = channels{previous.X / half, previous.Y / half, previous.Z / half, (previous.W - 1) / half}
		turning = turning || p.Rotation != first.Rotation
	}
	result := slices.Clone(points)
	if s := fitSpline(points, moves, interval); s != nil {
		for i, p := range points {
			v := clampToMeasured(s.at(p.Time), moves[i], p.spread)
			result[i].Position = first.Position.Add(motion.Vec3{X: v[0] * unit.X, Y: v[1] * unit.Y, Z: v[2] * unit.Z})
		}
	}
	if !turning {
		return result
	}
	if s := fitSpline(points, turns, interval); s != nil {
		for i, p := range points {
			v := clampToMeasured(s.at(p.Time), turns[i], p.spread)
			result[i].Rotation = motion.Quat{X: v[0] * half, Y: v[1] * half, Z: v[2] * half, W: v[3]*half + 1}.Unit().Mul(first.Rotation)
		}
	}
	return result
}

// clampToMeasured keeps a smoothed value within six standard deviations of the measured one. That limits
// the harm if the spline fits badly.
func clampToMeasured(value, measured channels, spread float64) channels {
	squares := 0.0
	for c := range value {
		squares += square(value[c] - measured[c])
	}
	if share := 6 * spread / math.Sqrt(squares); share < 1 {
		for c := range value {
			value[c] = measured[c] + share*(value[c]-measured[c])
		}
	}
	return value
}

// closestApproach extrapolates two smoothed pieces into the step between them, and returns the sample at
// which they come closest. Three Gauss-Newton steps find its time. A marked corner keeps its time.
func closestApproach(left, right []point, corner fit.Corner) motion.Sample {
	from, to := left[len(left)-1].Time, right[0].Time
	a, b := extrapolation(left, len(left)-1, to), extrapolation(right, 0, from)
	t := corner.Time
	for round := 0; round < 3 && !corner.Marked; round++ {
		apart := func(t float64) motion.Vec3 { return a(t).Position.Sub(b(t).Position) }
		h := (to - from) / 100
		if rate := apart(t + h).Sub(apart(t)).Scale(1 / h); rate.Len() > 0 {
			t = min(max(t-apart(t).Dot(rate)/rate.Dot(rate), from), to)
		}
	}
	return motion.Sample{Time: t, Pose: a(t).Lerp(b(t), (t-from)/(to-from))}
}

// replaceOutliers returns samples that stand in for outliers before or after a piece, by extrapolating
// the piece to their times. The clip then lasts as long as the take.
func replaceOutliers(piece, outliers []point) (samples []motion.Sample) {
	if len(outliers) == 0 || len(piece) == 0 {
		return nil
	}
	end, far := 0, outliers[0].Time
	if outliers[0].index > piece[0].index {
		end, far = len(piece)-1, outliers[len(outliers)-1].Time
	}
	at := extrapolation(piece, end, far)
	for _, p := range outliers {
		samples = append(samples, motion.Sample{Time: p.Time, Pose: at(p.Time)})
	}
	return samples
}

// extrapolation returns a least-squares parabola that continues a piece from piece[end], its first or
// last point, up to the time far. The further it has to reach, the more of the piece it is fitted to.
func extrapolation(piece []point, end int, far float64) func(t float64) motion.Pose {
	tip := &piece[end]
	reach := 2 * math.Abs(far-tip.Time)
	near := piece[:min(max(after(piece, tip.Time+reach), 4), len(piece))]
	if end > 0 {
		near = piece[max(min(after(piece, tip.Time-reach), len(piece)-4), 0):]
	}
	parabola := func(delta poseDelta) func(dt float64) motion.Vec3 {
		var r regression
		for i := range near {
			r.add(near[i].Time-tip.Time, delta(tip, &near[i]), 1)
		}
		c, _ := r.solve(min(max(len(near)-1, 1), 2), func(x float64) terms { return terms{x, x * x} })
		return func(dt float64) motion.Vec3 { return c[0].Add(c[1].Scale(dt)).Scale(dt) }
	}
	moved, turned := parabola(move), parabola(turn)
	return func(t float64) motion.Pose {
		return motion.Pose{Position: tip.Position.Add(moved(t - tip.Time)), Rotation: motion.Exp(turned(t - tip.Time)).Mul(tip.Rotation)}
	}
}
