package stage

import (
	"context"
	"time"

	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/script"
)

const (
	// maxBacklog is how far a scene may fall behind and still catch up. Beyond it, scene time slips.
	maxBacklog = time.Second
	// A scene whose whole interval takes less than quick runs its steps together, when their push is due
	// or input comes. No client can tell, and waking once with a warm cache costs half as much.
	quick = 6 * time.Millisecond
)

// Runner returns a runner that steps a scene in real time, in this process. stuck is as for [New].
func Runner(stuck func(error)) seam.Runner {
	return func(ctx context.Context, setup *seam.Setup, inbox *seam.Inbox, emit func(*seam.Frame)) error {
		p := &pacer{emit: emit, timer: time.NewTimer(0)}
		defer p.timer.Stop()
		s := New(setup, p.stamp, stuck)
		defer s.Close()
		for p.start = time.Now(); ctx.Err() == nil; {
			if p.lazy {
				p.sleep(ctx, p.count+int64(setup.GetInterval())-int64(s.elapsed), inbox.Ready())
				for ctx.Err() == nil && time.Since(p.due(p.count+1)) >= 0 && s.elapsed+1 < int(setup.GetInterval()) {
					p.step(s, nil)
				}
			}
			p.sleep(ctx, p.count+1, nil)
			if ctx.Err() == nil {
				p.step(s, inbox.Take())
			}
		}
		return nil
	}
}

// pacer ties a stage's steps to the clock.
type pacer struct {
	emit  func(*seam.Frame)
	timer *time.Timer
	// count steps have run since start.
	start time.Time
	count int64
	lazy  bool
	// began is when the running step did, or zero. seconds has the earlier steps of this interval.
	began   time.Time
	seconds []float32
}

// due returns a step's time from its count, so that no rounding adds up.
func (p *pacer) due(count int64) time.Time {
	return p.start.Add(time.Duration(count/script.StepRate)*time.Second + time.Duration(count%script.StepRate)*time.Second/script.StepRate)
}

func (p *pacer) sleep(ctx context.Context, count int64, wake <-chan struct{}) {
	wait := time.Until(p.due(count))
	if wait < -maxBacklog {
		p.start, p.count = time.Now(), 0
	}
	if wait <= 0 {
		return
	}
	p.timer.Reset(wait)
	select {
	case <-p.timer.C:
	case <-wake:
	case <-ctx.Done():
	}
}

func (p *pacer) step(s *Stage, commands []*seam.Command) {
	p.count, p.began = p.count+1, time.Now()
	s.Step(commands)
	p.lap()
}

func (p *pacer) lap() {
	if !p.began.IsZero() {
		p.seconds, p.began = append(p.seconds, float32(time.Since(p.began).Seconds())), time.Time{}
	}
}

// stamp passes a frame on, with the times of its steps.
func (p *pacer) stamp(frame *seam.Frame) {
	if frame.GetPush().GetSteps() > 0 {
		p.lap()
		var total float32
		for _, seconds := range p.seconds {
			total += seconds
		}
		p.lazy = float64(total) < quick.Seconds()
		frame.StepSeconds, p.seconds = p.seconds, nil
		frame.LateSeconds = float32(time.Since(p.due(p.count)).Seconds())
	}
	p.emit(frame)
}
