package stage

import (
	"context"
	"time"

	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/script"
)

const (
	// maxBacklog is how far a scene may fall behind real time and still catch up. If it falls further
	// behind, the lost time is skipped.
	maxBacklog = time.Second
	// If the steps of an interval take less than batchBelow in total, the next ones run in a batch when
	// their push is due or when input arrives. Clients cannot tell the difference, and waking once with a
	// warm cache takes half the processor time.
	batchBelow = 6 * time.Millisecond
)

// Runner returns a runner that steps a scene in real time, in this process. [New] describes stuck.
func Runner(stuck func(error)) seam.Runner {
	return func(ctx context.Context, setup *seam.Setup, inbox *seam.Inbox, emit func(*seam.Frame)) error {
		p := &pacer{emit: emit, timer: time.NewTimer(0)}
		defer p.timer.Stop()
		s := New(setup, p.emitTimed, stuck)
		defer s.Close()
		p.start = time.Now()
		for ctx.Err() == nil {
			if p.batching {
				// Sleep until the push is due or input arrives, and then run the overdue steps without
				// commands. The commands go to the step after those, which is the one that was next when
				// they arrived.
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

// pacer runs a stage's steps in time with the clock, and measures how long they take.
type pacer struct {
	emit  func(*seam.Frame)
	timer *time.Timer
	// count is the number of steps that have run since start.
	start time.Time
	count int64
	// batching is set while the scene is light enough to run its steps in batches.
	batching bool
	// began is when the running step started, or zero between steps. seconds holds the durations of the
	// earlier steps of this interval.
	began   time.Time
	seconds []float32
}

// due returns the time at which step number count should run. It is computed from the count, so that
// rounding errors do not accumulate.
func (p *pacer) due(count int64) time.Time {
	return p.start.Add(time.Duration(count/script.StepRate)*time.Second + time.Duration(count%script.StepRate)*time.Second/script.StepRate)
}

// sleep waits until step number count is due, wake receives, or ctx ends.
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
	p.endStep()
}

// endStep records the duration of the running step, unless that has been done already.
func (p *pacer) endStep() {
	if !p.began.IsZero() {
		p.seconds, p.began = append(p.seconds, float32(time.Since(p.began).Seconds())), time.Time{}
	}
}

// emitTimed adds the steps' durations and the push's lateness to a frame, and emits it.
func (p *pacer) emitTimed(frame *seam.Frame) {
	if frame.GetPush().GetSteps() > 0 {
		p.endStep()
		var total float32
		for _, seconds := range p.seconds {
			total += seconds
		}
		p.batching = float64(total) < batchBelow.Seconds()
		frame.StepSeconds, p.seconds = p.seconds, nil
		frame.LateSeconds = float32(time.Since(p.due(p.count)).Seconds())
	}
	p.emit(frame)
}
