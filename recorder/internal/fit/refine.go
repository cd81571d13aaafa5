package fit

import (
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// neighbours is how many knots on each side of a change are solved again to make up for it.
const neighbours = 3

// prune removes each knot without which the solver can still hold the bound.
func (f *fitter) prune() {
	for i := 1; i < len(f.knots)-1; i++ {
		if f.knots[i].marked {
			continue
		}
		from, to := max(i-neighbours, 0), min(i+neighbours+1, len(f.knots))
		window := slices.Delete(f.window(from, to), i-from, i-from+1)
		if f.solve(window, 2) {
			f.replace(from, to, window)
			i--
		}
	}
}

// easeIntoPauses sets the velocity to zero at an end that is next to a pause, if the bound allows it.
func (f *fitter) easeIntoPauses() {
	if f.start.rests {
		to := min(neighbours+1, len(f.knots))
		window := f.window(0, to)
		window[0].Out, window[0].fixedOut = motion.Velocity{}, true
		if isSlow(f.knots[0].Out, f.knots[0], f.knots[1]) && f.solve(window, 1) {
			f.replace(0, to, window)
			f.knots[0].fixedOut = true
		}
	}
	if f.end.rests {
		last := len(f.knots) - 1
		from := max(last-neighbours, 0)
		window := f.window(from, last+1)
		window[last-from].In, window[last-from].fixedIn = motion.Velocity{}, true
		if isSlow(f.knots[last].In, f.knots[last-1], f.knots[last]) && f.solve(window, 1) {
			f.replace(from, last+1, window)
		}
	}
}

// isSlow reports whether v is below the mean speed from a to b. A faster arrival is an abrupt stop, which
// is kept.
func isSlow(v motion.Velocity, a, b knot) bool {
	mean := Chord(motion.Sample{Time: a.Time, Pose: a.Pose}, motion.Sample{Time: b.Time, Pose: b.Pose})
	return v.Linear.Len() < mean.Linear.Len() || v.Angular.Len() < mean.Angular.Len()
}

// relax moves the curve back towards the least-squares fit, as far as the bound allows. Marching leaves
// the curve at the edge of the bound even if a closer fit exists, so this tries 75% and 90% of the bound
// first.
func (f *fitter) relax() {
	for from := 0; from < len(f.knots)-1; from += neighbours {
		to := min(from+2*neighbours+1, len(f.knots))
		for _, spare := range []float64{0.25, 0.1, 0} {
			f.spare = spare
			window := f.window(from, to)
			if f.solve(window, 3) {
				f.replace(from, to, window)
				break
			}
		}
	}
}
