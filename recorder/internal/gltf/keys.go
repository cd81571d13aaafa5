package gltf

import (
	"math"
	"sort"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder/internal/fit"
)

// toFloat32 rounds to a float32, the only precision that glTF stores.
func toFloat32(t float64) float64 { return float64(float32(t)) }

// previousFloat32 returns the float32 before t, or zero if t is zero.
func previousFloat32(t float64) float64 { return float64(math.Nextafter32(float32(t), 0)) }

// plainKeys returns the curve with float32 times. glTF splines cannot jump, so each jump becomes a hold
// and then a move that takes the shortest time possible.
func plainKeys(curve motion.Curve) (keys motion.Curve) {
	add := func(key motion.Key) {
		if n := len(keys); n > 0 && key.Time <= keys[n-1].Time {
			key.In, key.Time, keys = keys[n-1].In, keys[n-1].Time, keys[:n-1]
		}
		keys = append(keys, key)
	}
	for i, key := range curve {
		t := toFloat32(key.Time)
		if key.Jump && i > 0 {
			if t > key.Time {
				t = previousFloat32(t)
			}
			keys[len(keys)-1].Out, key.In = motion.Velocity{}, motion.Velocity{}
			add(motion.Key{Time: previousFloat32(t), Pose: keys[len(keys)-1].Pose})
		}
		// Rounding changed the key's time, so move its pose along the curve by the same amount.
		velocity := key.Out
		if t < key.Time && !key.Jump {
			velocity = key.In
		}
		key.Position = key.Position.Add(velocity.Linear.Scale(t - key.Time))
		key.Rotation = motion.Exp(velocity.Angular.Scale(t - key.Time)).Mul(key.Rotation).Unit()
		key.Time = t
		add(key)
	}
	return keys
}

// splitter adds rotation keys by halving segments. glTF interpolates a quaternion's four numbers and then
// normalises. The further a segment turns, the more that differs from our curve.
type splitter struct {
	curve motion.Curve
	path  []motion.Sample
	angle float64
	keys  motion.Curve
}

func rotationKeys(plain, curve motion.Curve, path []motion.Sample, angle float64) motion.Curve {
	s := splitter{curve, path, angle, motion.Curve{plain[0]}}
	for _, key := range plain[1:] {
		s.reach(key, 0)
	}
	return s.keys
}

// reach adds b. If glTF would stray from the curve on the way to b, it first adds keys in between.
func (s *splitter) reach(b motion.Key, depth int) {
	const maxDepth = 10
	a := s.keys[len(s.keys)-1]
	if q := b.Rotation; q.Dot(a.Rotation) < 0 {
		b.Rotation = motion.Quat{X: -q.X, Y: -q.Y, Z: -q.Z, W: -q.W}
	}
	t := toFloat32((a.Time + b.Time) / 2)
	if depth == maxDepth || t <= a.Time || t >= b.Time || s.follows(a, b) {
		s.keys = append(s.keys, b)
		return
	}
	h := (b.Time - a.Time) / 1e4
	velocity := fit.Chord(motion.Sample{Time: t - h, Pose: s.curve.At(t - h)}, motion.Sample{Time: t + h, Pose: s.curve.At(t + h)})
	middle := motion.Key{Time: t, Pose: s.curve.At(t), In: velocity, Out: velocity}
	middle.Rotation = middle.Rotation.Unit()
	s.reach(middle, depth+1)
	s.reach(b, depth+1)
}

// follows reports whether glTF's segment from a to b stays near the curve, and holds the bound at every
// sample at which the curve holds it.
func (s *splitter) follows(a, b motion.Key) bool {
	const probes = 12
	for i := 1.0; i < probes; i++ {
		if t := a.Time + (b.Time-a.Time)*i/probes; blend(a, b, t).Angle(s.curve.At(t).Rotation) > s.angle/10 {
			return false
		}
	}
	safe := s.angle * 0.999
	for i := sort.Search(len(s.path), func(i int) bool { return s.path[i].Time > a.Time }); i < len(s.path) && s.path[i].Time < b.Time; i++ {
		p := s.path[i]
		if blend(a, b, p.Time).Angle(p.Rotation) > safe && s.curve.At(p.Time).Rotation.Angle(p.Rotation) < safe {
			return false
		}
	}
	return true
}

// blend is the CUBICSPLINE interpolation of glTF 2.0, appendix C.
func blend(a, b motion.Key, t float64) motion.Quat {
	dt := b.Time - a.Time
	u := (t - a.Time) / dt
	end := u * u * (3 - 2*u)
	weights := [4]float64{1 - end, dt * u * (1 - u) * (1 - u), end, dt * u * u * (u - 1)}
	var sum motion.Quat
	for i, q := range [4]motion.Quat{a.Rotation, tangent(a.Rotation, a.Out), b.Rotation, tangent(b.Rotation, b.In)} {
		w := weights[i]
		sum = motion.Quat{X: sum.X + w*q.X, Y: sum.Y + w*q.Y, Z: sum.Z + w*q.Z, W: sum.W + w*q.W}
	}
	return sum.Unit()
}

// tangent returns the derivative of q, which is ω·q/2.
func tangent(q motion.Quat, v motion.Velocity) motion.Quat {
	return motion.Quat{X: v.Angular.X / 2, Y: v.Angular.Y / 2, Z: v.Angular.Z / 2}.Mul(q)
}
