package photo

import (
	"bytes"
	"image"
	"io"
)

// decodeNetpbm reads a PGM or a PPM, in text or in binary, of any depth.
func decodeNetpbm(data []byte) (image.Image, error) {
	if len(data) < 2 || !bytes.Contains([]byte("2356"), data[1:2]) {
		return nil, image.ErrFormat
	}
	binary, channels := data[1] >= '5', 1
	if data[1] == '3' || data[1] == '6' {
		channels = 3
	}
	in := netpbmReader(data[2:])
	width, height, white := in.decimal(), in.decimal(), in.decimal()
	if min(width, height, white) < 1 || white > 0xffff {
		return nil, image.ErrFormat
	}
	if int64(width)*int64(height) > int64(len(in)/channels) {
		return nil, io.ErrUnexpectedEOF
	}
	in = in[1:] // one blank ends the header
	levels := make([]byte, width*height*channels)
	for i := range levels {
		var level int
		switch {
		case !binary:
			level = in.decimal()
		case white > 0xff:
			level = in.binary(2)
		default:
			level = in.binary(1)
		}
		if level < 0 {
			return nil, io.ErrUnexpectedEOF
		}
		levels[i] = byte((min(level, white)*255 + white/2) / white)
	}
	box := image.Rect(0, 0, width, height)
	if channels == 1 {
		return &image.Gray{Pix: levels, Stride: width, Rect: box}, nil
	}
	colors := image.NewRGBA(box)
	for i := range width * height {
		copy(colors.Pix[4*i:], levels[3*i:][:3])
		colors.Pix[4*i+3] = 255
	}
	return colors, nil
}

// netpbmReader is the rest of a file. Its methods return -1 where it has no number.
type netpbmReader []byte

// decimal reads a number that follows blanks and comments.
func (r *netpbmReader) decimal() int {
	rest := *r
	for comment := false; len(rest) > 0 && (comment || rest[0] == '#' || rest[0] <= ' '); rest = rest[1:] {
		comment = rest[0] == '#' || comment && rest[0] != '\n' && rest[0] != '\r'
	}
	value := -1
	for ; len(rest) > 0 && '0' <= rest[0] && rest[0] <= '9' && value < 1<<24; rest = rest[1:] {
		value = 10*max(value, 0) + int(rest[0]-'0')
	}
	*r = rest
	return value
}

// binary reads a number of so many bytes, the highest first.
func (r *netpbmReader) binary(size int) (value int) {
	if len(*r) < size {
		return -1
	}
	for _, b := range (*r)[:size] {
		value = value<<8 | int(b)
	}
	*r = (*r)[size:]
	return value
}
