package feature

import (
	"math"
	"math/bits"

	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

// Descriptor sums up a corner's surroundings in 256 bits, each of which compares the brightness of two places, as
// in BRIEF. The places are turned towards the surroundings' centre of brightness, so that it does not change when
// the picture turns.
type Descriptor [4]uint64

// descriptorPlaces lie on a sunflower's spiral, which spreads them evenly over a disc. They are in pixels of the
// level above the corner's, which is smoother.
var descriptorPlaces = func() (places [64]plane.Point) {
	const radius, goldenAngle = 8, 2.399963229728653
	for i := range places {
		places[i] = plane.Rotation(goldenAngle * float64(i)).X.Scale(radius * math.Sqrt((float64(i)+0.5)/float64(len(places))))
	}
	return places
}()

// Describe returns a corner's descriptor. zoom is the size at which to expect its surroundings, and is 1 for a
// descriptor that is stored.
func (p *Pyramid) Describe(c Corner, zoom float64) (d Descriptor) {
	l := p.at(c.level + 1)
	at := l.local(c.At)
	var values [len(descriptorPlaces)]float32
	read := func(turn plane.Matrix) {
		for i, place := range descriptorPlaces {
			values[i] = l.value(at.Add(turn.Apply(place)))
		}
	}
	read(plane.Scaling(zoom))
	centre(values[:])
	var bright plane.Point
	for i, place := range descriptorPlaces {
		bright = bright.Add(place.Scale(float64(values[i])))
	}
	read(plane.Rotation(math.Atan2(bright.Y, bright.X)).Scale(zoom))
	// On the spiral, places that are a Fibonacci number apart are neighbours.
	for word, apart := range [4]int{5, 8, 13, 21} {
		for i, v := range values {
			other := i + apart
			if other >= len(values) {
				other = i - 2*apart
			}
			if v > values[other] {
				d[word] |= 1 << i
			}
		}
	}
	return d
}

// Distance returns the number of bits in which two descriptors differ. It is about 128 for unrelated ones.
func (d *Descriptor) Distance(e *Descriptor) int {
	return bits.OnesCount64(d[0]^e[0]) + bits.OnesCount64(d[1]^e[1]) + bits.OnesCount64(d[2]^e[2]) + bits.OnesCount64(d[3]^e[3])
}
