package sound

import (
	"math"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/format/wav"
)

func chord(rate, count int) wav.Clip {
	clip := wav.Clip{Rate: rate, Samples: make([]float32, count)}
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
			data := Analyse(clip, span).Encode(clip.Rate, quality)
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

func FuzzSound(f *testing.F) {
	f.Add(chord(8000, 20).Encode())
	f.Fuzz(func(t *testing.T, data []byte) {
		clip, _ := wav.Read(data)
		for _, x := range append(clip.Samples, Decode(data, Span{0, 9}).Samples(Span{0, 9})...) {
			if x != x {
				t.Fatal("a sample is not a number")
			}
		}
	})
}
