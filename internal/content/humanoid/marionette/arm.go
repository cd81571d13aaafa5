package marionette

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
)

const (
	// Within free arm lengths of the vertical through the shoulder, the arm's plane may lag by any
	// angle, and beyond bound by none.
	fullLagRadius, noLagRadius = 0.02, 0.3
	// An arm that is folded flat cannot bend to make up for a lag, which so fades out over the last
	// arm lengths before that.
	foldedMargin = 0.16
	// catchUp is the rate at which a lag is made up, in radians a second.
	catchUpRate = 2 * math.Pi
)

// Arm follows a target. The zero value has not yet seen one.
//
// The vertical plane through shoulder and fingertip turns right round when the target passes over
// or under the shoulder, and no rule without a memory avoids such a jump. So near that vertical
// the plane trails the target, as a real one's inertia would make it, and catches up in 0.5 s.
type Arm struct {
	started bool
	// heading is the plane's angle about Y, from +Z.
	heading float64
}

// Pose is an arm's: the direction of each rod, and the axis about which the elbow bends.
type Pose struct {
	Bones [3]motion.Vec3
	Hinge motion.Vec3
}

// Follow returns the pose for rods of the given positive lengths, elapsed seconds after the last
// call. The target counts from the shoulder, with Y up. The arm points at one that is out of reach.
func (a *Arm) Follow(bones [3]float64, target motion.Vec3, elapsed float64) Pose {
	total := bones[0] + bones[1] + bones[2]
	// Off the vertical by a hair, the pose is one and not either of two mirror images.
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

func inSpace(p point, heading float64) motion.Vec3 {
	return motion.Vec3{X: real(p) * math.Sin(heading), Y: imag(p), Z: real(p) * math.Cos(heading)}
}

// bend brings the tip to the target by the least turns of the rods. It is Gauss-Newton, damped by
// the miss, so that the pose varies smoothly also where the arm is nearly straight.
func (p *Pose) reachTarget(bones [3]float64, target motion.Vec3) {
	total := bones[0] + bones[1] + bones[2]
	for range 40 {
		miss := target
		for i, bone := range p.Bones {
			miss = miss.Sub(bone.Scale(bones[i]))
		}
		// The rows of the damped J·Jᵀ. A rod can move the tip only across itself.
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
