package fit

import (
	"math"
	"sort"

	"github.com/kiseki-mr/kiseki/motion"
)

// Round rounds the keys to a few decimals, so that people can read the clip. A key gets more decimals if
// a sample would otherwise end up outside the bound. The samples must be in order of time.
func Round(curve motion.Curve, samples []motion.Sample, bound Bound) motion.Curve {
	const maxExtra = 8
	extra := make([]int, len(curve))
	rounded := make(motion.Curve, len(curve))
	// Leave a margin, because another player's arithmetic may differ from ours in the last bits.
	safe := bound.scale(1 - roundingShare/4)
	for again := true; again; {
		again = false
		for i, key := range curve {
			rounded[i] = roundKey(key, bound, extra[i], i == 0 || i == len(curve)-1)
		}
		refine := make([]bool, len(curve))
		for i := 1; i < len(curve); i++ {
			if rounded[i].Time <= rounded[i-1].Time {
				refine[i-1], refine[i] = true, true
			}
		}
		for _, s := range samples {
			if !safe.holds(rounded.At(s.Time), s.Pose) && safe.holds(curve.At(s.Time), s.Pose) {
				next := sort.Search(len(curve), func(i int) bool { return curve[i].Time > s.Time })
				for i := max(next-2, 0); i <= min(next, len(curve)-1); i++ {
					refine[i] = true
				}
			}
		}
		for i := range extra {
			if refine[i] && extra[i] < maxExtra {
				extra[i], again = extra[i]+1, true
			}
		}
		shareDecimals(curve, extra)
	}
	return rounded
}

// shareDecimals gives the same number of decimals to keys whose poses must stay equal: the two ends of a
// pause or of a loop.
func shareDecimals(curve motion.Curve, extra []int) {
	for i := range curve {
		if j := (i + 1) % len(curve); curve[i].Pose == curve[j].Pose {
			most := max(extra[i], extra[j])
			extra[i], extra[j] = most, most
		}
	}
}

func roundKey(key motion.Key, bound Bound, extra int, end bool) motion.Key {
	metres, radians := decimals(bound.Distance, 4)+extra, decimals(bound.Angle/4, 4)+extra
	switch {
	case key.Jump:
		// Move a jump slightly earlier, so that it comes before its sample even if a player's times are a
		// little off.
		key.Time = Decimal(key.Time-jumpLead/math.Pow10(extra), 6+extra)
	case end:
		key.Time = Decimal(key.Time, 6+extra)
	default:
		key.Time = Decimal(key.Time, 4+extra)
	}
	return roundValues(key, metres, radians)
}

// Tidy rounds an edited key to six decimals, and normalises its rotation if that is far from unit length.
func Tidy(key motion.Key) motion.Key {
	key.Time = Decimal(key.Time, 6)
	if math.Abs(key.Rotation.Dot(key.Rotation)-1) > 1e-3 {
		key.Rotation = key.Rotation.Unit()
	}
	return roundValues(key, 6, 6)
}

func roundValues(key motion.Key, metres, radians int) motion.Key {
	key.Position = Vector(key.Position, metres)
	q := key.Rotation
	sign := math.Copysign(1, q.W)
	key.Rotation = motion.Quat{
		X: Decimal(sign*q.X, radians), Y: Decimal(sign*q.Y, radians), Z: Decimal(sign*q.Z, radians), W: Decimal(sign*q.W, radians),
	}
	for _, v := range []*motion.Velocity{&key.In, &key.Out} {
		*v = motion.Velocity{Linear: Vector(v.Linear, metres), Angular: Vector(v.Angular, radians)}
	}
	return key
}

// jumpLead is how many seconds early a jump is placed. A Unix time in a float64 is accurate to a quarter
// of it.
const jumpLead = 2e-6

// decimals returns how many decimals resolve a fiftieth of size, but no fewer than least.
func decimals(size float64, least int) int {
	return max(int(math.Ceil(-math.Log10(size/50)-1e-9)), least)
}

// Decimal rounds to a number of decimals.
func Decimal(value float64, decimals int) float64 {
	scale := math.Pow10(decimals)
	return math.Round(value*scale)/scale + 0 // adding zero turns -0 into 0
}

// Vector rounds each component to a number of decimals.
func Vector(v motion.Vec3, decimals int) motion.Vec3 {
	return motion.Vec3{X: Decimal(v.X, decimals), Y: Decimal(v.Y, decimals), Z: Decimal(v.Z, decimals)}
}
