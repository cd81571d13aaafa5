// Package audio tells how long a sound file lasts, which is all that a script needs to know of it.
// Clients decode the sound themselves.
//
// It may import the other formats. Start with [Duration].
package audio

import (
	"bytes"
	"encoding/binary"
	"errors"
	"math"

	"github.com/kiseki-mr/kiseki/internal/format/mp4"
	"github.com/kiseki-mr/kiseki/internal/format/wav"
)

// Duration returns the length in seconds of a WAV, MP3, Ogg, FLAC or M4A file.
func Duration(data []byte) (float64, error) {
	var seconds float64
	data = skipID3(data)
	switch {
	case wav.Is(data):
		seconds = wav.Duration(data)
	case has(data, 0, "OggS"):
		seconds = ogg(data)
	case has(data, 0, "fLaC"):
		info := big(data, 18, 8) // 20 bits of sample rate, 8 of layout, 36 of samples
		seconds = float64(info&(1<<36-1)) / float64(info>>44)
	case has(data, 4, "ftyp"):
		seconds = mp4.Duration(data)
	default:
		seconds = mp3(data)
	}
	if seconds > 0 && !math.IsInf(seconds, 0) {
		return seconds, nil
	}
	return 0, errors.New("no sound was found in it: save it as WAV, MP3, Ogg, FLAC or M4A")
}

func has(data []byte, at int, text string) bool {
	return at <= len(data) && bytes.HasPrefix(data[at:], []byte(text))
}

// big and little read an unsigned number of n bytes, or zero past the end.
func big(data []byte, at, n int) uint64 {
	var word [8]byte
	if at+n <= len(data) {
		copy(word[8-n:], data[at:at+n])
	}
	return binary.BigEndian.Uint64(word[:])
}

func little(data []byte, at, n int) uint64 {
	var word [8]byte
	if at+n <= len(data) {
		copy(word[:], data[at:at+n])
	}
	return binary.LittleEndian.Uint64(word[:])
}

func after(data []byte, n uint64) []byte { return data[min(n, uint64(len(data))):] }

func skipID3(data []byte) []byte {
	if !has(data, 0, "ID3") {
		return data
	}
	return after(data, 10+(big(data, 6, 1)<<21|big(data, 7, 1)<<14|big(data, 8, 1)<<7|big(data, 9, 1)))
}

// ogg divides the sample count on the last page by the sample rate on the first. Opus always counts
// at 48 kHz, and starts with some samples that are not played.
func ogg(data []byte) float64 {
	samples := float64(int64(little(data, bytes.LastIndex(data, []byte("OggS\x00"))+6, 8)))
	switch first := after(data, 27+big(data, 26, 1)); {
	case has(first, 0, "OpusHead"):
		return (samples - float64(little(first, 10, 2))) / 48000
	case has(first, 0, "\x01vorbis"):
		return samples / float64(little(first, 12, 4))
	}
	return 0
}

// mp3 adds up the lengths of all frames, because the bit rate can change from one frame to the next.
func mp3(data []byte) (seconds float64) {
	for data = bytes.TrimLeft(data, "\x00"); ; {
		header := big(data, 0, 4)
		version, bitRate, sampleRate := header>>19&3, header>>12&15, header>>10&3
		if header&0xffe60000 != 0xffe20000 || version == 1 || bitRate == 0 || bitRate == 15 || sampleRate == 3 {
			return seconds
		}
		samples, hertz := uint64(1152), [...]uint64{44100, 48000, 32000}[sampleRate]/[...]uint64{4, 0, 2, 1}[version]
		kilobits := [...]uint64{0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320}
		if version != 3 { // MPEG-2 and 2.5
			samples, kilobits = 576, [...]uint64{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}
		}
		seconds += float64(samples) / float64(hertz)
		data = after(data, samples*125*kilobits[bitRate]/hertz+header>>9&1)
	}
}
