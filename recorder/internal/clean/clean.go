// Package clean estimates the true path from a take's samples. It drops outliers (outlier.go), estimates
// the noise (noise.go), finds corners (corner.go), and smooths between them (smooth.go).
//
// It may import motion and the other packages under recorder/internal. Start with [Take].
package clean

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder/internal/fit"
)

// Options control the cleaning.
type Options struct {
	// Detail is the size below which nothing counts as an outlier, a jump or a corner.
	Detail fit.Bound
	// Smoothing multiplies the noise that smoothing may remove.
	Smoothing float64
	// MaxGap is the longest time without samples that is bridged.
	MaxGap float64
	// Marks are the times of corners that the author asked for.
	Marks []float64
	// Raw leaves every sample as it is. Gaps and corners are still found.
	Raw bool
}

// Path is a cleaned take.
type Path struct {
	Strokes []fit.Stroke
	// Dropped are the indices of the outliers, in ascending order.
	Dropped []int
	// Noise is the standard deviation along, or about, one axis.
	Noise fit.Bound
}

// point is a sample with its index in the take.
type point struct {
	motion.Sample
	index int
	// spread is the sample's noise as a multiple of a typical sample's.
	spread float64
}

// minSamples is how many samples it takes to tell noise from movement.
const minSamples = 12

// Take cleans samples, which must be in order of time. spread is nil, or each sample's relative noise.
func Take(samples []motion.Sample, spread []float64, o Options) Path {
	points := make([]point, len(samples))
	for i, s := range samples {
		points[i] = point{s, i, 1}
		if spread != nil {
			points[i].spread = spread[i]
		}
	}
	interval := Interval(samples)
	level := estimateNoise(points)
	raw := o.Raw || len(points) < minSamples || looksLikeWaypoints(points, interval, level)

	var path Path
	runs := Split(points, func(a, b point) bool { return b.Time-a.Time > o.MaxGap })
	var parts []part
	if raw {
		for _, run := range runs {
			parts = append(parts, part{kept: run})
		}
	} else {
		parts = dropOutliers(runs, interval, level, o.Detail)
		var kept []point
		for _, p := range parts {
			kept = append(kept, p.kept...)
		}
		path.Dropped, level = missing(kept, len(points)), estimateNoise(kept)
		path.Noise = level.bound()
	}
	level = level.atLeast(o.Detail)
	for _, p := range parts {
		corners := withMarks(findCorners(p.kept, level.scale(max(o.Smoothing, 1)), o.Detail.Distance), o.Marks, p.kept, interval)
		if raw {
			path.Strokes = append(path.Strokes, fit.Stroke{Samples: samplesOf(p.kept), Corners: corners})
		} else {
			path.Strokes = append(path.Strokes, p.smooth(corners, interval, level.scale(o.Smoothing)))
		}
	}
	return path
}

// looksLikeWaypoints reports whether the samples are too sparse for the movement, as when someone typed
// them. What looks like noise is then the path itself, and must not be smoothed away.
func looksLikeWaypoints(points []point, interval float64, level noise) bool {
	reach := 0.0
	for _, p := range points {
		reach = max(reach, p.Position.Dist(points[0].Position))
	}
	return interval >= 0.2 && level.bound().Distance > reach/100
}

// Interval returns the median time between samples, or zero if they all have the same time.
func Interval(samples []motion.Sample) float64 {
	steps := make([]float64, 0, len(samples))
	for i := 1; i < len(samples); i++ {
		if step := samples[i].Time - samples[i-1].Time; step > 0 {
			steps = append(steps, step)
		}
	}
	return median(steps)
}

// Split cuts a list between each pair of neighbours for which apart returns true.
func Split[T any](list []T, apart func(a, b T) bool) (runs [][]T) {
	from := 0
	for i := 1; i <= len(list); i++ {
		if i == len(list) || apart(list[i-1], list[i]) {
			runs, from = append(runs, list[from:i:i]), i
		}
	}
	return runs
}

// missing returns the indices below count that no kept point has.
func missing(kept []point, count int) (indices []int) {
	for i := range count {
		if len(kept) > 0 && kept[0].index == i {
			kept = kept[1:]
		} else {
			indices = append(indices, i)
		}
	}
	return indices
}

func samplesOf(points []point) []motion.Sample {
	samples := make([]motion.Sample, len(points))
	for i, p := range points {
		samples[i] = p.Sample
	}
	return samples
}

// median sorts values in place and returns their median, or zero if there are none.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[(len(values)-1)/2]
}

func square(x float64) float64 { return x * x }

func rootMeanSquare(v motion.Vec3) float64 { return v.Len() / math.Sqrt(3) }
