package vector

import (
	"encoding/binary"
	"math"
	"slices"
)

// writer appends the format's basic values to data.
type writer struct {
	data  []byte
	curve [4]float64 // the last easing curve that was written out
}

func (w *writer) count(n int)  { w.data = binary.AppendUvarint(w.data, uint64(n)) }
func (w *writer) signed(n int) { w.data = binary.AppendVarint(w.data, int64(n)) }

// decimal returns the shortest m and e for which m/10^e is within maxError of v. The format uses decimals
// because numbers that people type, and those in SVG files, are short in that form.
func decimal(v, maxError float64) (m float64, e int) {
	for e = 0; ; e++ {
		m = math.Round(v * math.Pow10(e))
		if math.Abs(m/math.Pow10(e)-v) <= maxError || e == 15 || math.Abs(m) >= 1e13 {
			return m, e
		}
	}
}

func rounded(v, maxError float64) float64 {
	m, e := decimal(v, maxError)
	return m / math.Pow10(e)
}

// numbers writes values to about seven significant digits, which is the precision that a browser draws
// with.
func (w *writer) numbers(values ...float64) {
	for _, v := range values {
		m, e := decimal(v, math.Abs(v)*1e-7)
		zigzag := uint64(int64(m)<<1 ^ int64(m)>>63)
		w.data = binary.AppendUvarint(w.data, zigzag<<4|uint64(e))
	}
}

func (w *writer) ease(e *Ease) {
	switch {
	case e == nil:
		w.count(easeInherited)
	case e.Hold:
		w.count(easeHold)
	case e.Curve == [4]float64{}:
		w.count(easeLinear)
	case e.Curve == w.curve:
		w.count(easeRepeated)
	default:
		w.count(easeCurve)
		w.numbers(e.Curve[:]...)
		w.curve = e.Curve
	}
}

func (w *writer) paint(p Paint) {
	switch g := p.Gradient; {
	case g != nil:
		w.gradient(g)
	case p.Color[3] == 0:
		w.count(paintNone)
	case p.Color[3] == 0xff:
		w.data = append(append(w.data, paintOpaque), p.Color[:3]...)
	default:
		w.data = append(append(w.data, paintColor), p.Color[:]...)
	}
}

func (w *writer) gradient(g *Gradient) {
	if g.Radial {
		w.count(paintRadial)
		w.numbers(g.FromRadius, g.ToRadius)
	} else {
		w.count(paintLinear)
	}
	w.numbers(g.From[0], g.From[1], g.To[0], g.To[1])
	w.numbers(g.Matrix[:]...)
	w.count(len(g.Stops))
	for _, stop := range g.Stops {
		w.numbers(math.Round(stop.Offset*1e5) / 1e5)
		w.data = append(w.data, stop.Color[:]...)
	}
}

// style packs the properties that are not interpolated into one number.
func (s *Shape) style() int {
	return slices.Index(caps, s.Pen.Cap) | slices.Index(joins, s.Pen.Join)<<2 |
		bit(s.EvenOdd)<<4 | bit(s.Pen.Under)<<5 | slices.Index(blends, s.Blend)<<6
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
