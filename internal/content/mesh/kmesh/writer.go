package kmesh

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/content/mesh/obj"
	"github.com/kiseki-mr/kiseki/internal/content/mesh/rangecode"
)

// A run ends after runFrames frames, or once its frames hold more than runVectors vectors. That limits the
// memory that packing needs, and lets the rules be fitted again as the motion changes.
const (
	runFrames  = 300
	runVectors = 1 << 23
)

// Writer packs frames one after another.
type Writer struct {
	// The caller sets all of Header except Low and High, which Add computes.
	Header
	// RestNormals is true if the frames' normals belong to the rest pose, as with a cache. They are then
	// used only to find the hard edges.
	RestNormals bool

	runs []run
	// frames holds the run that is being collected, and vectors counts its positions and normals.
	frames  []*obj.Frame
	vectors int
	// bounded is true once Low and High have been set.
	bounded bool
	first   *obj.Frame
	// longestMove is the largest distance between two consecutive frames.
	longestMove float64
}

// Add appends a frame. The Writer keeps f, and may change it.
func (w *Writer) Add(f *obj.Frame) error {
	if most := max(len(f.Positions), len(f.UVs), len(f.Normals)); most > MaxVertices || len(f.Vertex) > MaxCorners {
		return fmt.Errorf("%d vertices and %d corners are too many: simplify it to %d and %d", most, len(f.Vertex), MaxVertices, MaxCorners)
	}
	if w.first == nil {
		w.first = f
	} else {
		last := w.frames[len(w.frames)-1]
		blends := last.SameFaces(f)
		if blends {
			w.longestMove = max(w.longestMove, distance(last, f))
		}
		if !last.SameSurface(f) || len(w.frames) == runFrames || w.vectors > runVectors {
			if err := w.flush(blends); err != nil {
				return err
			}
		} else { // share the equal slices, to save memory
			f.Sizes, f.Vertex, f.UV, f.UVs, f.Statements = last.Sizes, last.Vertex, last.UV, last.UVs, last.Statements
			if slices.Equal(f.Normal, last.Normal) {
				f.Normal = last.Normal
			}
		}
	}
	for _, p := range f.Positions {
		if !w.bounded {
			w.Low, w.High, w.bounded = p, p, true
		}
		for axis, x := range p {
			w.Low[axis], w.High[axis] = min(w.Low[axis], x), max(w.High[axis], x)
		}
	}
	w.frames, w.vectors = append(w.frames, f), w.vectors+len(f.Positions)+len(f.Normals)
	return nil
}

// Bytes ends the animation and returns the file.
func (w *Writer) Bytes() ([]byte, error) {
	if !w.bounded {
		return nil, errors.New("no frame has any vertices: export it again, with the object selected")
	}
	// The end blends into the start only if the motion is a cycle, which shows in a small distance between
	// them. In any other motion the mesh would sweep across the gap, so it jumps instead.
	last := w.frames[len(w.frames)-1]
	if err := w.flush(last.SameFaces(w.first) && distance(last, w.first) <= 1.5*w.longestMove); err != nil {
		return nil, err
	}
	return assemble(w.Header, w.runs), nil
}

// distance returns the root mean square distance between the corresponding vertices of two frames.
func distance(a, b *obj.Frame) float64 {
	squares := 0.0
	for i, p := range a.Positions {
		for axis, x := range b.Positions[i] {
			squares += (x - p[axis]) * (x - p[axis])
		}
	}
	return math.Sqrt(squares / float64(max(len(a.Positions), 1)))
}

// flush codes the collected frames as one run.
func (w *Writer) flush(blends bool) error {
	s, e := w.prepareRun()
	r, block := run{frames: len(w.frames), blends: blends}, int(w.Block)
	head, tail := rangecode.NewWriter(), rangecode.NewWriter()
	s.code(head, block)
	if head.Err() == nil {
		e.start(tail, s)
	}
	if head.Err() != nil || tail.Err() != nil {
		return errors.New("the frames hold more normals or text than a packed mesh can: simplify them")
	}
	for base := 0; base < r.frames; base += block {
		c := rangecode.NewWriter()
		for frame := base; frame < min(base+block, r.frames); frame++ {
			if frame == base {
				s.positions.track.Base(c, frame)
			} else {
				s.positions.track.Next(c)
			}
			e.frame(tail, s, frame)
		}
		r.blocks = append(r.blocks, appendChecksum(c.Bytes()))
	}
	r.shape, r.extras = appendChecksum(head.Bytes()), appendChecksum(tail.Bytes())
	w.runs, w.frames, w.vectors = append(w.runs, r), nil, 0
	return nil
}

// prepareRun builds the shape and the extras of the collected frames.
func (w *Writer) prepareRun() (*shape, *extras) {
	first := w.frames[0]
	var positions [][][3]float64
	for _, f := range w.frames {
		positions = append(positions, f.Positions)
	}
	s := &shape{positions: newLayer(positions, w.Tolerance), sizes: first.Sizes, corners: first.Vertex}
	e := &extras{statements: first.Statements, uvs: attribute{newLayer([][][3]float64{first.UVs}, 0), first.UV}}
	if slices.ContainsFunc(w.frames, func(f *obj.Frame) bool { return len(f.Normals) > 0 }) {
		e.normals, e.normalsMode = normalsOf(w.frames), storedNormals
		if w.Tolerance > 0 || w.RestNormals {
			e.normalsMode = computedNormals
		}
	}
	var creases []int32
	s.group(func(corner int) int32 {
		if first.Normal[corner] >= 0 {
			return e.normals.pointOf[e.normals.index[corner]]
		}
		if creases == nil {
			creases = s.creaseLabels(w.frames)
		}
		return -1 - creases[corner]
	})
	return s, e
}
