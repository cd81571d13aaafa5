package clean

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder/internal/fit"
)

// cornerFinder looks for places where two parabolas that meet at an angle explain the samples, and
// one smooth polynomial does not.
type cornerFinder struct {
	points []point
	level  motion.Vec3
	detail float64
	// cuts[i] is the corner between points i and i+1, if there is one.
	cuts []*kink
	regression
}

// kink is two parabolas that meet, fitted to the samples around a step.
type kink struct {
	step int
	time float64
	// squares is the sum of squared residuals in units of the noise, and terms counts the model's.
	squares float64
	terms   int
	// abrupt says that the change of velocity is large beside the detail and the acceleration.
	abrupt bool
	// change is that change, and share its size beside the speed.
	change motion.Vec3
	share  float64
}

// sides are the numbers of samples tried on each side of a corner: few for quick bounces, many for
// slow turns in much noise.
var sides = []int{5, 3, 8, 16}

func findCorners(points []point, level noise, detail float64) (corners []fit.Corner) {
	f := cornerFinder{points: points, level: level.position, detail: detail, cuts: make([]*kink, len(points))}
	bends := make([]float64, len(points))
	for _, side := range sides {
		reach := side / 2
		for i := 1; i+2 < len(points); i++ {
			bends[i] = f.bend(i, reach)
		}
		for i, bend := range bends {
			if bend > detail && bend >= slices.Max(bends[max(i-reach, 0):min(i+reach+1, len(bends))]) {
				f.try(i, side, nil)
			}
		}
	}
	for i := range f.cuts {
		f.followOn(i)
	}
	for i, k := range f.cuts {
		if k != nil {
			f.relocate(i)
		}
	}
	for _, k := range f.cuts {
		if k != nil {
			corners = append(corners, fit.Corner{Time: k.time})
		}
	}
	return corners
}

func byTime(a, b fit.Corner) int { return cmp.Compare(a.Time, b.Time) }

// bend is a quick measure of the change in velocity across step i, as a distance. It is zero where
// the change is small beside the speed.
func (f *cornerFinder) bend(i, reach int) float64 {
	a, b, c, d := &f.points[max(i-reach, 0)], &f.points[i], &f.points[i+1], &f.points[min(i+1+reach, len(f.points)-1)]
	if a.Time == b.Time || c.Time == d.Time {
		return 0
	}
	in, out := move(a, b).Scale(1/(b.Time-a.Time)), move(c, d).Scale(1/(d.Time-c.Time))
	if in.Dist(out) < 0.2*max(in.Len(), out.Len()) {
		return 0
	}
	return in.Dist(out) * (d.Time - a.Time) / 2
}

// load makes the regression's data the points around step i, up to the corners on either side. It
// returns the first and last step that have two points on each side.
func (f *cornerFinder) load(i, side int) (first, last int) {
	from, to := i, i+1
	for from > max(i+1-side, 0) && f.cuts[from-1] == nil {
		from--
	}
	for to < min(i+side, len(f.points)-1) && f.cuts[to] == nil {
		to++
	}
	f.reset()
	for j := from; j <= to; j++ {
		p := &f.points[j]
		d := move(&f.points[i], p)
		x := 2*(p.Time-f.points[from].Time)/(f.points[to].Time-f.points[from].Time) - 1
		f.add(x, motion.Vec3{X: d.X / f.level.X, Y: d.Y / f.level.Y, Z: d.Z / f.level.Z}, 1/square(p.spread))
	}
	return from + 1, to - 2
}

// best returns the kink that fits the loaded points best, among the steps from low to high.
func (f *cornerFinder) best(first, low, high int) kink {
	const perTerm = 10 // what a term must gain to be worth having
	best := kink{squares: math.Inf(1)}
	for step := low; step <= high; step++ {
		// The two sides share their acceleration, as in a bounce, unless it pays to give each its own.
		for terms := 4; terms <= 5 && (terms == 4 || min(step-first+2, len(f.x)-step+first-2) >= 4); terms++ {
			if k := f.kinkAt(step, step-first+1, terms); k.squares+perTerm*float64(terms) < best.squares+perTerm*float64(best.terms) {
				best = k
			}
		}
	}
	return best
}

// kinkAt fits a kink within a step, which starts at the loaded point with the given index.
func (f *cornerFinder) kinkAt(step, index, count int) kink {
	low, high := f.x[index], f.x[index+1]
	// With a leap allowed in the step, the sides meet where the change of velocity cancels it.
	c, _ := f.solve(count+1, func(x float64) terms {
		x -= (low + high) / 2
		if x < 0 {
			return terms{1, x, x * x}
		}
		return terms{1, x, x * x, x, 1, x * x}
	})
	u := min(max(0.5-c[4].Dot(c[3])/c[3].Dot(c[3])/(high-low), 0), 0.999)
	if math.IsNaN(u) {
		return kink{squares: math.Inf(1)}
	}
	c, squares := f.solve(count, func(x float64) terms {
		x -= low + u*(high-low)
		return terms{1, x, x * x, max(x, 0), square(max(x, 0))}
	})
	size := motion.Vec3{X: c[3].X * f.level.X, Y: c[3].Y * f.level.Y, Z: c[3].Z * f.level.Z}.Len()
	from, to := f.points[step].Time, f.points[step+1].Time
	return kink{
		step: step, time: from + u*(to-from), squares: squares, terms: count,
		abrupt: size > 2.5*f.detail && c[3].Len() > 1.2*min(c[2].Len(), c[2].Add(c[4]).Len()),
		change: c[3], share: c[3].Len() / max(c[1].Len(), c[1].Add(c[3]).Len()),
	}
}

// try adds a corner near step i if the samples show one. One that goes the same way as a bounce
// just before it need only beat a parabola.
func (f *cornerFinder) try(i, side int, bounce *kink) {
	const significant = 25 // a sum of squares that noise all but never adds
	if f.cuts[i] != nil {
		return
	}
	first, last := f.load(i, side)
	n := len(f.x)
	if n < 6 {
		return
	}
	rival, favour := 4, 0.0
	if bounce != nil {
		rival, favour = 3, 10
	}
	_, plain := f.solve(rival, powers)
	if !(plain > significant+2*float64(n-4)) {
		return
	}
	k := f.best(first, max(i-1-side/4, first), min(i+1+side/4, last))
	if bounce != nil && k.change.Unit().Dot(bounce.change.Unit()) < 0.8 {
		return
	}
	// Noise that drifts makes slight kinks, so one that is not sharp has to be beyond doubt.
	if bounce == nil && k.share < 0.9 && k.squares*10+10*significant > plain {
		return
	}
	_, smooth := f.solve(k.terms+1, powers)
	if k.abrupt && k.squares+significant < plain && k.squares < smooth+favour && k.squares < 6*float64(n-k.terms)+smooth/10 {
		f.cuts[k.step] = &k
	}
}

// followOn looks for the next of a series of ever quicker bounces, which fade into the noise.
func (f *cornerFinder) followOn(i int) {
	if f.cuts[i] == nil {
		return
	}
	length := 1
	for length <= i && length < 30 && f.cuts[i-length] == nil {
		length++
	}
	if length > i || f.cuts[i-length] == nil {
		return
	}
	for next := i + length*9/10; next > i+max(length/2, 2) && !slices.ContainsFunc(f.cuts[i+1:min(i+length+2, len(f.cuts))], found); next-- {
		if next < len(f.points)-2 {
			f.try(next, max((next-i)*3/4, 3), f.cuts[i])
		}
	}
}

func found(k *kink) bool { return k != nil }

// relocate fits a corner again, now that its neighbours are known and more samples can be trusted.
func (f *cornerFinder) relocate(i int) {
	old := f.cuts[i]
	f.cuts[i] = nil
	first, last := f.load(i, 8)
	k := f.best(first, max(i-1, first), min(i+1, last))
	if !(k.squares < 6*float64(len(f.x)-k.terms)) {
		k = *old
	}
	f.cuts[k.step] = &k
}

// withMarks adds the author's corners that fall among the points, in place of any found nearby.
func withMarks(corners []fit.Corner, marks []float64, points []point, interval float64) []fit.Corner {
	for _, t := range marks {
		if t > points[0].Time && t < points[len(points)-1].Time {
			corners = slices.DeleteFunc(corners, func(c fit.Corner) bool { return math.Abs(c.Time-t) < 2*interval })
			corners = append(corners, fit.Corner{Time: t, Marked: true})
		}
	}
	slices.SortFunc(corners, byTime)
	return corners
}

// after returns the index of the first point later than t.
func after(points []point, t float64) int {
	return sort.Search(len(points), func(i int) bool { return points[i].Time > t })
}
