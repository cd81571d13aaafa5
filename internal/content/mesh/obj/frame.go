// Package obj reads and writes Wavefront OBJ frames, and reads the PC2 and MDD caches that animate them.
//
// It may import motion, internal/format and the other packages of internal/content. Start with [Frame] and
// [Parse].
package obj

import (
	"slices"
	"strconv"
	"strings"
)

// Frame is one OBJ file.
type Frame struct {
	Positions, UVs, Normals [][3]float64
	// Sizes is the number of corners of each face.
	Sizes []int32
	// Vertex, UV and Normal hold an index for each corner, counted from 0. In UV and Normal, -1 means none.
	Vertex, UV, Normal []int32
	Statements         []Statement
}

// Statement is a line that is kept as text, such as "usemtl skin".
type Statement struct {
	Face int // how many faces come before it
	Text string
}

// SameFaces reports whether the frames have the same number of vertices and the same faces.
func (f *Frame) SameFaces(g *Frame) bool {
	return len(f.Positions) == len(g.Positions) && slices.Equal(f.Sizes, g.Sizes) && slices.Equal(f.Vertex, g.Vertex)
}

// SameSurface reports whether the frames differ only in their positions, their normals, and the names of
// objects, groups and material files. Blender renumbers the normals in each frame, and names often include
// the frame's number.
func (f *Frame) SameSurface(g *Frame) bool {
	return f.SameFaces(g) && slices.Equal(f.UV, g.UV) && slices.Equal(f.UVs, g.UVs) &&
		slices.EqualFunc(f.Normal, g.Normal, func(a, b int32) bool { return (a < 0) == (b < 0) }) &&
		slices.EqualFunc(f.Statements, g.Statements, func(a, b Statement) bool {
			word, _, _ := strings.Cut(a.Text, " ")
			named := word == "o" || word == "g" || word == "mtllib"
			return a == b || named && a.Face == b.Face && strings.HasPrefix(b.Text, word)
		})
}

// Places gives the decimal places for each kind of number, or -1 for as many as each one needs.
type Places struct{ Position, UV, Normal int }

// Append appends the frame as OBJ text.
func (f *Frame) Append(text []byte, places Places) []byte {
	statements := f.Statements
	for len(statements) > 0 && statements[0].Face == 0 && strings.HasPrefix(statements[0].Text, "mtllib") {
		text, statements = append(append(text, statements[0].Text...), '\n'), statements[1:]
	}
	uvSize := 2
	if slices.ContainsFunc(f.UVs, func(uv [3]float64) bool { return uv[2] != 0 }) {
		uvSize = 3
	}
	text = appendVectors(text, "v", f.Positions, 3, places.Position)
	text = appendVectors(text, "vt", f.UVs, uvSize, places.UV)
	text = appendVectors(text, "vn", f.Normals, 3, places.Normal)
	for face, corner := 0, 0; ; face++ {
		for len(statements) > 0 && statements[0].Face <= face {
			text, statements = append(append(text, statements[0].Text...), '\n'), statements[1:]
		}
		if face == len(f.Sizes) {
			return text
		}
		text = append(text, 'f')
		for end := corner + int(f.Sizes[face]); corner < end; corner++ {
			text = f.appendCorner(text, corner)
		}
		text = append(text, '\n')
	}
}

func (f *Frame) appendCorner(text []byte, corner int) []byte {
	text = strconv.AppendInt(append(text, ' '), int64(f.Vertex[corner])+1, 10)
	uv, normal := int64(f.UV[corner]), int64(f.Normal[corner])
	if uv >= 0 || normal >= 0 {
		text = append(text, '/')
	}
	if uv >= 0 {
		text = strconv.AppendInt(text, uv+1, 10)
	}
	if normal >= 0 {
		text = strconv.AppendInt(append(text, '/'), normal+1, 10)
	}
	return text
}

func appendVectors(text []byte, word string, vectors [][3]float64, size, places int) []byte {
	style := byte('f')
	if places < 0 {
		style = 'g'
	}
	for _, v := range vectors {
		text = append(text, word...)
		for _, x := range v[:size] {
			text = strconv.AppendFloat(append(text, ' '), x, style, places, 64)
		}
		text = append(text, '\n')
	}
	return text
}
