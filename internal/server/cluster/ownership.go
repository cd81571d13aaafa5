package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/server/host"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/script"
)

var errLapsed = errors.New("its lease ran out before NATS confirmed a renewal")

// tenure is a scene running on this node, for one term.
type tenure struct {
	*Scene
	held *holding
	desk *desk
	stop context.CancelFunc
	// uncount takes the scene off the node's load.
	uncount func()

	mu sync.Mutex
	// step is the latest that has been published, and serial counts the frames.
	step, serial uint64
	objects      int
	status       *kisekiv1.Status
	// heir is the node that the scene is being handed to.
	heir string
}

func newTenure(s *Scene, held *holding) *tenure {
	return &tenure{Scene: s, held: held, desk: newDesk(s), step: held.current().Step}
}

// run runs the scene until ctx ends, the lease is lost or the scene is handed on.
func (t *tenure) run(ctx context.Context) error {
	t.node.owned.Add(1)
	t.uncount = sync.OnceFunc(func() { t.node.owned.Add(-1) })
	ctx, t.stop = context.WithCancel(ctx)
	defer t.stop()
	// Renewals outlast ctx, for the store's last changes.
	renewing, finish := context.WithCancel(context.Background())
	var renewer sync.WaitGroup
	err := t.renew(ctx)
	if err == nil {
		renewer.Go(func() { t.keep(renewing) })
		err = t.host(ctx)
	}
	if !t.held.valid() && err == nil {
		err = errLapsed
	}
	finish()
	renewer.Wait()
	t.uncount()
	t.held.depose()
	t.release()
	return err
}

func (t *tenure) host(ctx context.Context) error {
	store, err := t.held.openJournal(ctx)
	if err != nil {
		return fmt.Errorf("cannot open its store: %w", err)
	}
	if !store.written {
		if records, err := t.seed(); err != nil {
			return err
		} else if len(records) > 0 {
			t.hosted.Log.Info("the cluster has no store for the scene, so it gets a copy of this node's file")
			if err := store.replace(records); err != nil {
				return err
			}
		}
	}
	for subject, handler := range map[string]nats.MsgHandler{"inputs": t.desk.receive, "offer": t.consider} {
		subscription, err := t.node.conn.Subscribe(t.subject(subject), handler)
		if err != nil {
			return err
		}
		defer drop(subscription)
	}
	l, hosted := t.held.current(), t.hosted
	hosted.Step, hosted.Epoch, hosted.Store = t.step, l.Epoch, store
	hosted.Inbox, hosted.Publish, hosted.Opened = t.desk.inbox, t.publish, t.copy.opened
	t.hosted.Log.Info("this node runs the scene", "node", t.node.id, "term", l.Term)
	defer t.hosted.Log.Info("this node has stopped running the scene", "node", t.node.id, "term", l.Term)
	return host.Run(ctx, hosted)
}

func (t *tenure) keep(ctx context.Context) {
	for pause := renewEvery; ctx.Err() == nil; {
		wait(ctx, pause)
		if ctx.Err() != nil {
			return
		}
		// A renewal that is cut short would leave the revision in doubt.
		pause = renewEvery
		if t.held.valid() && t.renew(context.WithoutCancel(ctx)) != nil {
			pause = pollEvery
		}
		if !t.held.valid() {
			t.stop()
		}
		t.desk.sweep()
	}
}

// renew extends the lease, and the steps that may be published under it.
func (t *tenure) renew(ctx context.Context) error {
	t.mu.Lock()
	// A scene that has fallen behind catches up by at most a second.
	limit := t.step + uint64(t.hosted.Interval) + uint64((validity+time.Second).Seconds()*script.StepRate)
	r := report{Load: t.node.owned.Load(), Objects: t.objects, Error: t.status.GetError(), Stopped: t.status.GetStopped()}
	t.mu.Unlock()
	r.Clients = t.desk.clients()
	r.Files, r.Digest = t.copy.own()
	r.fit(int(t.node.conn.MaxPayload()) / 2)
	err := t.held.write(ctx, func(l *lease) { l.Step, l.report = limit, r })
	if err == nil {
		t.lease.Store(new(t.held.current()))
	}
	return err
}

// publish sends a frame to the nodes that follow the scene.
func (t *tenure) publish(frame *seam.Frame) {
	if !t.held.valid() {
		t.stop()
		return
	}
	t.hosted.Publish(frame)
	l, push := t.held.current(), frame.GetPush()
	t.mu.Lock()
	defer t.mu.Unlock()
	t.objects, t.status = frame.Count(t.objects), cmp.Or(push.GetStatus(), t.status)
	t.serial++
	if push.GetStep() <= l.Step {
		frame.StepSeconds, frame.Errors = nil, nil
		t.node.send(t.subject("frames"), label{t.node.id, l.Term, t.serial}, frame)
	}
	// The next renewal covers a step that was beyond the lease.
	t.step = push.GetStep()
}

// consider hands the scene to a node that has offered to run it, where that evens the load and
// disturbs no client.
func (t *tenure) consider(offer *nats.Msg) {
	t.node.handing.Lock()
	defer t.node.handing.Unlock()
	load, err := strconv.ParseInt(string(offer.Data), 10, 64)
	// One at a time, so that each offer states a load that the previous handover is part of.
	if err != nil || t.desk.clients() > 0 || t.node.owned.Load() < load+2 || time.Since(t.node.handed) < 2*pollEvery {
		return
	}
	t.node.handed = time.Now()
	t.mu.Lock()
	t.heir = offer.Reply
	t.mu.Unlock()
	t.uncount()
	t.stop()
}

// release gives the lease up at the step where the scene stopped. Where NATS does not answer, the lease
// runs out instead.
func (t *tenure) release() {
	t.mu.Lock()
	step, heir := t.step, t.heir
	t.mu.Unlock()
	if t.held.write(context.Background(), func(l *lease) { l.Node, l.Heir, l.Step = "", heir, step }) == nil {
		t.lease.Store(new(t.held.current()))
		_ = t.node.conn.Publish(t.subject("released"), nil) // the others also poll
	}
}
