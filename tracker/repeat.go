package tracker

import (
	"image"
	"math"
)

// repeatFinder tells when a frame repeats the picture before it. A recorder repeats pictures to fill a higher
// frame rate than its camera's. The target then seems to move in jerks, and no velocity could be found.
//
// It compares the brightness on the target's edges, where the slightest motion shows.
type repeatFinder struct {
	// pixels lie on the edges of the last sighting, and levels are their brightness in its frame.
	pixels [64]Point
	levels [64]float64
	// change is the mean difference in brightness between that frame and the one before. It is 0 if that
	// is not known.
	change float64
}

// A frame repeats the last one if its edges differ by less than maxRepeatChange grey levels, which allows for
// compression, and if they had just changed minRepeatRatio times as much. No hand stops so suddenly.
const maxRepeatChange, minRepeatRatio = 3, 8

// repeats reports whether a frame shows the same picture as the last sighting's.
func (r *repeatFinder) repeats(frame *image.Gray) bool {
	change := r.difference(frame)
	return change < maxRepeatChange && r.change > minRepeatRatio*max(change, 1)
}

func (r *repeatFinder) difference(frame *image.Gray) (mean float64) {
	for i, p := range r.pixels {
		mean += math.Abs(brightness(frame, p.X, p.Y)-r.levels[i]) / float64(len(r.pixels))
	}
	return mean
}

// remember takes a new sighting. follows says that the last one was in the frame before.
func (r *repeatFinder) remember(frame *image.Gray, camera *Camera, f *fit, follows bool) {
	r.change = 0
	if follows {
		r.change = r.difference(frame)
	}
	for i := range r.pixels {
		p := camera.pixelAt(f.edges[i*len(f.edges)/len(r.pixels)].place)
		r.pixels[i], r.levels[i] = p, brightness(frame, p.X, p.Y)
	}
}
