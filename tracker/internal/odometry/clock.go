package odometry

import "math"

// clock measures how unevenly the frames' times come. A browser may give times that are several milliseconds off.
type clock struct {
	last   float64
	frames int
	// slow counts the latest steps in a row that took several periods.
	slow int
	// period is the usual time between frames, and jitter the standard deviation of a time.
	period, jitter float64
}

func (c *clock) tick(time float64) {
	const rate = 0.05
	dt := time - c.last
	c.last, c.frames = time, c.frames+1
	switch {
	case c.frames == 1:
	case c.period == 0 || dt < c.period/2 || c.slow > 3:
		c.period, c.slow = dt, 0
	default:
		// A frame that was skipped is no jitter.
		periods := max(math.Round(dt/c.period), 1)
		c.slow++
		if periods == 1 {
			c.slow = 0
		}
		if periods < 5 {
			off := dt - periods*c.period
			c.period += rate * off / periods
			c.jitter = math.Sqrt((1-rate)*c.jitter*c.jitter + rate*off*off/2)
		}
	}
}
