// Package kmesh writes and reads packed meshes. docs/meshes.md describes the format, and defines the terms
// run, block, shape, extras and point.
//
// It may import motion, internal/format and the other packages of internal/content. Start with [Writer] and
// [Reader].
package kmesh

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
)

const (
	// Magic is how a packed mesh starts.
	Magic   = "KMSH"
	version = 1
	// prefixSize covers the magic, the version and the size of the index.
	prefixSize = len(Magic) + 1 + 4

	// MaxVertices limits the number of vertices in a frame, and also its normals and its texture
	// coordinates.
	MaxVertices = 1 << 21
	// MaxCorners limits the total number of face corners in a frame.
	MaxCorners = 1 << 24
	// MinRate is the lowest frame rate, in frames a second.
	MinRate = 0.001
	// MaxRate is the highest frame rate, in frames a second.
	MaxRate  = 10000
	maxBlock = 256
)

var errDamaged = errors.New("the file is damaged or cut short: copy or pack it again")

// Header describes a whole animation.
type Header struct {
	Rate      float64 // frames a second
	Scale     float64 // metres in a unit
	Tolerance float64 // in the source's units; 0 is lossless
	Low, High [3]float64
	Block     uint32 // frames from one base frame to the next
}

// run is a sequence of frames with the same faces, as coded chunks.
type run struct {
	frames int
	// blends is true if viewers may interpolate from the run's last frame to the next frame. After the last
	// run, that is the animation's first frame.
	blends bool
	// Each chunk ends with its checksum.
	shape, extras []byte
	blocks        [][]byte
}

func appendChecksum(chunk []byte) []byte {
	return binary.LittleEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk))
}

// verifyChecksum checks the CRC-32 at the end of a chunk, and returns the chunk without it.
func verifyChecksum(chunk []byte) ([]byte, error) {
	n := len(chunk) - 4
	if n < 0 || crc32.ChecksumIEEE(chunk[:n]) != binary.LittleEndian.Uint32(chunk[n:]) {
		return nil, errDamaged
	}
	return chunk[:n], nil
}

// assemble lays out a file. The extras come last, so that everything a viewer needs is contiguous.
func assemble(h Header, runs []run) []byte {
	index, _ := binary.Append(nil, binary.LittleEndian, h) // it has a fixed size, so this cannot fail
	add := func(n int) { index = binary.LittleEndian.AppendUint32(index, uint32(n)) }
	var chunks, extras [][]byte
	for _, r := range runs {
		if r.blends {
			add(r.frames<<1 | 1)
		} else {
			add(r.frames << 1)
		}
		add(len(r.extras))
		for _, chunk := range append([][]byte{r.shape}, r.blocks...) {
			add(len(chunk))
			chunks = append(chunks, chunk)
		}
		extras = append(extras, r.extras)
	}
	index = appendChecksum(index)
	prefix := binary.LittleEndian.AppendUint32(append([]byte(Magic), version), uint32(len(index)))
	return bytes.Join(append(append([][]byte{prefix, index}, chunks...), extras...), nil)
}

// cursor reads pieces from the front of data. If the data runs out, it sets short and returns zeros.
type cursor struct {
	data  []byte
	short bool
}

func (c *cursor) take(n uint32) []byte {
	if uint64(n) > uint64(len(c.data)) {
		c.data, c.short = nil, true
		return make([]byte, 4)
	}
	piece := c.data[:n:n]
	c.data = c.data[n:]
	return piece
}

func (c *cursor) number() uint32 { return binary.LittleEndian.Uint32(c.take(4)) }

// parseFile is the inverse of assemble. It verifies the checksum of the index, but not those of the chunks.
func parseFile(data []byte) (h Header, runs []run, err error) {
	if len(data) < prefixSize || string(data[:len(Magic)]) != Magic {
		return h, nil, errors.New("not a packed mesh: make one with mrrecord pack")
	}
	if v := data[len(Magic)]; v != version {
		return h, nil, fmt.Errorf("the mesh is in format %d, and this program reads format %d: upgrade Kiseki", v, version)
	}
	file := cursor{data: data[len(Magic)+1:]}
	entries, err := verifyChecksum(file.take(file.number()))
	if err != nil {
		return h, nil, err
	}
	n, err := binary.Decode(entries, binary.LittleEndian, &h)
	if err != nil || !h.valid() {
		return h, nil, errDamaged
	}
	var extraSizes []uint32
	for index := (cursor{data: entries[n:]}); len(index.data) > 0; {
		word := index.number()
		extraSizes = append(extraSizes, index.number())
		r := run{frames: int(word >> 1), blends: word&1 == 1, shape: file.take(index.number())}
		for frame := 0; frame < r.frames && !index.short; frame += int(h.Block) {
			r.blocks = append(r.blocks, file.take(index.number()))
		}
		runs = append(runs, r)
		if index.short || r.frames == 0 {
			return h, nil, errDamaged
		}
	}
	for i, size := range extraSizes {
		runs[i].extras = file.take(size)
	}
	if file.short || len(runs) == 0 {
		return h, nil, errDamaged
	}
	return h, runs, nil
}

func (h Header) valid() bool {
	return h.Rate >= MinRate && h.Rate <= MaxRate && h.Scale > 0 && !math.IsInf(h.Scale, 0) && h.Block >= 1 && h.Block <= maxBlock
}
