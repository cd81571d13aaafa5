// Package mp4 reads the index of an MP4, M4A or QuickTime file. It gives a sound's length, and the
// two facts about a video that OpenCV 4.6 reports wrongly: when the last frames are shown, and which
// way up the picture is.
//
// It imports nothing of ours. Start with [Read].
package mp4

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"
)

// Index describes a video's first video track.
type Index struct {
	// Times are the frames' times in seconds, rising from 0. A fragmented video has none.
	Times []float64
	// Turns is the number of clockwise quarter turns, 0 to 3, that make the picture upright.
	Turns int
}

var (
	// ErrFormat means that the file is not an MP4 video.
	ErrFormat = errors.New("not an MP4 video")
	// ErrNoIndex means that the file begins as an MP4 video and ends before its index does.
	ErrNoIndex = errors.New("the video's index is missing")
)

const maxIndexBytes, maxFrames = 1 << 27, 1 << 23

// Read returns the index of a file's first video track.
func Read(file io.ReaderAt) (Index, error) {
	movie, err := readMovie(file)
	if err != nil {
		return Index{}, err
	}
	return parse(movie)
}

// Duration returns the length in seconds that a file's movie header states, or 0 if it has none.
func Duration(data []byte) float64 {
	movie, _ := readMovie(bytes.NewReader(data)) // a file with no index has no header either
	header := box(movie, "mvhd")
	v := version(header)
	scale, ticks := word(header, 3+2*v), uint64(word(header, 4+2*v))
	if v == 1 {
		ticks = ticks<<32 | uint64(word(header, 7))
	}
	if scale == 0 {
		return 0
	}
	return float64(ticks) / float64(scale)
}

// readMovie returns the content of the box "moov", which is the file's index.
func readMovie(file io.ReaderAt) ([]byte, error) {
	for offset := int64(0); offset >= 0; {
		var header [16]byte
		n, _ := file.ReadAt(header[:], offset)
		size, kind := int64(word(header[:], 0)), string(header[4:8])
		if offset == 0 && !slices.Contains([]string{"ftyp", "moov", "mdat", "wide", "free"}, kind) {
			return nil, ErrFormat
		}
		headerSize := int64(8)
		if size == 1 { // the true size follows, in 64 bits
			size, headerSize = int64(binary.BigEndian.Uint64(header[8:])), 16
		}
		if n >= 8 && size == 0 && kind == "moov" { // the last box may leave its size open
			return io.ReadAll(io.NewSectionReader(file, offset+headerSize, maxIndexBytes))
		}
		if n < 8 || size < headerSize {
			break
		}
		if kind == "moov" && size <= maxIndexBytes {
			movie, err := io.ReadAll(io.NewSectionReader(file, offset+headerSize, size-headerSize))
			if err != nil || int64(len(movie)) < size-headerSize {
				break
			}
			return movie, nil
		}
		offset += size
	}
	return nil, ErrNoIndex
}

func parse(movie []byte) (Index, error) {
	for _, track := range boxes(movie, "trak") {
		if handler := box(track, "mdia", "hdlr"); len(handler) >= 12 && string(handler[8:12]) == "vide" {
			header := box(track, "tkhd")
			matrix := 10 + 3*version(header)
			angle := math.Atan2(float64(int32(word(header, matrix+1))), float64(int32(word(header, matrix))))
			return Index{Times: times(track), Turns: int(math.Round(angle/(math.Pi/2))+4) % 4}, nil
		}
	}
	return Index{}, ErrFormat
}

func times(track []byte) []float64 {
	header, table := box(track, "mdia", "mdhd"), box(track, "mdia", "minf", "stbl")
	scale, start := float64(word(header, 3+2*version(header))), editStart(box(track, "edts", "elst"))
	// The table of sample sizes also counts the frames. That count limits the other tables, so that one
	// damaged entry in them cannot produce millions of frames.
	frames := int(min(word(box(table, "stsz"), 2), maxFrames))
	offsets := runs(box(table, "ctts"), frames)
	var shown []float64
	var clock int64
	for i, duration := range runs(box(table, "stts"), frames) {
		at := clock
		if i < len(offsets) {
			at += int64(offsets[i])
		}
		if at >= start && scale > 0 {
			shown = append(shown, float64(at)/scale)
		}
		clock += int64(duration)
	}
	slices.Sort(shown)
	for i := len(shown) - 1; i >= 0; i-- {
		shown[i] -= shown[0]
	}
	return shown
}

// editStart returns the time before which a trimmed video's frames are kept but not shown.
func editStart(edits []byte) int64 {
	v := version(edits)
	for i := 2 + 1 + 2*v; 4*i < len(edits); i += 3 + 2*v {
		if start := int32(word(edits, i)); start >= 0 {
			return int64(start)
		}
	}
	return math.MinInt64
}

// runs unpacks a table of counts and values, up to a limit.
func runs(table []byte, limit int) (values []int32) {
	for i := 2; 4*i+8 <= len(table); i += 2 {
		for range min(word(table, i), uint32(limit-len(values))) {
			values = append(values, int32(word(table, i+1)))
		}
	}
	return values
}

// version is 1 for a box whose times take 64 bits, and otherwise 0.
func version(content []byte) int { return int(word(content, 0) >> 24 & 1) }

// word returns the i-th 32-bit number, or 0 past the end.
func word(content []byte, i int) uint32 {
	if 4*i+4 > len(content) {
		return 0
	}
	return binary.BigEndian.Uint32(content[4*i:])
}

// box returns the content of the first box along a path, or nil.
func box(content []byte, path ...string) []byte {
	for _, kind := range path {
		found := boxes(content, kind)
		if found == nil {
			return nil
		}
		content = found[0]
	}
	return content
}

func boxes(content []byte, kind string) (found [][]byte) {
	for size := word(content, 0); size >= 8 && int64(size) <= int64(len(content)); size = word(content, 0) {
		if string(content[4:8]) == kind {
			found = append(found, content[8:size])
		}
		content = content[size:]
	}
	return found
}
