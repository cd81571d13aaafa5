package mrclient

import (
	"math"
	"slices"
)

// The clock's settings. Times are in seconds. docs/timing.md explains them.
const (
	// window is how long an arrival counts towards the delay.
	window = 5.0
	// The delay includes a reserve: baseReserve, plus a quarter of the jitter up to jitterReserve.
	baseReserve   = 0.025
	jitterReserve = 0.05
	// An error in the time shown decays with the time constant settleTime. To correct it, the clock runs
	// between slowest and fastest times as fast as local time.
	settleTime = 0.5
	slowest    = 0.9
	fastest    = 1.25
	// If the time shown is more than skipAfter behind, it skips ahead instead.
	skipAfter = 0.75
	// A push that is more than stallAfter late marks a stall, which does not count as jitter.
	stallAfter = 0.3
	// If a push is overdue, the time shown slows down and stops maxExtrapolation past the last push.
	maxExtrapolation = 0.1
)

// arrival records a push's local time of arrival, and the offset of that from the push's scene time.
type arrival struct{ at, offset float64 }

// clock chooses the scene time to show, as an adaptive jitter buffer does. It estimates the server's
// clock from the arrival times of pushes, because a client can show only what has reached it.
type clock struct {
	interval float64
	// now is local time. skew is added to each reading, so that now never goes back if the local clock
	// does.
	now, skew float64
	arrivals  []arrival
	// lag is local time minus the scene time that should be shown.
	lag float64
	// latest is the scene time of the last push, and shown the time that is shown.
	latest, shown float64
	// waiting is set while shown is the time of a full state that is not due yet.
	waiting bool
	// draining is set while the pushes that a stall held up arrive in a burst. skipping is set if the
	// stall was too long to catch up by running fast.
	draining, skipping bool
}

func newClock(interval, now, start float64) *clock {
	c := &clock{interval: interval, now: now, latest: start, shown: start}
	c.skipTo(start)
	return c
}

// advance moves on to the given local time.
func (c *clock) advance(reading float64) {
	c.skew = max(c.skew, c.now-reading)
	dt := max(reading+c.skew-c.now, 0)
	c.now += dt
	if len(c.arrivals) == 0 {
		return
	}
	target := c.now - c.lag
	next := c.shown + dt
	switch {
	case c.waiting && target < c.shown:
		return
	case c.waiting:
		c.waiting, next = false, target
	case min(target, c.latest)-next > skipAfter:
		next = target
	default:
		correction := (target - next) * (1 - math.Exp(-dt/settleTime))
		next += min(max(correction, (slowest-1)*dt), (fastest-1)*dt)
	}
	// Past the last push, slow down exponentially instead of stopping at once.
	if edge := max(c.shown, c.latest); next > edge {
		room := c.latest + maxExtrapolation - edge
		next = edge + room*(1-math.Exp(-(next-edge)/maxExtrapolation))
	}
	c.shown = next
}

// receive notes that the push for the given scene time has just arrived.
func (c *clock) receive(time float64) {
	if n := len(c.arrivals); n > 0 {
		switch gap := c.now - c.arrivals[n-1].at; {
		case gap > c.interval+stallAfter:
			c.draining, c.skipping = true, gap > c.interval+skipAfter
		case c.draining && gap < c.interval/2:
			// Keep only the last push of a burst, which is the least delayed.
			c.arrivals = c.arrivals[:n-1]
		default:
			c.draining, c.skipping = false, false
		}
	}
	oldest := c.now - max(window, 10*c.interval)
	c.arrivals = slices.DeleteFunc(c.arrivals, func(a arrival) bool { return a.at < oldest })
	c.arrivals = append(c.arrivals, arrival{c.now, c.now - time})
	if len(c.arrivals) > maxArrivals {
		c.arrivals = c.arrivals[1:]
	}
	early, late := math.Inf(1), math.Inf(-1)
	for _, a := range c.arrivals {
		early, late = min(early, a.offset), max(late, a.offset)
	}
	// The next push is needed as soon as the end of this one is shown. Allow for it being as late as the
	// latest recent push.
	c.lag = late + c.interval + baseReserve + min((late-early)/4, jitterReserve)
	c.latest = time
	if c.skipping {
		c.shown = max(c.shown, c.now-c.lag)
	}
}

// maxArrivals limits the list of arrivals, in case pushes come faster than they should.
const maxArrivals = 512

// skipTo makes the clock wait for a full state at the given time, after pushes were lost. It forgets the
// arrivals, because the connection may be a different one now. A large full state also holds up the
// pushes behind it, so those are treated as the burst after a stall.
func (c *clock) skipTo(time float64) {
	c.shown, c.waiting = max(c.shown, time), true
	c.arrivals, c.draining, c.skipping = nil, true, true
}

// delay returns how far the time shown is behind a push that arrived with the shortest recent delay.
func (c *clock) delay() float64 {
	early := math.Inf(1)
	for _, a := range c.arrivals {
		early = min(early, a.offset)
	}
	return max(c.now-early-c.shown, 0)
}
