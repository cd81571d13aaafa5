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
// combs differently. Fine detail and noise comb in every weave, so they are not taken for interlacing.
type Detector struct {
	size     image.Point
	frames   int
	last     []sample
	evidence evidence
	// These are balances of votes: for interlaced over progressive, and for the top field over the bottom.
	interlaced, topFirst int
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
	// Every third row is sampled, which takes the fields in turn.
	rowStep, maxColumns = 3, 640
	// Once a balance of votes is at its limit, only one pair of frames in so many is looked at.
	mostVotes, checkEvery = 16, 16
	// memory is the share of the evidence that is kept from one frame to the next, until it is clear.
	memory = 0.8
)

// Add looks at the next frame, and returns the video's order as far as it is known. While nothing moves, the
// order stays as it was. Until something has moved it is Progressive, which does a still picture no harm.
func (d *Detector) Add(frame *image.Gray) Order {
	size := frame.Rect.Size()
	if size != d.size {
		*d = Detector{size: size}
	}
	d.frames++
	settled := d.interlaced == mostVotes || d.interlaced == -mostVotes/2
	if phase := d.frames % checkEvery; !settled || phase < 2 {
		d.look(frame, !settled || phase == 1)
	}
	switch {
	case d.interlaced <= 0:
		return Progressive
	case d.topFirst < 0:
		return BottomFirst
	}
	return TopFirst
}

// Decided reports whether enough has moved for a verdict.
func (d *Detector) Decided() bool { return d.interlaced != 0 }

// look samples a frame. If compare is set, the last samples are those of the frame before.
func (d *Detector) look(frame *image.Gray, compare bool) {
	e := &d.evidence
	*e = evidence{memory * e.own, memory * e.bottomThenTop, memory * e.topThenBottom, memory * memory * e.variance}
	columnStep, i := (d.size.X+maxColumns-1)/maxColumns, 0
	for y := 1; y < d.size.Y-1; y += rowStep {
		row := func(y int) []byte { return frame.Pix[y*frame.Stride:][:d.size.X] }
		above, middle, below := row(y-1), row(y), row(y+1)
		for x := 0; x < d.size.X; x, i = x+columnStep, i+1 {
			now := sample{above[x], middle[x], below[x]}
			if i == len(d.last) {
				d.last = append(d.last, now)
			}
			if before := d.last[i]; compare && (moved(before.above, now.above) || moved(before.level, now.level) || moved(before.below, now.below)) {
				e.add(before, now, y%2 == 0)
			}
			d.last[i] = now
		}
	}
	if order, certain := e.judge(); certain {
		d.vote(order)
		*e = evidence{}
	}
}

// vote counts a verdict. No single one overturns many: where a hand turns back, the order can look reversed,
// and where a camera repeats a picture, a frame looks progressive. A verdict for interlacing counts more, since
// halving a progressive frame does less harm than leaving a comb.
func (d *Detector) vote(order Order) {
	switch order {
	case Progressive:
		d.interlaced = max(d.interlaced-1, -mostVotes/2)
		return
	case TopFirst:
		d.topFirst = min(d.topFirst+1, mostVotes)
	case BottomFirst:
		d.topFirst = max(d.topFirst-1, -mostVotes)
	}
	d.interlaced = min(d.interlaced+5, mostVotes)
}

func moved(before, now uint8) bool { return uint(int(now)-int(before)+stillLevels) > 2*stillLevels }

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

// judge returns the order that the evidence shows, and whether it shows one clearly.
func (e *evidence) judge() (order Order, certain bool) {
	const leastComb, leastDeviations = 300, 4
	less, more := min(e.bottomThenTop, e.topThenBottom), max(e.bottomThenTop, e.topThenBottom)
	if e.own < less/2 {
		return Progressive, less > leastComb && e.own < less/4
	}
	// The weave that is one field apart is the one most like a frame's own. It is usually the one that combs
	// less, but a chessboard may move by a whole period in three fields.
	order, near, far := TopFirst, e.bottomThenTop, e.topThenBottom
	if math.Abs(far-e.own) < math.Abs(near-e.own) {
		order, near, far = BottomFirst, far, near
	}
	alike := math.Abs(near-e.own) < math.Abs(far-e.own)/2
	// In fast motion all three weaves comb nearly as much as they can, and a smaller difference must do.
	fast := e.own > 0.8*less && near < far
	differ := more-less > max(leastComb, leastDeviations*math.Sqrt(e.variance))
	return order, differ && (alike && more > 1.15*less || fast && more > 1.04*less)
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
