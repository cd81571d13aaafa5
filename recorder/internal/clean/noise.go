package clean

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder/internal/fit"
)

// noise is a typical sample's standard deviation along and about each axis. The axes are kept apart
// because a camera's noise is several times larger in depth than across the picture.
type noise struct{ position, rotation motion.Vec3 }

func (n noise) bound() fit.Bound {
	return fit.Bound{Distance: rootMeanSquare(n.position), Angle: rootMeanSquare(n.rotation)}
}

func (n noise) scale(s float64) noise { return noise{n.position.Scale(s), n.rotation.Scale(s)} }

// atLeast raises each axis to a quarter of the largest axis and to a small share of detail, so that the
// noise is safe to divide by.
func (n noise) atLeast(detail fit.Bound) noise {
	raise := func(v motion.Vec3, least float64) motion.Vec3 {
		least = max(least, v.X/4, v.Y/4, v.Z/4)
		return motion.Vec3{X: max(v.X, least), Y: max(v.Y, least), Z: max(v.Z, least)}
	}
	return noise{raise(n.position, detail.Distance/500), raise(n.rotation, detail.Angle/500)}
}

// poseDelta subtracts two poses. It is [move] for positions or [turn] for rotations.
type poseDelta func(from, to *point) motion.Vec3

func move(from, to *point) motion.Vec3 { return to.Position.Sub(from.Position) }

func turn(from, to *point) motion.Vec3 { return from.Rotation.To(to.Rotation) }

// estimateNoise compares each sample with the cubic through its four neighbours, after Gasser, Sroka and
// Jennen-Steinmetz. It takes the median of the residuals, so corners and outliers hardly affect it.
func estimateNoise(points []point) noise {
	estimate := func(delta poseDelta) motion.Vec3 {
		// A residual is noise plus whatever the cubic misses of the real movement. Using every second
		// sample leaves the noise as it is and makes the other part at least eight times larger, so the
		// two estimates together give the noise alone.
		near, far := roughness(points, delta, 1), roughness(points, delta, 2)
		part := func(axis int) float64 { return math.Sqrt(max(64*square(near[axis])-square(far[axis]), 0) / 63) }
		return motion.Vec3{X: part(0), Y: part(1), Z: part(2)}
	}
	return noise{estimate(move), estimate(turn)}
}

// roughness returns the standard deviation, on each axis, of the residuals from the cubic through four
// neighbours that are stride samples apart. It looks at about a thousand samples at most.
func roughness(points []point, delta poseDelta, stride int) (deviation [3]float64) {
	const enough, medianOfNormal = 1000, 0.6745
	var residuals [3][]float64
	repeated := 0
	for i := 2 * stride; i < len(points)-2*stride; i += len(points)/enough + 1 {
		centre := &points[i]
		around := [4]*point{&points[i-2*stride], &points[i-stride], &points[i+stride], &points[i+2*stride]}
		var residual motion.Vec3
		variance := square(centre.spread)
		for _, p := range around {
			weight := 1.0 // p's weight in Lagrange interpolation
			for _, other := range around {
				if other != p {
					weight *= (centre.Time - other.Time) / (p.Time - other.Time)
				}
			}
			residual, variance = residual.Add(delta(centre, p).Scale(weight)), variance+square(weight*p.spread)
		}
		if size := residual.Len() + variance; math.IsNaN(size) || math.IsInf(size, 0) {
			continue // two of the samples have the same time
		}
		if centre.Pose == around[0].Pose && centre.Pose == around[3].Pose {
			repeated++
			continue
		}
		for axis, value := range [3]float64{residual.X, residual.Y, residual.Z} {
			residuals[axis] = append(residuals[axis], math.Abs(value)/math.Sqrt(variance))
		}
	}
	// A tracker that repeats a pose shows no noise, so those samples were left out. If they are the
	// majority and few others remain, take the noise to be zero.
	if repeated > len(residuals[0]) && len(residuals[0]) < 4*minSamples {
		return deviation
	}
	for axis := range deviation {
		deviation[axis] = median(residuals[axis]) / medianOfNormal
	}
	return deviation
}
