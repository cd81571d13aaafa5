package fit

import (
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// neighbours is how many knots on each side of a change take part in making up for it.
const neighbours = 3

// prune removes each knot that its neighbours can stand in for.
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

// settle brings the curve gently to rest next to a pause, where the bound allows that.
func (f *fitter) settle() {
	if f.start.rests {
		to := min(neighbours+1, len(f.knots))
		window := f.window(0, to)
		window[0].Out, window[0].fixedOut = motion.Velocity{}, true
		if gentle(f.knots[0].Out, f.knots[0], f.knots[1]) && f.solve(window, 1) {
			f.replace(0, to, window)
			f.knots[0].fixedOut = true
		}
	}
	if last := len(f.knots) - 1; f.end.rests {
		from := max(last-neighbours, 0)
		window := f.window(from, last+1)
		window[last-from].In, window[last-from].fixedIn = motion.Velocity{}, true
		if gentle(f.knots[last].In, f.knots[last-1], f.knots[last]) && f.solve(window, 1) {
			f.replace(from, last+1, window)
		}
	}
}

// gentle reports whether v is slow beside the mean speed from a to b. An abrupt stop stays one.
func gentle(v motion.Velocity, a, b knot) bool {
	mean := Chord(motion.Sample{Time: a.Time, Pose: a.Pose}, motion.Sample{Time: b.Time, Pose: b.Pose})
	return v.Linear.Len() < mean.Linear.Len() || v.Angular.Len() < mean.Angular.Len()
}

// relax moves the curve back towards the least-squares fit, as far as the bound allows. Marching
// leaves it at the edge of the bound even where there is room, so this first tries for less.
func (f *fitter) relax() {
	for from := 0; from < len(f.knots)-1; from += neighbours {
		to := min(from+2*neighbours+1, len(f.knots))
		for _, f.spare = range []float64{0.25, 0.1, 0} {
			if window := f.window(from, to); f.solve(window, 3) {
				f.replace(from, to, window)
				break
			}
		}
	}
}
