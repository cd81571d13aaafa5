package marionette

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
)

const (
	// These are distances from the vertical through the shoulder, in arm lengths. Within fullLagRadius, the
	// arm's plane may lag behind the target by any angle. Beyond noLagRadius it may not lag at all.
	fullLagRadius, noLagRadius = 0.02, 0.3
	// A fully folded arm cannot bend to reach a target outside its plane. So the lag allowed falls to zero
	// over the last foldedMargin arm lengths before the arm is fully folded.
	foldedMargin = 0.16
	// catchUpRate is how fast the lag shrinks, in radians a second.
	catchUpRate = 2 * math.Pi
)

// Arm follows a moving target. The zero value is ready to use.
//
// The arm hangs in the vertical plane through the shoulder and the fingertip. That plane flips by 180° when
// the target passes over or under the shoulder, and no stateless rule can avoid such a jump. So near that
// vertical the plane lags behind the target, as if it had inertia, and catches up within 0.5 s.
type Arm struct {
	started bool
	// heading is the plane's angle about Y, from +Z.
	heading float64
}

// Pose is the pose of an arm: the directions of the upper arm, the forearm and the hand, and the axis about
// which the elbow bends.
type Pose struct {
	Bones [3]motion.Vec3
	Hinge motion.Vec3
}

// Follow returns the pose of an arm whose bones have the given positive lengths, elapsed seconds after the
// previous call. The target is relative to the shoulder, with Y up. If it is out of reach, the arm points
// at it.
func (a *Arm) Follow(bones [3]float64, target motion.Vec3, elapsed float64) Pose {
	total := bones[0] + bones[1] + bones[2]
	// Keep the tip slightly off the vertical. Exactly on it, two mirror-image poses would have the same
	// energy.
	out := max(math.Hypot(target.X, target.Z), 1e-6*total)
	tip := complex(out, target.Y)
	nearest := 2*max(bones[0], bones[1], bones[2]) - total
	tip *= complex(min(max(length(tip), nearest), total)/length(tip), 0)

	wanted := a.heading
	if out > 1e-6*total {
		wanted = math.Atan2(target.X, target.Z)
	}
	lag := math.Remainder(a.heading-wanted, 2*math.Pi)
	limit := min(math.Abs(lag)-catchUpRate*elapsed, math.Pi*(noLagRadius-real(tip)/total)/(noLagRadius-fullLagRadius))
	limit = min(limit, math.Pi*(length(tip)-nearest)/(foldedMargin*total))
	lag = math.Copysign(max(limit, 0), lag)
	if !a.started {
		lag = 0
	}
	a.started, a.heading = true, wanted+lag

	elbow, wrist := leastEnergyPose(bones, tip)
	pose := Pose{Hinge: motion.Vec3{X: -math.Cos(a.heading), Z: math.Sin(a.heading)}}
	for i, bone := range []point{elbow, wrist - elbow, tip - wrist} {
		pose.Bones[i] = inSpace(bone, a.heading).Unit()
	}
	if lag != 0 {
		pose.reachTarget(bones, inSpace(tip, wanted))
	}
	return pose
}

// inSpace converts a point in the arm's plane to three dimensions.
func inSpace(p point, heading float64) motion.Vec3 {
	return motion.Vec3{X: real(p) * math.Sin(heading), Y: imag(p), Z: real(p) * math.Cos(heading)}
}

// reachTarget moves the fingertip to a target outside the arm's plane, with the smallest rotations of the
// bones. It uses Gauss-Newton iteration, damped by the remaining distance so that the pose changes smoothly
// even when the arm is nearly straight.
func (p *Pose) reachTarget(bones [3]float64, target motion.Vec3) {
	total := bones[0] + bones[1] + bones[2]
	for range 40 {
		miss := target
		for i, bone := range p.Bones {
			miss = miss.Sub(bone.Scale(bones[i]))
		}
		// Build the rows of the damped matrix J·Jᵀ, and solve with Cramer's rule. A bone's rotation can
		// move the tip only at right angles to that bone.
		rows := [3]motion.Vec3{{X: 1}, {Y: 1}, {Z: 1}}
		for k, unit := range rows {
			rows[k] = unit.Scale(total * (miss.Len() + 1e-9*total))
			for i, bone := range p.Bones {
				rows[k] = rows[k].Add(perpendicular(unit, bone).Scale(bones[i] * bones[i]))
			}
		}
		x, y, z := rows[1].Cross(rows[2]), rows[2].Cross(rows[0]), rows[0].Cross(rows[1])
		pull := motion.Vec3{X: x.Dot(miss), Y: y.Dot(miss), Z: z.Dot(miss)}.Scale(1 / rows[0].Dot(x))
		for i, bone := range p.Bones {
			p.Bones[i] = bone.Add(perpendicular(pull, bone).Scale(bones[i])).Unit()
		}
	}
}

func perpendicular(v, unit motion.Vec3) motion.Vec3 { return v.Sub(unit.Scale(v.Dot(unit))) }
