// Package track codes how the points of a surface move over a run of frames, on a grid of whole
// numbers. Each point is predicted from its neighbours and its past by a rule that was fitted to
// it, and only the error of that prediction is stored.
package track

import (
	"math/bits"

	"github.com/kiseki-mr/kiseki/internal/content/mesh/rangecode"
)

// Point is a place on the grid.
type Point = [3]int32

// Track writes or reads the frames of one set of points: first [Track.Start], and then, for each
// block, [Track.Base] and [Track.Next] for each further frame.
type Track struct {
	graph  *Graph
	rules  []rule
	step   int     // of a stored error, in grid units
	source *Source // nil in a reader

	points, first  []Point // by rank
	residuals      [][3]history
	firstResiduals [][3]history
	levels         [][3]int32 // the running mean of each error's size, times 16
	warmUpLevels   [3]int32   // the same, for all points whose filters still lack frames
	contexts       []uint8    // how each point's last error compared with its level
	models         [2][levelClasses][contextClasses]rangecode.Number
	frame, age     int
}

const (
	levelClasses   = 12
	contextClasses = 6
)

// New returns a Track that reads.
func New(g *Graph) *Track {
	n := len(g.order)
	return &Track{
		graph: g, rules: make([]rule, n), points: make([]Point, n),
		residuals: make([][3]history, n), levels: make([][3]int32, n), contexts: make([]uint8, n),
	}
}

// Start codes the rules and the first frame.
func (t *Track) Start(c *rangecode.Coder) {
	t.step = c.Below(new(rangecode.Number), t.step, 1<<16)
	var models ruleModels
	find := t.graph.finder()
	for rank := range t.rules {
		r := &t.rules[rank]
		models.code(c, r)
		if !c.Writing() {
			near := find.earlier(int32(rank), r.candidatesNeeded())
			if !c.Require(len(near) == r.candidatesNeeded()) {
				return
			}
			r.bind(near)
		}
	}
	t.resetLevels()
	t.code(c)
	t.first, t.firstResiduals = append([]Point(nil), t.points...), append([][3]history(nil), t.residuals...)
}

// Base codes the frame with which a block starts. It depends on the first frame alone.
func (t *Track) Base(c *rangecode.Coder, frame int) {
	t.frame, t.age = frame, 0
	t.resetLevels()
	copy(t.residuals, t.firstResiduals)
	if frame == 0 {
		copy(t.points, t.first)
	} else {
		t.code(c)
	}
}

func (t *Track) resetLevels() {
	t.warmUpLevels = [3]int32{}
	clear(t.models[:])
	for rank := range t.rules {
		level := int32(1)<<t.rules[rank].level - 1
		t.levels[rank] = [3]int32{level, level, level}
	}
}

// Next codes the frame after the present one.
func (t *Track) Next(c *rangecode.Coder) {
	t.frame++
	t.age++
	t.code(c)
}

// Points returns the present frame.
func (t *Track) Points() []Point {
	points := make([]Point, len(t.points))
	for rank, p := range t.graph.order {
		points[p] = t.points[rank]
	}
	return points
}

func (t *Track) code(c *rangecode.Coder) {
	var taps [len(filters)][3]float64
	for i := range taps {
		taps[i] = filterAt(i, t.age)
	}
	for rank := range t.rules {
		r, residual := &t.rules[rank], &t.residuals[rank]
		sum := r.sum(t.points)
		var guess, errs Point
		for axis := range guess {
			guess[axis] = residual[axis].predict(sum[axis], &taps[r.filter])
		}
		if c.Writing() {
			errs = t.source.correct(t.source.Paths[t.graph.order[rank]][t.frame], guess)
		}
		errs = t.codeErrors(c, rank, errs)
		for axis := range guess {
			t.points[rank][axis] = guess[axis] + errs[axis]*int32(t.step)
			residual[axis].push(float64(t.points[rank][axis]) - sum[axis])
		}
	}
}

func (r *rule) sum(points []Point) (sum [3]float64) {
	if r.anchor < 0 {
		return sum
	}
	a := points[r.anchor]
	x, y, z := float64(a[0]), float64(a[1]), float64(a[2])
	for _, t := range r.terms {
		p := &points[t.rank]
		x += float64(t.weight * float64(p[0]-a[0]))
		y += float64(t.weight * float64(p[1]-a[1]))
		z += float64(t.weight * float64(p[2]-a[2]))
	}
	return [3]float64{x, y, z}
}

// codeErrors codes each error in the light of its usual size, and of how unusual the one before it
// was. Until its filter has the frames that it needs, a point's errors are larger than usual, and
// are compared with those of the other such points.
func (t *Track) codeErrors(c *rangecode.Coder, rank int, errs Point) Point {
	r := &t.rules[rank]
	levels, models, context := &t.levels[rank], &t.models[0], 0
	if t.age < warmUpFrames[r.filter] {
		levels, models = &t.warmUpLevels, &t.models[1]
	}
	if r.anchor >= 0 {
		context = int(t.contexts[r.anchor])
	}
	for axis, level := range levels {
		class, shift := classify(level)
		errs[axis] = int32(c.Int(&models[class][context], int(errs[axis]), shift))
		size := min(max(errs[axis], -errs[axis]), 1<<24) << 4
		levels[axis] += (size - level) >> 3
		mark := 0
		switch {
		case size > 3*level:
			mark = 13
		case 2*size > 3*level:
			mark = 7
		case 2*size > level:
			mark = 5
		}
		context = min((context+mark)/3, contextClasses-1)
	}
	t.contexts[rank] = uint8(context)
	return errs
}

// classify sorts a level into half octaves. Above a mean error of 2, low bits are sent raw, so
// that a number takes about two decisions whatever its size.
func classify(level int32) (class, shift int) {
	octave := bits.Len32(uint32(level + 2))
	class = 2*octave - 4 + int(level+2)>>(octave-2)&1
	if class < levelClasses-4 {
		return class, 0
	}
	shift = octave - 5
	return levelClasses - 4 + class&1 + 2*min(shift-1, 1), shift
}
