package kmesh

import (
	"slices"

	"github.com/kiseki-mr/kiseki/internal/content/mesh/obj"
	"github.com/kiseki-mr/kiseki/internal/content/mesh/rangecode"
)

// These modes say how a run keeps the source's normals.
const (
	noNormals       = iota
	storedNormals   // they are stored in the file
	computedNormals // they are computed from the decoded positions
)

// maxText limits the total size of a frame's statements, in bytes.
const maxText = 1 << 26

// extras is the part of a run that only unpacking needs: statements, texture coordinates, normals, and the
// digits of the positions that are finer than the grid. It is one stream, which must be read in order from
// the run's first frame.
type extras struct {
	statements   []obj.Statement
	uvs, normals attribute
	normalsMode  int
	uvValues     [][3]float64
}

// start writes or reads the data that all frames of the run share.
func (e *extras) start(c *rangecode.Coder, s *shape) {
	e.codeStatements(c, len(s.sizes))
	e.uvs.start(c, s)
	if c.Err() != nil {
		return
	}
	e.uvValues = e.uvs.codeRemainders(c, 0)
	e.normalsMode = c.Below(new(rangecode.Number), e.normalsMode, computedNormals+1)
	if e.normalsMode == storedNormals {
		e.normals.start(c, s)
	}
}

// frame writes or reads the extras of one frame, and returns the complete frame. The shape's track must
// already hold that frame's positions.
func (e *extras) frame(c *rangecode.Coder, s *shape, frame int) *obj.Frame {
	f := &obj.Frame{
		Positions: s.positions.codeRemainders(c, frame), UVs: e.uvValues, Statements: e.statements,
		Sizes: s.sizes, Vertex: s.corners, UV: e.uvs.index,
	}
	switch {
	case e.normalsMode == storedNormals:
		if frame > 0 {
			e.normals.track.Next(c)
		}
		f.Normals, f.Normal = e.normals.codeRemainders(c, frame), e.normals.index
	case c.Writing():
	case e.normalsMode == computedNormals:
		f.Normals, f.Normal = s.normals(f.Positions)
	default:
		f.Normal = slices.Repeat([]int32{-1}, len(s.corners))
	}
	return f
}

func (e *extras) places(s *shape) obj.Places {
	places := obj.Places{Position: s.positions.Places(), UV: e.uvs.Places(), Normal: 4}
	if e.normalsMode == storedNormals {
		places.Normal = e.normals.Places()
	}
	return places
}

// codeStatements writes or reads the statements. Each byte of text is coded with the previous byte as its
// context.
func (e *extras) codeStatements(c *rangecode.Coder, faces int) {
	var gaps, lengths rangecode.Number
	var letters *[256][256]rangecode.Model
	var statements []obj.Statement
	count, face, room := c.Uint(new(rangecode.Number), len(e.statements)), 0, maxText
	for i := 0; i < count && c.Err() == nil; i++ {
		if letters == nil {
			letters = new([256][256]rangecode.Model)
		}
		given := atOrZero(e.statements, i)
		face += c.Below(&gaps, given.Face-face, faces-face+1)
		text := make([]byte, c.Below(&lengths, len(given.Text), room))
		room -= len(text) + 16
		copy(text, given.Text)
		for j, before := 0, byte(0); j < len(text) && c.Err() == nil; j++ {
			node := 1
			for bit := 7; bit >= 0; bit-- {
				one := c.Bit(&letters[before][node], text[j]>>bit&1 == 1)
				node *= 2
				if one {
					node++
				}
			}
			text[j], before = byte(node), byte(node)
		}
		statements = append(statements, obj.Statement{Face: face, Text: string(text)})
	}
	e.statements = statements
}
