package fit

import (
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// precision ends the search for a segment's end, once that is known to this share of the segment's
// length.
const precision = 0.06

// endpoint describes one end of a movement.
type endpoint struct {
	pose motion.Pose
	// velocity, if set, is the velocity that the curve must have there.
	velocity *motion.Velocity
	// rests marks an end next to a pause. Zero velocity is preferred there, but not required.
	rests bool
}

// fitter fits one movement: a stretch of path with no pause.
type fitter struct {
	solver
	start, end endpoint
	// stops are the indices of the targets that are not guides. A new knot is first placed on one of
	// them.
	stops []int
	knots []knot
}

func newFitter(targets []target, start, end endpoint) *fitter {
	f := &fitter{solver: solver{targets: targets}, start: start, end: end}
	for i := range targets {
		if !targets[i].guide {
			f.stops = append(f.stops, i)
		}
	}
	return f
}

func (f *fitter) run() motion.Curve {
	f.march()
	f.prune()
	f.easeIntoPauses()
	f.relax()
	curve := make(motion.Curve, len(f.knots))
	for i, k := range f.knots {
		curve[i] = k.Key
	}
	return curve
}

func (f *fitter) stop(i int) *target { return &f.targets[f.stops[i]] }

// march adds knots from the start of the movement to its end, and puts one on each corner.
func (f *fitter) march() {
	first := knot{Key: motion.Key{Time: f.stop(0).Time, Pose: f.start.pose}, corner: true, fixedPose: true}
	if f.start.velocity != nil {
		first.Out, first.fixedOut = *f.start.velocity, true
	}
	f.knots = []knot{first}
	last, length := len(f.stops)-1, 16
	for reached, limit := 0, 0; reached < last; {
		for limit < last && (limit <= reached || !f.stop(limit).corner) {
			limit++
		}
		next := f.advance(reached, limit, length)
		if next == reached {
			next++
			f.addStraightSegment(reached)
		}
		if next == limit {
			k := &f.knots[len(f.knots)-1]
			k.corner, k.pinned, k.marked = true, true, f.stop(limit).marked
		}
		reached, length = next, max(next-reached, (next-reached+length)/2)
	}
}

// advance adds one knot at the furthest stop, up to limit, for which the solver can hold the bound. It
// returns that stop, or reached if there is none. It first tries a segment of length stops, and then
// lengthens it or bisects.
func (f *fitter) advance(reached, limit, length int) int {
	from := max(len(f.knots)-neighbours, 0)
	best := append(f.window(from, len(f.knots)), knot{})
	trial := make([]knot, len(best))
	good, bad := reached, limit+1
	for next := min(reached+length, limit); ; {
		copy(trial, best)
		f.placeLastKnot(trial, reached, next, good == reached)
		if f.solve(trial, 1) {
			good, best, trial = next, trial, best
		} else {
			bad = next
		}
		if good == limit || bad-good <= max(1, int(precision*float64(good-reached))) && (bad < limit || bad-good == 1) {
			break
		}
		next = (good + bad) / 2
		if bad > limit {
			next = min(good+(good-reached)/2+1, limit)
		}
	}
	if good > reached {
		f.knots = append(f.knots, knot{})
		f.replace(from, len(f.knots), best)
	}
	return good
}

// placeLastKnot puts the window's last knot on a stop, and guesses the new segment's velocities from
// short chords at its ends. fresh says that no trial from this start has been solved yet.
func (f *fitter) placeLastKnot(window []knot, reached, stop int, fresh bool) {
	baseline := max((stop-reached)/8, 1)
	if before := &window[len(window)-2]; fresh && before.corner && !before.fixedOut {
		before.Out = Chord(f.stop(reached).Sample, f.stop(reached+baseline).Sample)
	}
	k := knot{Key: motion.Key{Time: f.stop(stop).Time, Pose: f.stop(stop).Pose}}
	k.In = Chord(f.stop(stop-baseline).Sample, f.stop(stop).Sample)
	if stop == len(f.stops)-1 {
		k.Pose, k.fixedPose = f.end.pose, true
		if f.end.velocity != nil {
			k.In, k.fixedIn = *f.end.velocity, true
		}
	}
	k.Out = k.In
	window[len(window)-1] = k
}

// addStraightSegment adds a straight segment to the next stop, and makes the last knot a corner. This
// fallback guarantees the bound: the last knot is within the bound of its stop, and the new knot lies
// exactly on the next one.
func (f *fitter) addStraightSegment(reached int) {
	f.knots = append(f.knots, knot{})
	f.placeLastKnot(f.knots, reached, reached+1, false)
	before, k := &f.knots[len(f.knots)-2], &f.knots[len(f.knots)-1]
	straight := Chord(motion.Sample{Time: before.Time, Pose: before.Pose}, motion.Sample{Time: k.Time, Pose: k.Pose})
	before.corner = true
	if !before.fixedOut {
		before.Out = straight
	}
	if !k.fixedIn {
		k.In, k.Out = straight, straight
	}
}

// window returns a copy of the knots from index from up to to. The knots that join it to the rest of the
// curve are frozen.
func (f *fitter) window(from, to int) []knot {
	window := slices.Clone(f.knots[from:to])
	window[0] = window[0].frozen()
	if to < len(f.knots) {
		window[len(window)-1] = window[len(window)-1].frozen()
	}
	return window
}

// replace puts a solved window back in place of the knots that it was copied from, and unfreezes its
// edges.
func (f *fitter) replace(from, to int, window []knot) {
	unfreeze := func(k *knot, old knot) {
		old.Key = k.Key
		*k = old
	}
	unfreeze(&window[0], f.knots[from])
	if to < len(f.knots) {
		unfreeze(&window[len(window)-1], f.knots[to-1])
	}
	f.knots = slices.Replace(f.knots, from, to, window...)
}
