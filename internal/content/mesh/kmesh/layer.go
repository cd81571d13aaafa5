package kmesh

import (
	"math"

	"github.com/kiseki-mr/kiseki/internal/content/mesh/precision"
	"github.com/kiseki-mr/kiseki/internal/content/mesh/rangecode"
	"github.com/kiseki-mr/kiseki/internal/content/mesh/track"
)

// layer is one list of vectors over a run's frames: positions, texture coordinates or normals. An entry is
// an element of that list. Entries that are equal in every frame are welded into one point, which is stored
// once.
type layer struct {
	pointOf []int32 // the point of each entry
	points  int
	precision.Remainders
	track *track.Track

	// Only a writer has these: the entries of each frame, the first entry of each point, and the tolerance.
	frames    [][][3]float64
	entryOf   []int32
	tolerance float64

	exact [][3]float64 // each point's value from the last call of codeRemainders
}

// newLayer returns a layer to write. The layer is lossless if the tolerance is zero, or if the source's own
// precision is already coarser than the tolerance.
func newLayer(frames [][][3]float64, tolerance float64) *layer {
	l := &layer{frames: frames}
	l.pointOf, l.entryOf = weld(len(frames[0]), len(frames), func(entry, frame int) [3]float64 { return frames[frame][entry] })
	l.points = len(l.entryOf)
	largest := 0.0
	l.Format = precision.Detect(func(yield func(float64) bool) {
		for _, frame := range frames {
			for _, entry := range l.entryOf {
				for _, x := range frame[entry] {
					largest = max(largest, math.Abs(x))
					if !yield(x) {
						return
					}
				}
			}
		}
	})
	if tolerance > 0 {
		if coarse, ok := precision.Within(tolerance, largest, l.Format); ok {
			l.Format, l.tolerance = coarse, tolerance
		}
	}
	return l
}

// weld merges the entries that are equal in every frame into points, numbered in order of appearance. It
// returns the point of each entry, and the first entry of each point. It works by partition refinement:
// each frame splits the points whose entries differ in that frame.
func weld(entries, frames int, value func(entry, frame int) [3]float64) (pointOf, entryOf []int32) {
	type key struct {
		point int32
		value [3]float64
	}
	pointOf = make([]int32, entries)
	points := map[key]int32{}
	for frame := 0; frame < frames && len(entryOf) < entries; frame++ {
		differs := frame == 0
		for entry := 0; entry < entries && !differs; entry++ {
			differs = value(entry, frame) != value(int(entryOf[pointOf[entry]]), frame)
		}
		if !differs {
			continue
		}
		clear(points)
		entryOf = entryOf[:0]
		for entry := range pointOf {
			k := key{pointOf[entry], value(entry, frame)}
			point, seen := points[k]
			if !seen {
				point, entryOf = int32(len(entryOf)), append(entryOf, int32(entry))
				points[k] = point
			}
			pointOf[entry] = point
		}
	}
	return pointOf, entryOf
}

// codePoints writes or reads the format, and the point of each entry.
func (l *layer) codePoints(c *rangecode.Coder) {
	l.CodeFormat(c)
	var repeats [4]rangecode.Model
	var backs rangecode.Number
	var pointOf []int32
	l.points = 0
	count, context := c.Below(new(rangecode.Number), len(l.pointOf), MaxVertices+1), 0
	for entry := 0; entry < count && c.Err() == nil; entry++ {
		point := l.points
		repeated := c.Bit(&repeats[context], int(atOrZero(l.pointOf, entry)) < point)
		context = context << 1 & 3
		if repeated {
			point -= 1 + c.Below(&backs, point-1-int(atOrZero(l.pointOf, entry)), point)
			context++
		} else {
			l.points++
		}
		pointOf = append(pointOf, int32(point))
	}
	l.pointOf = pointOf
}

// start writes or reads the rules and the first frame, given the edges between points.
func (l *layer) start(c *rangecode.Coder, edges [][2]int32, block int) {
	graph := track.NewGraph(l.points, edges)
	if c.Writing() {
		l.track = track.Fit(graph, l.source(block))
	} else {
		l.track = track.New(graph)
	}
	l.track.Start(c)
	l.exact = make([][3]float64, l.points)
}

// source converts the layer's frames to the path of each point on the grid.
func (l *layer) source(block int) *track.Source {
	// The margin of 0.1% leaves room for a viewer's rounding to 32-bit floats, except at the tightest
	// tolerances.
	s := &track.Source{Tolerance: l.ToGrid(l.tolerance) * 0.999, Block: block}
	for _, entry := range l.entryOf {
		path := make([][3]float64, len(l.frames))
		for i, frame := range l.frames {
			for axis, x := range frame[entry] {
				path[i][axis] = l.ToGrid(x)
				if l.tolerance == 0 {
					path[i][axis] = math.Round(path[i][axis])
				}
			}
		}
		s.Paths = append(s.Paths, path)
	}
	return s
}

// codeRemainders writes or reads the digits of the track's current frame that are finer than the grid. It
// returns the full value of each entry.
func (l *layer) codeRemainders(c *rangecode.Coder, frame int) [][3]float64 {
	for point, steps := range l.track.Points() {
		for axis, n := range steps {
			value := l.FromGrid(float64(n))
			if c.Writing() && l.tolerance == 0 {
				value = l.frames[frame][l.entryOf[point]][axis]
			}
			l.exact[point][axis] = l.CodeValue(c, value, n, l.exact[point][axis])
		}
	}
	entries := make([][3]float64, len(l.pointOf))
	for entry, point := range l.pointOf {
		entries[entry] = l.exact[point]
	}
	return entries
}
