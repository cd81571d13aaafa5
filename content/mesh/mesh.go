// Package mesh packs and plays meshes whose vertices move from frame to frame, such as cloth or a baked
// character. docs/meshes.md describes the method and the file format.
//
// It may import motion, internal/content and internal/format. Start with [Pack] to write a file, and with
// [Open] to read one.
package mesh

import (
	"github.com/kiseki-mr/kiseki/internal/content/mesh/kmesh"
	"github.com/kiseki-mr/kiseki/internal/content/mesh/obj"
	"github.com/kiseki-mr/kiseki/motion"
)

// Animation decodes a packed mesh. It is not safe for concurrent use.
type Animation struct {
	reader *kmesh.Reader
}

// Frame is the mesh at one moment.
type Frame struct {
	// Positions is in metres, and in the order of the source's vertices.
	Positions []motion.Vec3
	// Faces lists the vertices of each polygon, counted from 0.
	Faces [][]int
}

// Open reads the index of a packed mesh. The Animation keeps data, and decodes frames on demand.
func Open(data []byte) (*Animation, error) {
	reader, err := kmesh.NewReader(data)
	if err != nil {
		return nil, err
	}
	return &Animation{reader}, nil
}

// Frames returns the number of frames.
func (a *Animation) Frames() int { return a.reader.Frames }

// Rate returns the frame rate, in frames a second.
func (a *Animation) Rate() float64 { return a.reader.Rate }

// Duration returns the length in seconds. The last frame lasts as long as any other.
func (a *Animation) Duration() float64 { return float64(a.reader.Frames) / a.reader.Rate }

// Frame decodes the frame with the given index, counted from 0, as a viewer would. It decodes at most one
// block of frames, and only one frame if the previous call asked for the frame before.
func (a *Animation) Frame(index int) (Frame, error) {
	f, err := a.reader.Frame(index)
	if err != nil {
		return Frame{}, err
	}
	frame := Frame{make([]motion.Vec3, len(f.Positions)), make([][]int, len(f.Sizes))}
	for i, p := range f.Positions {
		frame.Positions[i] = motion.Vec3{X: p[0], Y: p[1], Z: p[2]}.Scale(a.reader.Scale)
	}
	corners := make([]int, len(f.Vertex))
	for i, vertex := range f.Vertex {
		corners[i] = int(vertex)
	}
	for i, size := range f.Sizes {
		frame.Faces[i], corners = corners[:size:size], corners[size:]
	}
	return frame, nil
}

// Unpack calls write with each frame in turn as an OBJ file, in the source's units. The text is valid only
// during that call, and write must not use the Animation.
func (a *Animation) Unpack(write func(index int, text []byte) error) error {
	var text []byte
	return a.reader.Each(func(index int, f *obj.Frame, places obj.Places) error {
		text = f.Append(text[:0], places)
		return write(index, text)
	})
}
