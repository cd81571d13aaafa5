// Package wav reads and writes WAV files.
//
// It imports nothing of ours. Start with [Read].
package wav

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

// The sample rates that browsers play.
const (
	MinRate = 8000
	MaxRate = 96000
)

const convert = "convert it with: ffmpeg -i FILE -ar 44100 sound.wav"

// Clip is sound in one channel, with full scale at 1.
type Clip struct {
	Rate    int
	Samples []float32
}

// Is reports whether data starts as a WAV file does.
func Is(data []byte) bool {
	return len(data) >= 12 && string(data[:4]) == "RIFF" && string(data[8:12]) == "WAVE"
}

// chunks returns the first chunks "fmt " and "data" of a file for which [Is] is true.
func chunks(data []byte) (format, samples []byte) {
	for rest := data[12:]; len(rest) >= 8 && (format == nil || samples == nil); {
		// A program that wrote to a pipe could not go back to fill in the size, and gave the largest.
		size := int(min(int64(binary.LittleEndian.Uint32(rest[4:])), int64(len(rest)-8)))
		switch string(rest[:4]) {
		case "fmt ":
			format = rest[8 : 8+size]
		case "data":
			samples = rest[8 : 8+size]
		}
		rest = rest[min(8+size+size%2, len(rest)):]
	}
	return format, samples
}

// Duration returns a file's length in seconds, also if it is compressed, or 0 if it holds no sound.
func Duration(data []byte) float64 {
	if !Is(data) {
		return 0
	}
	format, samples := chunks(data)
	if len(format) < 12 {
		return 0
	}
	bytesPerSecond := binary.LittleEndian.Uint32(format[8:])
	if bytesPerSecond == 0 {
		return 0
	}
	return float64(len(samples)) / float64(bytesPerSecond)
}

// Read reads an uncompressed file, and mixes its channels into one.
func Read(data []byte) (Clip, error) {
	if !Is(data) {
		return Clip{}, errors.New("not a WAV file: " + convert)
	}
	le := binary.LittleEndian
	format, samples := chunks(data)
	if len(format) < 16 || len(samples) == 0 {
		return Clip{}, errors.New("the WAV file holds no sound: export it again")
	}
	kind, channels, rate, bits := le.Uint16(format), int(le.Uint16(format[2:])), le.Uint32(format[4:]), int(le.Uint16(format[14:]))
	if kind == 0xfffe && len(format) >= 26 { // WAVE_FORMAT_EXTENSIBLE names the true format further on
		kind = le.Uint16(format[24:])
	}
	read := sampleReader(kind, bits)
	if read == nil || channels == 0 {
		return Clip{}, fmt.Errorf("WAV of format %d with %d bits is not supported: %s", kind, bits, convert)
	}
	if rate < MinRate || rate > MaxRate {
		return Clip{}, fmt.Errorf("its sample rate of %d Hz is outside %d to %d: %s", rate, MinRate, MaxRate, convert)
	}
	clip := Clip{int(rate), make([]float32, len(samples)/(channels*bits/8))}
	for i := range len(clip.Samples) * channels {
		if x := read(samples[i*bits/8:]); !math.IsNaN(x) {
			clip.Samples[i/channels] += float32(min(max(x, -1), 1) / float64(channels))
		}
	}
	return clip, nil
}

func sampleReader(kind uint16, bits int) func([]byte) float64 {
	const integers, floats = 1, 3
	le := binary.LittleEndian
	switch {
	case kind == integers && bits == 8:
		return func(b []byte) float64 { return float64(b[0])/128 - 1 }
	case kind == integers && (bits == 16 || bits == 24 || bits == 32):
		return func(b []byte) float64 {
			var wide [4]byte
			copy(wide[4-bits/8:], b)
			return float64(int32(le.Uint32(wide[:]))) / (1 << 31)
		}
	case kind == floats && bits == 32:
		return func(b []byte) float64 { return float64(math.Float32frombits(le.Uint32(b))) }
	case kind == floats && bits == 64:
		return func(b []byte) float64 { return math.Float64frombits(le.Uint64(b)) }
	}
	return nil
}

// Encode returns the clip as a 16-bit WAV file.
func (c Clip) Encode() []byte {
	var file bytes.Buffer
	size, rate := uint32(2*len(c.Samples)), uint32(c.Rate)
	samples := make([]int16, len(c.Samples))
	for i, x := range c.Samples {
		samples[i] = int16(math.Round(float64(min(max(x, -1), 1)) * math.MaxInt16))
	}
	for _, part := range []any{
		[]byte("RIFF"), 36 + size, []byte("WAVEfmt "), uint32(16), []uint16{1, 1}, rate, 2 * rate, []uint16{2, 16},
		[]byte("data"), size, samples,
	} {
		_ = binary.Write(&file, binary.LittleEndian, part) // a buffer takes all of these
	}
	return file.Bytes()
}
