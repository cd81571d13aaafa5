package sound

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"
)

func chord(rate, count int) Clip {
	clip := Clip{rate, make([]float32, count)}
	for i := range clip.Samples {
		t := float64(i) / float64(rate)
		clip.Samples[i] = float32(0.4*math.Sin(2*math.Pi*220*t) + 0.2*math.Sin(2*math.Pi*1375*t*(1+t)))
	}
	return clip
}

func TestSpansDecodeAloneAndJoinToTheSample(t *testing.T) {
	clip, before := chord(22050, 2600), math.MaxInt
	for _, quality := range Qualities {
		var decoded []float32
		size := 0
		for _, span := range []Span{{0, 1}, {1, 1024}, {1024, 1777}, {1777, 2600}} {
			data := clip.Analyse(span).Encode(clip.Rate, quality)
			decoded, size = append(decoded, Decode(data, span).Samples(span)...), size+len(data)
		}
		var signal, noise float64
		for i, x := range clip.Samples {
			signal, noise = signal+float64(x*x), noise+float64((x-decoded[i])*(x-decoded[i]))
		}
		if snr := 10 * math.Log10(signal/noise); snr < quality.SNR || size >= before {
			t.Errorf("%v gives %.1f dB in %d bytes, after %d", quality, snr, size, before)
		}
		before = size
	}
}

func wav(kind, channels, bits uint16, samples any) []byte {
	data := []byte("RIFF\xff\xff\xff\xffWAVELIST\x01\x00\x00\x00x\x00fmt \x10\x00\x00\x00")
	for _, part := range []any{kind, channels, uint32(44100), uint32(0), uint16(0), bits, []byte("data\xff\xff\xff\xff"), samples} {
		data, _ = binary.Append(data, binary.LittleEndian, part)
	}
	return data
}

func TestReadWAV(t *testing.T) {
	for name, data := range map[string][]byte{
		"8 bits": wav(1, 1, 8, []byte{192, 64}), "24 bits": wav(1, 1, 24, []byte{0, 0, 0x40, 0, 0, 0xc0}),
		"stereo": wav(1, 2, 16, []int16{8192, 24576, -32768, 0}), "floats": wav(3, 1, 32, []float32{0.5, -0.5}),
	} {
		if clip, err := ReadWAV(data); err != nil || clip.Rate != 44100 || !slices.Equal(clip.Samples, []float32{0.5, -0.5}) {
			t.Errorf("%s: got %v, %v", name, clip, err)
		}
	}
}

func FuzzSound(f *testing.F) {
	f.Add(chord(8000, 20).WAV())
	f.Fuzz(func(t *testing.T, data []byte) {
		clip, _ := ReadWAV(data)
		for _, x := range append(clip.Samples, Decode(data, Span{0, 9}).Samples(Span{0, 9})...) {
			if x != x {
				t.Fatal("a sample is not a number")
			}
		}
	})
}
