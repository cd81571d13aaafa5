// Package fit finds a few keys whose curve stays within a bound of a path at the time of every sample.
//
// The search is greedy (march.go). Each new key is placed as far ahead as the bound allows, while a
// minimax solver (solve.go, step.go) adjusts the times, poses and velocities of the keys just behind it.
// Keys that turn out not to be needed are then removed (refine.go). Each step looks at only a few keys,
// so the running time is linear in the length of the path.
//
// It may import motion and recorder/internal/banded. Start with [Curve].
package fit

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// Stroke is a stretch of path with no long gap and no jump. Between two strokes, the curve holds its
// pose.
type Stroke struct {
	// Samples are in order of time. Times may repeat.
	Samples []motion.Sample
	// Corners are in order of time.
	Corners []Corner
}

// Corner is a time at which the velocity may change abruptly. A marked corner is one that the author
// asked for, and always gets a key.
type Corner struct {
	Time   float64
	Marked bool
}

// Bound is a distance in metres and an angle in radians.
type Bound struct{ Distance, Angle float64 }

func (b Bound) scale(s float64) Bound { return Bound{b.Distance * s, b.Angle * s} }

// holds reports whether two poses are within the bound of each other.
func (b Bound) holds(p, q motion.Pose) bool {
	return p.Position.Dist(q.Position) <= b.Distance && p.Rotation.Angle(q.Rotation) <= b.Angle
}

// Goal says what a curve must do.
type Goal struct {
	Bound Bound
	// Jitter is how far the path may wander in a pause.
	Jitter Bound
	// LoopVelocity, if set, is the velocity that the curve must have at both ends.
	LoopVelocity *motion.Velocity

	// fewestKeys gives no keys to pauses or to unmarked corners. [AtMost] falls back on it.
	fewestKeys bool
}

// roundingShare is the share of the bound that fitting leaves unused, so that the keys can be rounded.
const roundingShare = 0.01

// Curve returns keys that pass through both ends of each stroke and meet the goal.
func Curve(strokes []Stroke, goal Goal) motion.Curve {
	var curve motion.Curve
	for i, stroke := range strokes {
		var start, end *motion.Velocity
		if i == 0 {
			start = goal.LoopVelocity
		}
		if i == len(strokes)-1 {
			end = goal.LoopVelocity
		}
		keys := fitStroke(stroke, goal, start, end)
		keys[0].Jump = i > 0
		curve = append(curve, keys...)
	}
	return curve
}

// fitStroke gives each pause two keys with the same pose, and fits the movements between the pauses.
// start and end, if set, are the velocities required at the ends of the stroke.
func fitStroke(stroke Stroke, goal Goal, start, end *motion.Velocity) motion.Curve {
	bound := goal.Bound.scale(1 - roundingShare)
	if goal.fewestKeys {
		stroke.Corners = slices.DeleteFunc(slices.Clone(stroke.Corners), func(c Corner) bool { return !c.Marked })
	}
	targets := newTargets(stroke, bound)
	last := len(targets) - 1
	var pauses []pause
	if !goal.fewestKeys {
		pauses = findPauses(targets, bound, goal.Jitter)
	}
	rests := func(i int) bool {
		return slices.ContainsFunc(pauses, func(p pause) bool { return p.first == i || p.last == i })
	}
	if start != nil && end != nil && (rests(0) || rests(last)) {
		start, end = &motion.Velocity{}, &motion.Velocity{}
	}

	curve := motion.Curve{{Time: targets[0].Time, Pose: targets[0].Pose}}
	from, leaving := 0, endpoint{pose: targets[0].Pose, velocity: start}
	move := func(to int, arriving endpoint) {
		if to > from {
			keys := newFitter(targets[from:to+1], leaving, arriving).run()
			curve[len(curve)-1].Out = keys[0].Out
			curve = append(curve, keys[1:]...)
		}
	}
	for _, p := range pauses {
		move(p.first, endpoint{pose: p.pose, rests: true})
		curve[len(curve)-1].Out = motion.Velocity{}
		curve = append(curve, motion.Key{Time: targets[p.last].Time, Pose: p.pose})
		from, leaving = p.last, endpoint{pose: p.pose, rests: true}
	}
	move(last, endpoint{pose: targets[last].Pose, velocity: end})
	curve[0].In, curve[len(curve)-1].Out = curve[0].Out, curve[len(curve)-1].In
	return curve
}

// AtMost is like [Curve], but widens the bound just enough to need at most count keys, and also returns
// that bound. It widens in large steps and then bisects. Each stroke needs two keys whatever the bound,
// so the result may still have more than count.
func AtMost(count int, strokes []Stroke, goal Goal) (motion.Curve, Bound) {
	curve := Curve(strokes, goal)
	if len(curve) <= count {
		return curve, goal.Bound
	}
	bound := goal.Bound
	at := func(scale float64) motion.Curve {
		goal.Bound = bound.scale(scale)
		curve := Curve(strokes, goal)
		if len(curve) > count && slices.ContainsFunc(curve, func(k motion.Key) bool { return k.In != k.Out || k.In == motion.Velocity{} }) {
			loose := goal
			loose.fewestKeys = true
			return Curve(strokes, loose)
		}
		return curve
	}
	tight, wide := 1.0, 1.0
	for len(curve) > count && wide < 1e12 {
		// A cubic's error grows with up to the fourth power of its length, so the bound has to grow much
		// faster than the count falls.
		tight, wide = wide, wide*max(2, math.Pow(float64(len(curve))/float64(count), 2))
		curve = at(wide)
	}
	for wide > 1.02*tight && len(curve) <= count {
		middle := math.Sqrt(tight * wide)
		if trial := at(middle); len(trial) <= count {
			curve, wide = trial, middle
		} else {
			tight = middle
		}
	}
	return curve, bound.scale(wide)
}
