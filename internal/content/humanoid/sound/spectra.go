// Package sound is the codec of a humanoid stream's audio channel. It quantises a modified discrete cosine
// transform (MDCT) at a constant signal-to-noise ratio. Any span of samples decodes on its own, with exact
// ends, in a few lines of JavaScript. That keeps the sound in step with the blocks of motion.
//
// It may import motion, internal/format and the other packages of internal/content. Start with [Analyse]
// and [Spectra.Encode].
package sound

import (
	"math"
	"sync"

	"github.com/kiseki-mr/kiseki/internal/content/humanoid/entropy"
	"github.com/kiseki-mr/kiseki/internal/format/wav"
)

// hop is the number of samples from the start of one window to the next. Each window is two hops long.
const hop = 512

// Quality is a signal-to-noise ratio in decibels, and the highest frequency kept in hertz.
type Quality struct{ SNR, Bandwidth float64 }

// Qualities are those that a stream offers, the best first.
var Qualities = []Quality{{32, 18000}, {20, 10000}, {10, 3500}}

// Span is the samples from First up to, but not including, End.
type Span struct{ First, End int }

// windows returns the range of windows that overlap the span. Window w starts at sample (w-1)·hop.
func (s Span) windows() (first, count int) {
	return s.First / hop, (s.End+hop-1)/hop - s.First/hop + 1
}

// Spectra are the coefficients of a span's windows.
type Spectra [][hop]float64

// basis holds the MDCT's cosines times a sine window. They are orthonormal, so one table serves for both
// the transform and its inverse.
var basis = sync.OnceValue(func() *[hop][2 * hop]float32 {
	var table [hop][2 * hop]float32
	for k := range hop {
		for n := range 2 * hop {
			window := math.Sin(math.Pi * (float64(n) + 0.5) / (2 * hop))
			table[k][n] = float32(math.Sqrt(2.0/hop) * window * math.Cos(math.Pi/hop*(float64(n)+0.5+hop/2)*(float64(k)+0.5)))
		}
	}
	return &table
})

// emphasis scales high frequencies up before quantisation, which gives them finer steps. The signal is weak
// there, so noise would be easy to hear.
func emphasis(bin int) float64 { return math.Sqrt(1 + float64(bin)/12) }

// Analyse returns the MDCT of a span of the clip. Samples before and after the clip count as silence.
func Analyse(c wav.Clip, span Span) Spectra {
	first, count := span.windows()
	spectra, cosines := make(Spectra, count), basis()
	for w := range spectra {
		var samples [2 * hop]float32
		if start := (first + w - 1) * hop; start < len(c.Samples) {
			copy(samples[max(-start, 0):], c.Samples[max(start, 0):])
		}
		for k := range hop {
			var sum float32
			for n, x := range &samples {
				sum += x * cosines[k][n]
			}
			spectra[w][k] = float64(sum) * emphasis(k)
		}
	}
	return spectra
}

// Samples is the inverse of Analyse.
func (s Spectra) Samples(span Span) []float32 {
	samples, cosines := make([]float32, (len(s)+1)*hop), basis()
	for w := range s {
		for k, x := range &s[w] {
			if x == 0 {
				continue
			}
			amplitude := float32(x / emphasis(k))
			for n, cosine := range &cosines[k] {
				samples[w*hop+n] += amplitude * cosine
			}
		}
	}
	return samples[hop+span.First%hop:][:span.End-span.First]
}

// These limit a window's level. Its quantisation step is 2^(level/2).
const minLevel, maxLevel = -26, 16

// window is the quantised spectrum of one window. Only the first bins values are stored, and the rest are
// zero.
type window struct {
	level, bins int64
	values      [hop]int64
}

type windowCoder struct {
	*entropy.Coder
	levels, bins, values entropy.Model
	before               window
}

// code writes or reads a window. It predicts each value's size from the two bins below it, and from the
// same bin and the next in the previous window.
func (c *windowCoder) code(w *window) {
	w.level = min(max(c.before.level+c.Int(&c.levels, 0, w.level-c.before.level), minLevel), maxLevel)
	w.bins = min(max(c.before.bins+c.Int(&c.bins, 0, w.bins-c.before.bins), 0), hop)
	size := func(of *window, k int64) int64 {
		if k < 0 || k >= hop {
			return 0
		}
		return max(of.values[k], -of.values[k])
	}
	for k := range w.bins {
		hint := 2*size(w, k-1) + size(w, k-2) + 2*size(&c.before, k) + size(&c.before, k+1)
		w.values[k] = c.Int(&c.values, hint, w.values[k])
	}
	c.before = *w
}

// Encode compresses the spectra of sound with the given sample rate.
func (s Spectra) Encode(rate int, quality Quality) []byte {
	c := windowCoder{Coder: entropy.NewWriter()}
	bins := min(int(quality.Bandwidth*2*hop/float64(rate)), hop)
	for i := range s {
		power := 0.0
		for _, x := range s[i][:bins] {
			power += x * x
		}
		// A uniform quantiser adds noise of step²/12, which would give a factor of 12 here. Most bins are
		// smaller than the step and lose less than that, so 48 is enough.
		noise := 48 * power / float64(bins) * math.Pow(10, -quality.SNR/10)
		w := window{level: int64(min(max(math.Round(math.Log2(noise)), minLevel), maxLevel))}
		step := math.Exp2(float64(w.level) / 2)
		for k, x := range s[i][:bins] {
			w.values[k] = int64(x/step + math.Copysign(0.42, x))
			if w.values[k] != 0 {
				w.bins = int64(k + 1)
			}
		}
		c.code(&w)
	}
	return c.Bytes()
}

// Decode is the inverse of Encode, apart from the quantisation.
func Decode(data []byte, span Span) Spectra {
	_, count := span.windows()
	spectra, c := make(Spectra, count), windowCoder{Coder: entropy.NewReader(data)}
	for i := range spectra {
		var w window
		c.code(&w)
		step := math.Exp2(float64(w.level) / 2)
		for k, value := range w.values[:w.bins] {
			spectra[i][k] = float64(value) * step
		}
	}
	return spectra
}
