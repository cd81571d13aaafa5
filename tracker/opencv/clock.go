package opencv

import "slices"

// clock makes the times that a decoder reports start at zero and rise.
type clock struct {
	index       []float64 // the video's own times, if they are known
	count       int
	start, last float64
	step        float64 // the recent time between frames
}

// correct returns the time of the next frame.
func (c *clock) correct(reported float64) float64 {
	c.count++
	if c.count == 1 {
		c.start = reported
		return 0
	}
	// A frame counts as later only by more than the tick that ffmpeg adds to a time that does not rise.
	const least = 1e-5
	if at := reported - c.start; at > c.last+least {
		c.step += (at - c.last - c.step) / float64(min(c.count-1, 30))
		c.last = at
		return at
	}
	// The frame has no time: OpenCV 4.6 gives 0 for a video's last few. The video's stated rate is not used,
	// because some files give their time base there and not their frame rate.
	if i, _ := slices.BinarySearch(c.index, c.last+1e-4); i < len(c.index) {
		c.last = c.index[i]
	} else {
		c.last += c.step
	}
	return c.last
}
