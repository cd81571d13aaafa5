// Package track codes how the points of a surface move over a run of frames, on a grid of integers. Each
// point has a fitted rule that predicts it from its neighbours and its own past, and only the error of that
// prediction is stored.
//
// It may import motion, internal/format and the other packages of internal/content. Start with [Track] and
// the type rule, and then read [Fit].
package track

import (
	"math/bits"

	"github.com/kiseki-mr/kiseki/internal/content/mesh/rangecode"
)

// Point is a position on the grid.
type Point = [3]int32

// Track writes or reads the frames of one set of points. Call [Track.Start] once. Then, for each block,
// call [Track.Base] for its first frame and [Track.Next] for each further frame.
type Track struct {
	graph  *Graph
	rules  []rule
	step   int     // the quantisation step of errors, in grid units
	source *Source // nil in a reader

	points, first  []Point // the current and the first frame, by rank
	residuals      [][3]history
	firstResiduals [][3]history
	levels         [][3]int32 // the running mean of each error's size, times 16
	warmUpLevels   [3]int32   // the same, shared by points whose filters still lack frames
	contexts       []uint8    // how large each point's last errors were for their levels
	models         [2][levelClasses][contextClasses]rangecode.Number
	// frame counts from the start of the run, and age from the base frame of the block.
	frame, age int
}

const (
	// These are the numbers of classes by which codeErrors chooses a model.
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

// Base codes the first frame of a block. It depends only on the run's first frame, so a reader can seek to
// any block.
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

// Next codes the frame after the current one.
func (t *Track) Next(c *rangecode.Coder) {
	t.frame++
	t.age++
	t.code(c)
}

// Points returns the current frame, indexed by point.
func (t *Track) Points() []Point {
	points := make([]Point, len(t.points))
	for rank, p := range t.graph.order {
		points[p] = t.points[rank]
	}
	return points
}

// code writes or reads the current frame.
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

// sum evaluates the rule's weighted sum. As in predict, the float64 conversions prevent fused multiply-add.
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

// codeErrors writes or reads a point's three errors. The model of each is chosen by its level, which is the
// running mean of its size, and by a context that says whether the errors just before it were larger than
// their levels. The context starts from that of the point's anchor.
//
// Until a point's filter has enough frames, its errors are larger than usual. All such points share
// separate levels and models.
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

// classify maps a level to its class, with two classes to an octave. Above a mean error of 2, it also
// returns a number of low bits to store raw, so that a number of any size takes about two binary decisions.
func classify(level int32) (class, shift int) {
	octave := bits.Len32(uint32(level + 2))
	class = 2*octave - 4 + int(level+2)>>(octave-2)&1
	if class < levelClasses-4 {
		return class, 0
	}
	shift = octave - 5
	return levelClasses - 4 + class&1 + 2*min(shift-1, 1), shift
}
