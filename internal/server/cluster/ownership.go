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

var errLeaseExpired = errors.New("its lease ran out before NATS confirmed a renewal")

// ownership runs a scene on this node for one term: from taking the lease until it is lost or released.
type ownership struct {
	*Scene
	held   *heldLease
	inputs *inputs
	stop   context.CancelFunc
	// reduceLoad subtracts the scene from the node's load. Only its first call has an effect.
	reduceLoad func()

	mu sync.Mutex
	// step is the step of the latest frame, and serial is the number of frames so far.
	step, serial uint64
	objects      int
	status       *kisekiv1.Status
	// successor is the node that the scene is being handed to, or empty.
	successor string
}

func newOwnership(s *Scene, held *heldLease) *ownership {
	return &ownership{Scene: s, held: held, inputs: newInputs(s), step: held.current().Step}
}

// run runs the scene until ctx ends, the lease is lost, or the scene is handed to another node.
func (o *ownership) run(ctx context.Context) error {
	o.node.owned.Add(1)
	o.reduceLoad = sync.OnceFunc(func() { o.node.owned.Add(-1) })
	ctx, o.stop = context.WithCancel(ctx)
	defer o.stop()
	// Keep renewing after ctx ends, because the store's last changes still need a valid lease.
	renewing, finish := context.WithCancel(context.Background())
	var renewer sync.WaitGroup
	err := o.renew(ctx)
	if err == nil {
		renewer.Go(func() { o.keepRenewing(renewing) })
		err = o.host(ctx)
	}
	if !o.held.valid() && err == nil {
		err = errLeaseExpired
	}
	finish()
	renewer.Wait()
	o.reduceLoad()
	o.held.markLost()
	o.release()
	return err
}

// host opens the scene's store, subscribes to its input, and runs it.
func (o *ownership) host(ctx context.Context) error {
	store, err := o.held.openJournal(ctx)
	if err != nil {
		return fmt.Errorf("cannot open its store: %w", err)
	}
	if !store.written {
		records, err := o.seed()
		if err != nil {
			return err
		}
		if len(records) > 0 {
			o.hosted.Log.Info("the cluster has no store for the scene, so it gets a copy of this node's file")
			if err := store.replace(records); err != nil {
				return err
			}
		}
	}
	for subject, handler := range map[string]nats.MsgHandler{"inputs": o.inputs.receive, "offer": o.considerOffer} {
		subscription, err := o.node.conn.Subscribe(o.subject(subject), handler)
		if err != nil {
			return err
		}
		defer unsubscribe(subscription)
	}
	l, hosted := o.held.current(), o.hosted
	hosted.Step, hosted.Epoch, hosted.Store = o.step, l.Epoch, store
	hosted.Inbox, hosted.Publish, hosted.Opened = o.inputs.inbox, o.publish, o.files.opened
	o.hosted.Log.Info("this node runs the scene", "node", o.node.id, "term", l.Term)
	defer o.hosted.Log.Info("this node has stopped running the scene", "node", o.node.id, "term", l.Term)
	return host.Run(ctx, hosted)
}

// keepRenewing renews the lease until ctx ends, and stops the scene if the lease becomes invalid.
func (o *ownership) keepRenewing(ctx context.Context) {
	for pause := renewEvery; ctx.Err() == nil; {
		wait(ctx, pause)
		if ctx.Err() != nil {
			return
		}
		pause = renewEvery
		if o.held.valid() {
			// Never cancel a renewal half-way, or this node would not know the lease's revision.
			if err := o.renew(context.WithoutCancel(ctx)); err != nil {
				pause = pollEvery
			}
		}
		if !o.held.valid() {
			o.stop()
		}
		o.inputs.sweep()
	}
}

// renew extends the lease, raises its ceiling on published steps, and updates the owner's report.
func (o *ownership) renew(ctx context.Context) error {
	o.mu.Lock()
	// The ceiling covers every step that can run while this renewal is valid. That includes one more
	// second, because a scene that has fallen behind catches up by at most that much.
	limit := o.step + uint64(o.hosted.Interval) + uint64((o.node.timeouts.leaseValid+time.Second).Seconds()*script.StepRate)
	r := report{Load: o.node.owned.Load(), Objects: o.objects, Error: o.status.GetError(), Stopped: o.status.GetStopped()}
	o.mu.Unlock()
	r.Clients = o.inputs.clients()
	r.Files, r.Digest = o.files.reported()
	r.truncate(int(o.node.conn.MaxPayload()) / 2)
	err := o.held.write(ctx, func(l *lease) { l.Step, l.report = limit, r })
	if err == nil {
		o.lease.Store(new(o.held.current()))
	}
	return err
}

// publish sends a frame to the nodes that follow the scene.
func (o *ownership) publish(frame *seam.Frame) {
	if !o.held.valid() {
		o.stop()
		return
	}
	o.hosted.Publish(frame)
	l, push := o.held.current(), frame.GetPush()
	o.mu.Lock()
	defer o.mu.Unlock()
	o.objects, o.status = frame.Count(o.objects), cmp.Or(push.GetStatus(), o.status)
	o.serial++
	if push.GetStep() <= l.Step {
		frame.StepSeconds, frame.Errors = nil, nil
		o.node.send(o.subject("frames"), messageID{o.node.id, l.Term, o.serial}, frame)
	}
	// Record the step even if it was beyond the ceiling and so was not sent. The next renewal then raises
	// the ceiling, and the edges see the gap and ask for a full state.
	o.step = push.GetStep()
}

// considerOffer hands the scene to a node that has offered to run it, if that evens out the load and the
// scene has no clients. The offer's data is that node's load, and its reply subject is its id.
func (o *ownership) considerOffer(offer *nats.Msg) {
	o.node.handoverMu.Lock()
	defer o.node.handoverMu.Unlock()
	load, err := strconv.ParseInt(string(offer.Data), 10, 64)
	// Leave time between handovers, so that the load in an offer includes the previous handover.
	if err != nil || o.inputs.clients() > 0 || o.node.owned.Load() < load+2 || time.Since(o.node.lastHandover) < 2*pollEvery {
		return
	}
	o.node.lastHandover = time.Now()
	o.mu.Lock()
	o.successor = offer.Reply
	o.mu.Unlock()
	o.reduceLoad()
	o.stop()
}

// release gives up the lease, and records the step at which the scene stopped. If NATS does not answer, the
// lease expires instead.
func (o *ownership) release() {
	o.mu.Lock()
	step, successor := o.step, o.successor
	o.mu.Unlock()
	err := o.held.write(context.Background(), func(l *lease) { l.Node, l.Successor, l.Step = "", successor, step })
	if err == nil {
		o.lease.Store(new(o.held.current()))
		_ = o.node.conn.Publish(o.subject("released"), nil) // if this is lost, the others find out by polling
	}
}
