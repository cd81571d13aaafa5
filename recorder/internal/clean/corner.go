package clean

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder/internal/fit"
)

// cornerFinder finds corners by comparing two least-squares models. There is a corner if two parabolas
// that meet at an angle fit the nearby samples much better than one smooth polynomial does.
//
// Step i is the interval between points i and i+1.
type cornerFinder struct {
	points []point
	// level is the noise along each axis.
	level  motion.Vec3
	detail float64
	// corners[i] is the corner within step i, or nil.
	corners []*cornerFit
	regression
}

// cornerFit is two parabolas that meet within a step, fitted to the samples around that step.
type cornerFit struct {
	step int
	time float64
	// squares is the sum of squared residuals in units of the noise. terms is the number of basis
	// functions.
	squares float64
	terms   int
	// abrupt is set if the change of velocity is large compared with both the detail and the
	// acceleration.
	abrupt bool
	// change is the change of velocity at the corner, and share is its size relative to the speed.
	change motion.Vec3
	share  float64
}

// windowSides are the numbers of samples tried on each side of a corner. Short windows find quick
// bounces, and long ones find slow turns in heavy noise.
var windowSides = []int{5, 3, 8, 16}

// findCorners returns the corners in order of time. The regression is slow, so it is tried only at the
// local maxima of a quick score.
func findCorners(points []point, level noise, detail float64) (corners []fit.Corner) {
	f := cornerFinder{points: points, level: level.position, detail: detail, corners: make([]*cornerFit, len(points))}
	scores := make([]float64, len(points))
	for _, side := range windowSides {
		reach := side / 2
		for i := 1; i+2 < len(points); i++ {
			scores[i] = f.cornerScore(i, reach)
		}
		for i, score := range scores {
			if score > detail && score >= slices.Max(scores[max(i-reach, 0):min(i+reach+1, len(scores))]) {
				f.try(i, side, nil)
			}
		}
	}
	for i := range f.corners {
		f.findNextBounce(i)
	}
	for i, k := range f.corners {
		if k != nil {
			f.refit(i)
		}
	}
	for _, k := range f.corners {
		if k != nil {
			corners = append(corners, fit.Corner{Time: k.time})
		}
	}
	return corners
}

func byTime(a, b fit.Corner) int { return cmp.Compare(a.Time, b.Time) }

// cornerScore is a quick estimate of the change in velocity across step i, expressed as a distance. It is
// zero if the change is small compared with the speed.
func (f *cornerFinder) cornerScore(i, reach int) float64 {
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

// load fills the regression with the points around step i, stopping at any known corner. Times are scaled
// to run from -1 to 1, and positions to units of the noise. It returns the first and the last step that
// have two loaded points on each side.
func (f *cornerFinder) load(i, side int) (first, last int) {
	from, to := i, i+1
	for from > max(i+1-side, 0) && f.corners[from-1] == nil {
		from--
	}
	for to < min(i+side, len(f.points)-1) && f.corners[to] == nil {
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

// best returns the corner that fits the loaded points best, among the steps from low to high. first is
// the step that load returned.
func (f *cornerFinder) best(first, low, high int) cornerFit {
	const perTerm = 10 // an extra term must lower the sum of squares by this much
	best := cornerFit{squares: math.Inf(1)}
	for step := low; step <= high; step++ {
		// With four terms both sides have the same acceleration, as in a bounce. A fifth gives each side
		// its own, and needs four points on each side.
		for terms := 4; terms <= 5 && (terms == 4 || min(step-first+2, len(f.x)-step+first-2) >= 4); terms++ {
			if k := f.fitCorner(step, step-first+1, terms); k.squares+perTerm*float64(terms) < best.squares+perTerm*float64(best.terms) {
				best = k
			}
		}
	}
	return best
}

// fitCorner fits a corner with count terms within a step. index is the loaded point at which the step
// starts.
func (f *cornerFinder) fitCorner(step, index, count int) cornerFit {
	low, high := f.x[index], f.x[index+1]
	// First let the position jump in the middle of the step. The corner is at the fraction u of the step
	// where the change of velocity cancels that jump. Then fit again with the corner there and no jump.
	c, _ := f.solve(count+1, func(x float64) terms {
		x -= (low + high) / 2
		if x < 0 {
			return terms{1, x, x * x}
		}
		return terms{1, x, x * x, x, 1, x * x}
	})
	u := min(max(0.5-c[4].Dot(c[3])/c[3].Dot(c[3])/(high-low), 0), 0.999)
	if math.IsNaN(u) {
		return cornerFit{squares: math.Inf(1)}
	}
	c, squares := f.solve(count, func(x float64) terms {
		x -= low + u*(high-low)
		return terms{1, x, x * x, max(x, 0), square(max(x, 0))}
	})
	size := motion.Vec3{X: c[3].X * f.level.X, Y: c[3].Y * f.level.Y, Z: c[3].Z * f.level.Z}.Len()
	from, to := f.points[step].Time, f.points[step+1].Time
	return cornerFit{
		step: step, time: from + u*(to-from), squares: squares, terms: count,
		abrupt: size > 2.5*f.detail && c[3].Len() > 1.2*min(c[2].Len(), c[2].Add(c[4]).Len()),
		change: c[3], share: c[3].Len() / max(c[1].Len(), c[1].Add(c[3]).Len()),
	}
}

// try adds a corner near step i if the samples show one. bounce is the corner before it in a series of
// bounces, or nil. A corner in the same direction as that bounce needs less evidence: it only has to fit
// better than a parabola, not better than a cubic.
func (f *cornerFinder) try(i, side int, bounce *cornerFit) {
	const significant = 25 // noise alone almost never adds this much to a sum of squares
	if f.corners[i] != nil {
		return
	}
	first, last := f.load(i, side)
	n := len(f.x)
	if n < 6 {
		return
	}
	baselineTerms, allowance := 4, 0.0
	if bounce != nil {
		baselineTerms, allowance = 3, 10
	}
	_, baseline := f.solve(baselineTerms, powers)
	if !(baseline > significant+2*float64(n-4)) {
		return
	}
	k := f.best(first, max(i-1-side/4, first), min(i+1+side/4, last))
	if bounce != nil && k.change.Unit().Dot(bounce.change.Unit()) < 0.8 {
		return
	}
	// Drifting noise looks like shallow corners, so a corner that is not sharp must fit ten times better
	// than the baseline.
	if bounce == nil && k.share < 0.9 && k.squares*10+10*significant > baseline {
		return
	}
	_, smooth := f.solve(k.terms+1, powers)
	if k.abrupt && k.squares+significant < baseline && k.squares < smooth+allowance && k.squares < 6*float64(n-k.terms)+smooth/10 {
		f.corners[k.step] = &k
	}
}

// findNextBounce looks for the bounce after the corner at step i, if another corner came shortly before.
// Bounces get smaller and quicker until the noise hides them, so the next is expected after 50% to 90% of
// the last interval.
func (f *cornerFinder) findNextBounce(i int) {
	if f.corners[i] == nil {
		return
	}
	length := 1
	for length <= i && length < 30 && f.corners[i-length] == nil {
		length++
	}
	if length > i || f.corners[i-length] == nil {
		return
	}
	for next := i + length*9/10; next > i+max(length/2, 2) && !slices.ContainsFunc(f.corners[i+1:min(i+length+2, len(f.corners))], isCorner); next-- {
		if next < len(f.points)-2 {
			f.try(next, max((next-i)*3/4, 3), f.corners[i])
		}
	}
}

func isCorner(k *cornerFit) bool { return k != nil }

// refit fits a corner again, now that its neighbours are known and the window can safely be longer.
func (f *cornerFinder) refit(i int) {
	old := f.corners[i]
	f.corners[i] = nil
	first, last := f.load(i, 8)
	k := f.best(first, max(i-1, first), min(i+1, last))
	if !(k.squares < 6*float64(len(f.x)-k.terms)) {
		k = *old
	}
	f.corners[k.step] = &k
}

// withMarks adds the author's corners that lie within the points' times. Each replaces any corner that
// was found within two samples of it.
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
