package nut_test

import (
	"bytes"
	"errors"
	"image"
	"io"
	"math"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/format/nut"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
)

// Small frames share a point to seek to, and so give their times by steps or by their low bits.
func TestFramesAndTimesAreThoseThatFFmpegWasGiven(t *testing.T) {
	const count = 200
	file := testvideo.Run(t, "ffmpeg", "-f", "lavfi", "-i", "color=s=6x4:r=25:d=8,format=gray,geq=N,setsar=3/2,settb=1/1000,setpts=N*N*N/20+N",
		"-enc_time_base", "1/1000", "-fps_mode", "passthrough", "-c:v", "rawvideo", "-f", "nut", "-")
	// readAll returns how many frames there are, and why they end.
	readAll := func(file []byte) (n int, err error) {
		r, err := nut.NewReader(bytes.NewReader(file))
		if err != nil {
			return 0, err
		}
		if r.Size != image.Pt(6, 4) || r.PixelAspect != 1.5 {
			t.Fatalf("the frames are %v, with the aspect %g", r.Size, r.PixelAspect)
		}
		for pixels := make([]byte, 24); ; n++ {
			at, err := r.Next(pixels)
			if err != nil {
				return n, err
			}
			if want := float64(n*n*n/20+n) / 1000; math.Abs(at-want) > 1e-9 || bytes.Count(pixels, []byte{byte(n)}) != 24 {
				t.Fatalf("frame %d is %v at %g s, want %g s", n, pixels, at, want)
			}
		}
	}
	if n, err := readAll(file); n != count || !errors.Is(err, io.EOF) {
		t.Errorf("got %d frames and %v", n, err)
	}
	for end := range 600 {
		if n, err := readAll(file[:end]); n == count || !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("the first %d bytes give %d frames and %v", end, n, err)
		}
	}
}
