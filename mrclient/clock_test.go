package mrclient

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/kiseki-mr/kiseki/motion"
)

const circling = `local o = scene.spawn{ name = "o", shape = "box" }
	scene.on_update(function(t) o:set_position(math.cos(t), 0, math.sin(t)) end)`

func onCircle(time float64) motion.Vec3 { return motion.Vec3{X: math.Cos(time), Z: math.Sin(time)} }

// link delivers a stream in simulated time, and in order, as TCP does.
type link struct {
	*stream
	timeline
	// arrival gives when a push that was sent at the given time would arrive.
	arrival  func(sent float64) float64
	next     int
	nextTime float64
}

func circle(t *testing.T, seconds int, arrival func(float64) float64) *link {
	r := newHarness(t, circling, 6, 0)
	l := &link{stream: r.join("a", packed()), arrival: arrival, nextTime: arrival(0.1)}
	r.run(60 * seconds)
	return l
}

// deliver hands over what has arrived by now, at the times that the local clock gives.
func (l *link) deliver(t *testing.T, now float64, local func(float64) float64) {
	for l.next < len(l.pushes) && l.nextTime <= now {
		must(t, l.receive(local(l.nextTime), l.pushes[l.next]))
		l.next++
		l.nextTime = max(l.nextTime, l.arrival(0.1*float64(l.next+1)))
	}
}

func same(time float64) float64 { return time }

func TestJitterAndAStallKeepMotionContinuous(t *testing.T) {
	const stallFrom, stallUntil = 5.0, 5.5
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 1))
		l := circle(t, 9, func(sent float64) float64 {
			at := sent + 0.04 + 0.08*random.Float64()
			if at > stallFrom && at < stallUntil {
				return stallUntil
			}
			return at
		})
		var last Frame
		for now := 0.0; now < 9; now += 1.0 / 60 {
			l.deliver(t, now, same)
			f, ok := l.frame(now)
			if !ok {
				continue
			}
			// The object moves at 1 m/s, and time runs at most a quarter fast.
			if last.Objects != nil && (f.Time < last.Time || f.Objects[0].Position.Dist(last.Objects[0].Position) > 1.3/60) {
				t.Fatalf("seed %d: at %.3f s it leaps from %+v to %+v", seed, now, last, f)
			}
			steady := now > 2 && now < stallFrom || now > stallUntil+1
			if off := f.Objects[0].Position.Dist(onCircle(f.Time)); (steady || !f.Late) && off > millimetre {
				t.Fatalf("seed %d: at %.3f s it is %.1f mm off", seed, now, off/millimetre)
			}
			last = f
		}
		if behind := 9 - last.Time; behind > 0.33 {
			t.Errorf("seed %d: it ends %.3f s behind", seed, behind)
		}
	}
}

func TestAStarvedClientExtrapolatesBrieflyAndThenHolds(t *testing.T) {
	l := circle(t, 2, same)
	var frames []Frame
	for now := 0.0; now < 6; now += 0.01 {
		l.deliver(t, now, same)
		if f, ok := l.frame(now); ok {
			frames = append(frames, f)
		}
	}
	end, earlier := frames[len(frames)-1], frames[len(frames)-200]
	if gone := end.Objects[0].Position.Dist(onCircle(2)); gone < 0.05 || gone > 0.101 || !end.Late {
		t.Errorf("it went on for %v m, and late is %v", gone, end.Late)
	}
	if crept := end.Objects[0].Position.Dist(earlier.Objects[0].Position); crept > 1e-6 {
		t.Errorf("it crept %v m", crept)
	}
}

func TestAClockThatDriftsOrIsSetBackBuildsNoLag(t *testing.T) {
	for name, local := range map[string]func(float64) float64{
		"fast":     func(time float64) float64 { return time * (1 + 200e-6) },
		"slow":     func(time float64) float64 { return time * (1 - 200e-6) },
		"set back": func(time float64) float64 { return time - 3600*math.Floor(time/1000) },
	} {
		const month = 30 * 24 * 3600
		c, shown := newClock(0.1, 0, month), 0.0
		for tick := range 3600 * 20 {
			now := float64(tick) / 20
			c.advance(local(now))
			if tick%2 == 0 {
				c.receive(month + now)
			}
			if behind := month + now - c.shown; c.shown < shown || now > 1 && (behind < 0.1 || behind > 0.19) {
				t.Fatalf("%s: after %v s it shows %v, which is %v s behind", name, now, c.shown, behind)
			}
			shown = c.shown
		}
	}
}

func TestAClientThatDrawsNothingForTenMinutesQueuesNothing(t *testing.T) {
	l := circle(t, 601, same)
	l.deliver(t, 600, same)
	if queued := len(l.current.shown[0].curves[0].segments); queued > 3 {
		t.Errorf("%d segments wait", queued)
	}
	if f, _ := l.frame(600); 600-f.Time > 0.2 || f.Objects[0].Position.Dist(onCircle(f.Time)) > millimetre {
		t.Errorf("it comes back to %+v", f)
	}
}

func TestAClientThatWasFrozenIsInStepWithinASecond(t *testing.T) {
	l := circle(t, 62, func(sent float64) float64 {
		if sent > 2 && sent < 60 {
			return 60 + sent/1000
		}
		return sent
	})
	var f Frame
	for now := 0.0; now < 61; now += 1.0 / 60 {
		l.deliver(t, now, same)
		f, _ = l.frame(now)
	}
	if 61-f.Time > 0.25 || f.Objects[0].Position.Dist(onCircle(f.Time)) > millimetre {
		t.Errorf("after a second it shows %+v", f)
	}
}

func TestASlowFullStateIsNotTakenForJitter(t *testing.T) {
	l := circle(t, 5, func(sent float64) float64 { return max(sent, 3+sent/1000) })
	l.deliver(t, 4, same)
	if f, _ := l.frame(4); 4-f.Time > 0.25 {
		t.Errorf("a second later it is %v s behind", 4-f.Time)
	}
}
