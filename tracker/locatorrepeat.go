package tracker

import "image"

// repeatWatch tells a [Locator] which frames bring nothing new. A camera in dim light may send a picture twice, which the
// odometry would take for a sudden stop.
type repeatWatch struct {
	// pixels are a sample of the last new frame, and change is its mean difference from the frame before that.
	pixels [1024]uint8
	change float64
	// repeats counts the frames since.
	repeats int
}

// repeated reports whether a frame is the last one again. elapsed is the time since that.
func (w *repeatWatch) repeated(frame *image.Gray, elapsed float64) bool {
	// A picture counts as repeated if it changes this many times less than the one before did, which must have moved.
	const stiller, moved, most = 12, 2, 3
	var pixels [len(w.pixels)]uint8
	var change float64
	width, height := frame.Rect.Dx(), frame.Rect.Dy()
	for i := range pixels {
		pixels[i] = frame.Pix[(2*(i/32)+1)*height/64*frame.Stride+(2*(i%32)+1)*width/64]
		change += float64(max(pixels[i], w.pixels[i])-min(pixels[i], w.pixels[i])) / float64(len(pixels))
	}
	if w.change > moved && change*stiller < min(w.change, 2*moved) && w.repeats < most && elapsed < maxNeighbourTime {
		w.repeats++
		return true
	}
	*w = repeatWatch{pixels: pixels, change: change}
	return false
}
