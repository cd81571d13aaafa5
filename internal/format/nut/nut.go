// Package nut reads one stream of uncompressed video from NUT, FFmpeg's own container. Of the formats
// that every version of ffmpeg can write to a pipe, it is the simplest that keeps each frame's exact time.
//
// It trusts the pipe: it checks no checksum, and does not look for the next frame after a fault.
//
// It imports nothing of ours. Start with [NewReader].
package nut

import (
	"bufio"
	"bytes"
	"errors"
	"image"
	"io"
)

// ErrFormat means that the data is not NUT with one stream of video.
var ErrFormat = errors.New("not a NUT video")

// Reader reads frames.
type Reader struct {
	// Size is that of every frame.
	Size image.Point
	// PixelAspect is a pixel's width over its height. It is 1 if the stream does not say.
	PixelAspect float64

	in       numbers
	tick     float64 // in seconds
	codes    [256]frameCode
	prefixes [][]byte // common first bytes of a frame, which a small one may leave out
	timeBits int64    // how many low bits of its time a frame may give in place of the whole
	time     int64    // of the last frame, in ticks
}

// frameCode is what a frame's first byte stands for.
type frameCode struct{ flags, timeStep, sizeFactor, size, reserved, prefix int64 }

// These flags say which fields a frame's header has.
const (
	hasTime      = 1 << 3
	hasStream    = 1 << 4
	hasSize      = 1 << 5
	hasChecksum  = 1 << 6
	hasReserved  = 1 << 7
	hasPrefix    = 1 << 10
	hasMatchTime = 1 << 11
	hasFlags     = 1 << 12
)

const (
	signature = "nut/multimedia container\x00"
	// packetMark begins everything but a frame. The byte after it tells the kind of packet.
	packetMark = 'N'
	// Above smallSize, a packet's header has a checksum, and a frame leaves out no prefix.
	smallSize = 4096
)

// NewReader reads the headers.
func NewReader(from io.Reader) (*Reader, error) {
	r := &Reader{in: numbers{Reader: bufio.NewReader(from)}, prefixes: [][]byte{nil}}
	if start := r.in.take(int64(len(signature))); r.in.err == nil && string(start) != signature {
		return nil, ErrFormat
	}
	for r.in.err == nil && r.Size.X == 0 {
		if mark := r.in.take(1); r.in.err == nil && mark[0] != packetMark {
			return nil, ErrFormat
		}
		r.readPacket()
	}
	return r, r.in.err
}

// Next fills pixels, which must be as long as a frame, and returns that frame's time in seconds. At the end
// it returns io.EOF, or io.ErrUnexpectedEOF.
func (r *Reader) Next(pixels []byte) (float64, error) {
	for r.in.err == nil {
		first, err := r.in.ReadByte()
		if err != nil {
			return 0, err
		}
		if first != packetMark {
			r.readFrame(r.codes[first], pixels)
			return float64(r.time) * r.tick, r.in.err
		}
		r.readPacket()
	}
	return 0, r.in.err
}

func (r *Reader) readFrame(code frameCode, pixels []byte) {
	field := func(flag, otherwise int64) int64 {
		if code.flags&flag == 0 {
			return otherwise
		}
		return r.in.unsigned()
	}
	code.flags ^= field(hasFlags, 0)
	field(hasStream, 0)
	switch time, span := field(hasTime, -1), int64(1)<<r.timeBits; {
	case time < 0:
		r.time += code.timeStep
	case time >= span:
		r.time = time - span
	default: // the time nearest to the last one that has these low bits
		earliest := r.time - (span-1)/2
		r.time = earliest + (time-earliest)&(span-1)
	}
	size := code.size + code.sizeFactor*field(hasSize, 0)
	field(hasMatchTime, 0)
	prefix := field(hasPrefix, code.prefix)
	r.in.skip(field(hasReserved, code.reserved))
	if code.flags&hasChecksum != 0 {
		r.in.take(4)
	}
	if size != int64(len(pixels)) || prefix >= int64(len(r.prefixes)) {
		r.in.fail(ErrFormat)
		return
	}
	if size <= smallSize {
		pixels = pixels[copy(pixels, r.prefixes[prefix]):]
	}
	r.in.fill(pixels)
}

// readPacket reads a packet whose mark has been read.
func (r *Reader) readPacket() {
	kind, size := r.in.take(7), r.in.unsigned()
	if size > smallSize {
		r.in.take(4)
	}
	content := r.in.take(size)
	if r.in.err != nil {
		return
	}
	packet := &numbers{Reader: bufio.NewReaderSize(bytes.NewReader(content), 16)}
	switch kind[0] {
	case 'M':
		r.readMainHeader(packet)
	case 'S':
		r.readStreamHeader(packet)
	case 'K': // a point to seek to, which gives the whole time
		r.time = packet.unsigned()
	}
	if packet.err != nil {
		r.in.fail(ErrFormat)
	}
}

func (r *Reader) readMainHeader(in *numbers) {
	version, streams, _, timeBases := in.unsigned(), in.unsigned(), in.unsigned(), in.unsigned()
	if version != 3 || streams != 1 || timeBases != 1 {
		in.fail(ErrFormat)
	}
	r.tick = float64(in.unsigned()) / float64(in.unsigned())
	// The codes come in runs. A run gives only its first few fields, and keeps some others from the last run.
	code := frameCode{sizeFactor: 1}
	for next := 0; next < len(r.codes) && in.err == nil; {
		code.flags = in.unsigned()
		given := in.unsigned()
		field := func(read func() int64, otherwise int64) int64 {
			given--
			if given < 0 {
				return otherwise
			}
			return read()
		}
		code.timeStep, code.sizeFactor = field(in.signed, code.timeStep), field(in.unsigned, code.sizeFactor)
		field(in.unsigned, 0) // the stream
		code.size, code.reserved = field(in.unsigned, 0), field(in.unsigned, 0)
		count := field(in.unsigned, code.sizeFactor-code.size)
		field(in.signed, 0) // the time to match other streams by
		code.prefix = field(in.unsigned, code.prefix)
		in.skip(given)
		for ; count > 0 && next < len(r.codes); next++ {
			if next != packetMark {
				r.codes[next] = code
				code.size, count = code.size+1, count-1
			}
		}
	}
	r.prefixes = r.prefixes[:1]
	for range min(in.unsigned(), 128) {
		r.prefixes = append(r.prefixes, in.take(in.unsigned()))
	}
}

func (r *Reader) readStreamHeader(in *numbers) {
	const video, maxSide = 0, 1 << 15
	_, class := in.unsigned(), in.unsigned()
	in.take(in.unsigned()) // the codec
	in.skip(1)             // the time base
	r.timeBits = in.unsigned()
	in.skip(3)             // the longest step in time, the decoder's delay, and flags
	in.take(in.unsigned()) // the codec's own data
	width, height, pixelWidth, pixelHeight := in.unsigned(), in.unsigned(), in.unsigned(), in.unsigned()
	if class != video || min(width, height) < 1 || max(width, height) > maxSide {
		in.fail(ErrFormat)
	}
	r.Size, r.PixelAspect = image.Pt(int(width), int(height)), 1
	if pixelWidth > 0 && pixelHeight > 0 {
		r.PixelAspect = float64(pixelWidth) / float64(pixelHeight)
	}
}
