// Package matroska reads from a Matroska or WebM file the facts about its video that decoders report wrongly
// or not at all: how many frames it has and when, and how its picture is turned and mirrored.
//
// It may import internal/format/orient. Start with [Read].
package matroska

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"math/bits"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/format/orient"
)

// Index describes a file's first video track.
type Index struct {
	// Times are the frames' times in seconds, rising from 0. They are nil if the file is cut off or damaged.
	Times []float64
	// Cut says that the file ends inside an element.
	Cut bool
	// Orientation makes the picture upright.
	Orientation orient.Orientation
}

// ErrFormat means that the file is not a Matroska video.
var ErrFormat = errors.New("not a Matroska video")

// These are the ids of the elements that matter here.
const (
	idHeader         = 0x1a45dfa3
	idSegment        = 0x18538067
	idInfo           = 0x1549a966
	idTimestampScale = 0x2ad7b1
	idTracks         = 0x1654ae6b
	idTrackEntry     = 0xae
	idTrackNumber    = 0xd7
	idTrackType      = 0x83
	idVideo          = 0xe0
	idProjection     = 0x7670
	idProjectionType = 0x7671
	idYaw            = 0x7673
	idPitch          = 0x7674
	idRoll           = 0x7675
	idCluster        = 0x1f43b675
	idTimestamp      = 0xe7
	idBlockGroup     = 0xa0
	idBlock          = 0xa1
	idSimpleBlock    = 0xa3
)

// track is what is known of one track.
type track struct {
	number           uint64
	video, spherical bool
	yaw, pitch, roll float64 // in degrees
	ticks            []int64
}

// walker gathers the tracks from a file's elements.
type walker struct {
	tracks  []track
	tick    float64 // in seconds
	cluster int64   // the time of the current cluster of frames, in ticks
}

// Read returns the index of a file's first video track. size is the file's.
func Read(file io.ReaderAt, size int64) (Index, error) {
	w := walker{tick: 1e-3}
	end := w.walk(file, size)
	i := slices.IndexFunc(w.tracks, func(t track) bool { return t.video })
	if i < 0 {
		return Index{}, ErrFormat
	}
	video := w.tracks[i]
	index := Index{Cut: end > size, Orientation: video.orientation()}
	if end == size {
		slices.Sort(video.ticks)
		for _, at := range video.ticks {
			index.Times = append(index.Times, float64(at-video.ticks[0])*w.tick)
		}
	}
	return index, nil
}

// walk reads the elements in the file's order, and returns where they claim to end, or 0 if one is damaged. It
// steps into those that hold others without keeping their ends, since a live recording leaves those open.
func (w *walker) walk(file io.ReaderAt, size int64) (end int64) {
	var offset, promised, segmentEnd int64
	for offset < size {
		var buffer [32]byte
		_, _ = file.ReadAt(buffer[:], offset) // what is missing stays zero, which is no valid number
		id, idBytes := varint(buffer[:])
		id |= 1 << (7 * idBytes) // an id is quoted with the bit that gives its length
		length, lengthBytes := varint(buffer[idBytes:])
		// Taggers and recorders leave other bytes after a whole file.
		if offset > 0 && offset == segmentEnd && id != idHeader {
			return size
		}
		if idBytes == 0 || lengthBytes == 0 || offset == 0 && id != idHeader {
			return 0
		}
		offset += int64(idBytes + lengthBytes)
		switch id {
		case idSegment, idInfo, idTracks, idTrackEntry, idVideo, idProjection, idCluster, idBlockGroup:
			if length == 1<<(7*lengthBytes)-1 { // left open
				break
			}
			promised = max(promised, offset+int64(length))
			if id == idSegment {
				segmentEnd = promised
			}
		default:
			offset += int64(length)
		}
		w.note(id, buffer[idBytes+lengthBytes:][:min(length, 12)])
	}
	return max(offset, promised)
}

// note takes what it needs from an element, given the start of its content.
func (w *walker) note(id uint64, content []byte) {
	last := &track{}
	if len(w.tracks) > 0 {
		last = &w.tracks[len(w.tracks)-1]
	}
	switch id {
	case idTimestampScale:
		w.tick = float64(unsigned(content)) / 1e9
	case idTrackEntry:
		w.tracks = append(w.tracks, track{})
	case idTrackNumber:
		last.number = unsigned(content)
	case idTrackType:
		last.video = unsigned(content) == 1
	case idProjectionType:
		last.spherical = unsigned(content) != 0
	case idYaw:
		last.yaw = float(content)
	case idPitch:
		last.pitch = float(content)
	case idRoll:
		last.roll = float(content)
	case idTimestamp:
		w.cluster = int64(unsigned(content))
	case idBlock, idSimpleBlock:
		number, n := varint(content)
		if i := slices.IndexFunc(w.tracks, func(t track) bool { return t.video && t.number == number }); i >= 0 && len(content) >= n+2 {
			w.tracks[i].ticks = append(w.tracks[i].ticks, w.cluster+int64(int16(binary.BigEndian.Uint16(content[n:]))))
		}
	}
}

// orientation reads a flat picture's pose. Half a turn of yaw or of pitch shows it from behind, and so
// mirrors it. The roll comes last, and is anticlockwise.
func (t track) orientation() (o orient.Orientation) {
	if t.spherical {
		return o
	}
	if math.Abs(t.yaw) == 180 {
		o = orient.Mirror
	}
	if math.Abs(t.pitch) == 180 {
		o = o.Then(orient.Orientation{Mirrored: true, Turns: 2})
	}
	return o.Then(orient.FromDegrees(-t.roll))
}

// varint reads a number whose leading zero bits count its further bytes. n is its length, or 0 if it is not valid.
func varint(data []byte) (value uint64, n int) {
	if len(data) == 0 || data[0] == 0 || bits.LeadingZeros8(data[0]) >= len(data) {
		return 0, 0
	}
	n = bits.LeadingZeros8(data[0]) + 1
	return unsigned(data[:n]) &^ (1 << (7 * n)), n
}

func unsigned(data []byte) (value uint64) {
	for _, b := range data {
		value = value<<8 | uint64(b)
	}
	return value
}

func float(data []byte) float64 {
	if len(data) == 4 {
		return float64(math.Float32frombits(uint32(unsigned(data))))
	}
	return math.Float64frombits(unsigned(data))
}
