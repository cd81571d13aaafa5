package kmesh

import (
	"fmt"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/content/mesh/obj"
	"github.com/kiseki-mr/kiseki/internal/content/mesh/rangecode"
)

// Reader decodes a packed mesh. It remembers its position, so reading frames in order is fastest.
type Reader struct {
	Header
	// Frames is the number of frames, and Decoded how many have been decoded so far.
	Frames, Decoded int

	runs   []run
	starts []int // the first frame of each run

	// These fields are the current position.
	run   int
	shape *shape // the current run's shape, or nil
	block *rangecode.Coder
	frame int // within the run; -1 for none
}

// NewReader reads a file's index.
func NewReader(data []byte) (*Reader, error) {
	h, runs, err := parseFile(data)
	if err != nil {
		return nil, err
	}
	r := &Reader{Header: h, runs: runs}
	for _, run := range runs {
		r.starts, r.Frames = append(r.starts, r.Frames), r.Frames+run.frames
	}
	return r, nil
}

func open(chunk []byte) *rangecode.Coder {
	// A damaged chunk gives nil, which the Coder then reports as an error.
	data, _ := verifyChecksum(chunk)
	return rangecode.NewReader(data)
}

// seek decodes up to the given frame. It continues from the current frame if it can, and otherwise starts
// at the base frame of the block.
func (r *Reader) seek(frame int) error {
	if frame < 0 || frame >= r.Frames {
		return fmt.Errorf("there is no frame %d: they run from 0 to %d", frame, r.Frames-1)
	}
	run, found := slices.BinarySearch(r.starts, frame)
	if !found {
		run--
	}
	if r.shape == nil || run != r.run {
		r.shape, r.block, r.run, r.frame = &shape{positions: &layer{}}, open(r.runs[run].shape), run, -1
		r.shape.code(r.block, int(r.Block))
	}
	goal, track := frame-r.starts[run], r.shape.positions.track
	if base := goal - goal%int(r.Block); r.block.Err() == nil && (r.frame < base || r.frame > goal) {
		r.block, r.frame = open(r.runs[run].blocks[base/int(r.Block)]), base
		track.Base(r.block, base)
		r.Decoded++
	}
	for ; r.frame < goal && r.block.Err() == nil; r.frame++ {
		track.Next(r.block)
		r.Decoded++
	}
	if r.block.Err() != nil {
		r.shape = nil
		return fmt.Errorf("frame %d: %w", frame, errDamaged)
	}
	return nil
}

// Frame returns a frame as a viewer decodes it: its faces, and its positions rounded to the grid.
func (r *Reader) Frame(frame int) (*obj.Frame, error) {
	if err := r.seek(frame); err != nil {
		return nil, err
	}
	l := r.shape.positions
	f := &obj.Frame{Positions: make([][3]float64, len(l.pointOf)), Sizes: r.shape.sizes, Vertex: r.shape.corners}
	points := l.track.Points()
	for vertex, point := range l.pointOf {
		for axis, steps := range points[point] {
			f.Positions[vertex][axis] = l.FromGrid(float64(steps))
		}
	}
	return f, nil
}

// Each calls visit with every complete frame, extras included, and the number of decimal places to write it
// with.
func (r *Reader) Each(visit func(frame int, f *obj.Frame, places obj.Places) error) error {
	r.shape = nil // the remainders' adaptive models must start from their initial state
	for i, run := range r.runs {
		var e extras
		c := open(run.extras)
		for frame := range run.frames {
			if err := r.seek(r.starts[i] + frame); err != nil {
				return err
			}
			if frame == 0 {
				e.start(c, r.shape)
			}
			var f *obj.Frame
			if c.Err() == nil {
				f = e.frame(c, r.shape, frame)
			}
			if c.Err() != nil {
				return fmt.Errorf("frame %d: %w", r.starts[i]+frame, errDamaged)
			}
			if err := visit(r.starts[i]+frame, f, e.places(r.shape)); err != nil {
				return err
			}
		}
	}
	return nil
}
