// Package interlace finds out whether a video is interlaced, and makes a whole picture of one field.
//
// An interlaced frame holds two pictures, called fields, in its even and its odd rows. The second is taken
// half a frame after the first, so a moving edge looks like a comb. The pictures alone are judged, because a
// file's flags are often lost or wrong, and because many cameras store progressive pictures as interlaced.
//
// It imports nothing of ours. Start with [Detector].
package interlace

import (
	"image"
	"math"
)

// Order says which field of a frame was taken first.
type Order int

// The top field has the even rows, counted from 0.
const (
	Progressive Order = iota
	TopFirst
	BottomFirst
)

// Detector follows a video's frames. Its zero value is ready for the first.
//
// Where the picture moves, it weaves fields together in three ways, and measures how much each weave combs:
// a frame's own two fields, the last frame's bottom field with this frame's top field, and the last top with
// this bottom. In a progressive video the first does not comb, and the other two comb alike. If the top field
// comes first, the first two are both one field apart and comb alike, and the third is three fields apart and
// combs more. Fine detail and noise comb in every weave, so they are not taken for interlacing.
type Detector struct {
	order    Order
	size     image.Point
	last     []sample
	evidence evidence
}

// sample is a pixel with those above and below it, which belong to the other field.
type sample struct{ above, level, below uint8 }

// evidence sums how much each weave combs, in grey levels.
type evidence struct {
	own, bottomThenTop, topThenBottom float64
	// variance is that of the difference between the last two, if neither field came first.
	variance float64
}

const (
	// A change of up to stillLevels between frames, and a comb of up to noiseLevels, are taken for noise.
	stillLevels, noiseLevels = 16, 6
	// Every fifth row is sampled, which takes the fields in turn.
	rowStep, maxColumns = 5, 320
	// memory is the share of the evidence that is kept from one frame to the next.
	memory = 0.8
)

// Add looks at the next frame, and returns the video's order as far as it is known. While nothing moves, the
// order stays as it was. Until something has moved it is Progressive, which does a still picture no harm.
func (d *Detector) Add(frame *image.Gray) Order {
	size := frame.Rect.Size()
	if size != d.size {
		*d = Detector{size: size}
	}
	e := &d.evidence
	*e = evidence{memory * e.own, memory * e.bottomThenTop, memory * e.topThenBottom, memory * memory * e.variance}
	columnStep, i := (size.X+maxColumns-1)/maxColumns, 0
	for y := 1; y < size.Y-1; y += rowStep {
		row := func(y int) []byte { return frame.Pix[y*frame.Stride:][:size.X] }
		above, middle, below := row(y-1), row(y), row(y+1)
		for x := y % columnStep; x < size.X; x, i = x+columnStep, i+1 {
			now := sample{above[x], middle[x], below[x]}
			if i == len(d.last) {
				d.last = append(d.last, now)
			}
			if change := int(now.level) - int(d.last[i].level); change > stillLevels || change < -stillLevels {
				e.add(d.last[i], now, y%2 == 0)
			}
			d.last[i] = now
		}
	}
	d.order = e.judge(d.order)
	return d.order
}

// comb returns how far a level lies outside the range of a sample's upper and lower neighbours.
func comb(level uint8, s sample) float64 {
	return float64(max(int(level)-int(max(s.above, s.below)), int(min(s.above, s.below))-int(level), noiseLevels) - noiseLevels)
}

// add counts one place in two frames. top says which field its row belongs to.
func (e *evidence) add(before, now sample, top bool) {
	bottomThenTop, topThenBottom := comb(now.level, before), comb(before.level, now)
	if !top {
		bottomThenTop, topThenBottom = topThenBottom, bottomThenTop
	}
	e.own += (comb(now.level, now) + comb(before.level, before)) / 2
	e.bottomThenTop += bottomThenTop
	e.topThenBottom += topThenBottom
	e.variance += (topThenBottom - bottomThenTop) * (topThenBottom - bottomThenTop)
}

// judge returns the order that the evidence shows, or the one so far if it shows none clearly.
func (e *evidence) judge(soFar Order) Order {
	const leastComb, leastDeviations, leastRatio = 300, 4, 1.1
	near, far := min(e.bottomThenTop, e.topThenBottom), max(e.bottomThenTop, e.topThenBottom)
	switch {
	case near > leastComb && e.own < near/4:
		return Progressive
	case e.own < near/2 || far < leastRatio*near || far-near <= max(leastComb, leastDeviations*math.Sqrt(e.variance)):
		return soFar
	case e.bottomThenTop < e.topThenBottom:
		return TopFirst
	}
	return BottomFirst
}

// KeepFirstField replaces the rows of a picture's second field by cubic interpolation between those of its
// first. The picture then shows one moment, the frame's own, and each row that is kept stays in its place.
// The rows, of stride bytes each, may hold any number of channels.
func (o Order) KeepFirstField(pixels []byte, stride int) {
	height := len(pixels) / stride
	if o == Progressive || height < 2 {
		return
	}
	first := 0
	if o == BottomFirst {
		first = 1
	}
	last := height - 1 - (height-1-first)%2
	kept := func(y int) []byte { return pixels[min(max(y, first), last)*stride:][:stride] }
	for y := 1 - first; y < height; y += 2 {
		a, b, c, d := kept(y-3), kept(y-1), kept(y+1), kept(y+3)
		row := pixels[y*stride:][:stride]
		for x := range row {
			row[x] = byte(min(max((9*(int(b[x])+int(c[x]))-int(a[x])-int(d[x])+8)>>4, 0), 255))
		}
	}
}
