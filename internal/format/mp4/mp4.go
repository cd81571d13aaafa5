// Package mp4 reads the index of an MP4, M4A or QuickTime file. It gives a sound's length, and the facts
// about a video that decoders report wrongly or not at all: how many frames it shows and when, and how its
// picture is turned and mirrored.
//
// It may import internal/format/orient. Start with [Read].
package mp4

import (
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/format/orient"
)

// Index describes a video's first video track.
type Index struct {
	// Times are those of the frames that are shown, in seconds, rising from 0.
	Times []float64
	// Stated is the number of frames that the movie's own index lists. A trimmed video shows fewer, and a
	// fragmented one more.
	Stated int
	// Orientation makes the picture upright.
	Orientation orient.Orientation
}

var (
	// ErrFormat means that the file is not an MP4 video.
	ErrFormat = errors.New("not an MP4 video")
	// ErrNoIndex means that the file begins as an MP4 video and ends before its index does.
	ErrNoIndex = errors.New("the video's index is missing")
)

// Read returns the index of a file's first video track.
func Read(file io.ReaderAt) (Index, error) {
	movie, err := readMovie(file)
	if err != nil {
		return Index{}, err
	}
	for _, track := range boxes(movie, "trak") {
		if handler := box(track, "mdia", "hdlr"); len(handler) >= 12 && string(handler[8:12]) == "vide" {
			// The track's matrix is applied first, and then the whole movie's.
			upright := orientation(box(track, "tkhd"), 10).Then(orientation(box(movie, "mvhd"), 9))
			shown, stated := times(file, movie, track)
			return Index{shown, stated, upright}, nil
		}
	}
	return Index{}, ErrFormat
}

// Duration returns the length in seconds that a file's movie header states, or 0 if it has none.
func Duration(data []byte) float64 {
	movie, _ := readMovie(bytes.NewReader(data)) // a file with no index has no header either
	header := box(movie, "mvhd")
	if timeScale(header) == 0 {
		return 0
	}
	v := version(header)
	return float64(number(header, 4+2*v, v)) / timeScale(header)
}

// readMovie returns the content of the box "moov", which is the file's index.
func readMovie(file io.ReaderAt) ([]byte, error) {
	var start [8]byte
	_, _ = file.ReadAt(start[:], 0) // a file that is too short names no kind
	if !slices.Contains([]string{"ftyp", "moov", "mdat", "wide", "free", "skip"}, string(start[4:])) {
		return nil, ErrFormat
	}
	for movie := range topBoxes(file, "moov") {
		return movie, nil
	}
	return nil, ErrNoIndex
}

// orientation reads the matrix of a movie's or a track's header, which in version 0 starts at the given word.
func orientation(header []byte, start int) orient.Orientation {
	entry := func(i int) float64 { return float64(int32(word(header, start+3*version(header)+i))) }
	return orient.FromMatrix(entry(0), entry(1), entry(3), entry(4))
}

// timeScale returns the ticks a second that a movie's or a medium's header states.
func timeScale(header []byte) float64 { return float64(word(header, 3+2*version(header))) }
