package odometry

import "math"

// trust decides whether the pose can still be relied on.
//
// Its uncertainty grows slowly on any walk away from the sheets, which is no fault. It grows fast when the pictures
// stop telling the motion. So the camera is lost when the uncertainty runs ahead of a slow allowance.
type trust struct {
	// sigmas are those of the last pose.
	sigmas [6]float64
	// allowed is the allowance for the rotation and for the position.
	allowed [2]float64
	// time is the last frame's, and blindSince that of the last frame with enough features.
	time, blindSince float64
	// recovered says that the last frame had enough features, and that the one before had not.
	recovered bool
	// doubted counts down the frames in which a view is looked for, after the pictures have failed.
	doubted          int
	tracksAtKeyframe int
}

const (
	// maxBlindTime is the longest time between two frames with a pose, in seconds.
	maxBlindTime = 0.6
	// The allowance grows by these radians and metres a second, and the camera is lost at that much beyond it.
	turnAllowance, shiftAllowance = 0.005, 0.015
	lostTurn, lostShift           = 0.05, 0.08
)

func (t *trust) start() { *t = trust{time: math.Inf(-1), blindSince: math.Inf(-1)} }

// update takes the present frame's time and its number of features, after sigmas has been set. It reports whether the
// pose is good.
func (t *trust) update(time float64, features int) bool {
	now, dt := [2]float64{vec3(t.sigmas[:]).Len(), vec3(t.sigmas[3:]).Len()}, time-t.time
	t.recovered = features >= minTracks && t.blindSince < t.time
	if features >= minTracks {
		t.blindSince = time
	}
	t.time = time
	t.allowed = [2]float64{min(now[0], t.allowed[0]+turnAllowance*dt), min(now[1], t.allowed[1]+shiftAllowance*dt)}
	beyond := func(i int) float64 { return math.Sqrt(now[i]*now[i] - t.allowed[i]*t.allowed[i]) }
	return beyond(0) < lostTurn && beyond(1) < lostShift
}

// wantsLookout reports whether to look for a familiar view, given the number of proven features that were found. It
// goes on for a while after those have run out, in some frames, since new features do not undo the drift meanwhile.
func (t *trust) wantsLookout(proven int) bool {
	const frames, every = 12, 4
	if proven < minTracks {
		t.doubted++
		return t.doubted%every == 1
	}
	t.doubted = 0
	return false
}

// clock measures how unevenly the frames' times come. A browser may give times that are several milliseconds off.
type clock struct {
	times  [2]float64
	frames int
	// period is the usual time between frames, and jitter the standard deviation of a time.
	period, jitter float64
}

func (c *clock) tick(time float64) {
	const rate = 0.05
	dt := time - c.times[0]
	c.times, c.frames = [2]float64{time, c.times[0]}, c.frames+1
	switch {
	case c.frames == 1:
	case c.period == 0 || dt < c.period/2:
		c.period = dt
	default:
		// A frame that was skipped is no jitter.
		periods := max(math.Round(dt/c.period), 1)
		if off := dt - periods*c.period; periods < 5 {
			c.period += rate * off / periods
			c.jitter = math.Sqrt((1-rate)*c.jitter*c.jitter + rate*off*off/2)
		}
	}
}
