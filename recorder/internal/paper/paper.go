// Package paper implements the method of Iwakuro, Shibata, Kimura and Tamura, "A Distributed Framework
// for Mobile Mixed Reality System (3): A Recording and Reproducing Technique of Content Animation".
//
// It may import motion and recorder/internal/banded. Start with [Drop], [Smooth] and [Keys], which run in
// that order.
package paper

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
)

// Drop returns the indices of the samples that lie beyond the step limit R_D (equation 2). The
// limit is a distance between samples. It grows with the time since the last sample kept, because
// otherwise one long step would lose the rest of the take.
func Drop(samples []motion.Sample, limit, interval float64) (dropped []int) {
	last := samples[0]
	for i, s := range samples {
		steps := max(1, math.Round((s.Time-last.Time)/interval))
		if s.Position.Dist(last.Position) > limit*steps {
			dropped = append(dropped, i)
			continue
		}
		last = s
	}
	return dropped
}

// Keys picks keys from the smoothed path: its ends, its inflection points (equation 3), and the points
// where the direction has turned by more than the angle R_K since the last key (equation 4). It also adds
// a key when the orientation has turned by R_K, because a turn on the spot would otherwise be lost.
func Keys(path motion.Curve, turn float64) motion.Curve {
	keys := motion.Curve{path[0]}
	heading := path[0].Out.Linear
	var bend motion.Vec3
	for i := 1; i < len(path)-1; i++ {
		// Equation 3 is printed with dot products, which never change sign on a smooth curve. What
		// changes sign at an inflection is the curvature: the cross product of successive velocities.
		v := path[i].Out.Linear
		inflection := false
		if next := v.Cross(path[i+1].Out.Linear); next.Len() > straight*v.Dot(v) && v.Len() > still {
			inflection, bend = bend.Dot(next) < 0, next
		}
		if heading.Len() <= still {
			heading = v
		}
		turned := v.Len() > still && math.Atan2(heading.Cross(v).Len(), heading.Dot(v)) > turn
		if inflection || turned || keys[len(keys)-1].Rotation.Angle(path[i].Rotation) > turn {
			keys, heading = append(keys, path[i]), v
		}
	}
	if len(path) > 1 {
		keys = append(keys, path[len(path)-1])
	}
	return keys
}

// A bend below straight, in radians, and a speed below still, in metres a second, are rounding error.
const (
	straight = 1e-7
	still    = 1e-7
)
