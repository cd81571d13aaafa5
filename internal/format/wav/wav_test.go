package wav

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"
)

// piped returns a file as a program writes it to a pipe, with no sizes, and with a chunk of odd length.
func piped(kind, channels, bits uint16, samples any) []byte {
	data := []byte("RIFF\xff\xff\xff\xffWAVELIST\x01\x00\x00\x00x\x00fmt \x10\x00\x00\x00")
	for _, part := range []any{kind, channels, uint32(44100), uint32(0), uint16(0), bits, []byte("data\xff\xff\xff\xff"), samples} {
		data, _ = binary.Append(data, binary.LittleEndian, part)
	}
	return data
}

func TestRead(t *testing.T) {
	for name, data := range map[string][]byte{
		"8 bits": piped(1, 1, 8, []byte{192, 64}), "24 bits": piped(1, 1, 24, []byte{0, 0, 0x40, 0, 0, 0xc0}),
		"stereo": piped(1, 2, 16, []int16{8192, 24576, -32768, 0}), "floats": piped(3, 1, 32, []float32{0.5, -0.5}),
	} {
		if clip, err := Read(data); err != nil || clip.Rate != 44100 || !slices.Equal(clip.Samples, []float32{0.5, -0.5}) {
			t.Errorf("%s: got %v, %v", name, clip, err)
		}
	}
}

func TestWhatIsEncodedReadsBack(t *testing.T) {
	data := Clip{Rate: 8000, Samples: []float32{0, 0.25, -0.5, 3}}.Encode()
	near := func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-4 }
	if clip, err := Read(data); err != nil || !slices.EqualFunc(clip.Samples, []float32{0, 0.25, -0.5, 1}, near) {
		t.Errorf("got %v, %v", clip, err)
	}
	if got := Duration(data); got != 4.0/8000 {
		t.Errorf("it lasts %g s", got)
	}
}
