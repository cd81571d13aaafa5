package mrclient

import (
	"slices"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/wire"
)

// maxWaiting bounds the inputs that wait to be sent. More are refused.
const maxWaiting = 256

// outbox holds inputs until they are sent, in order.
type outbox struct {
	inputs []*kisekiv1.Input
	// pose is the client's last pose. It is sent again after each full state, because the server may have
	// lost it.
	pose *kisekiv1.Input
	// sending says that a batch is on its way.
	sending bool
	// ready wakes the sending goroutine when inputs are waiting.
	ready chan struct{}
}

// add queues an input. A pose replaces a waiting pose, and a drag replaces a waiting drag of the same
// object. It does not if another kind of input lies between them, because that input may depend on the
// earlier one.
func (o *outbox) add(input *kisekiv1.Input) error {
	continuous := func(in *kisekiv1.Input) bool { return in.GetPose() != nil || in.GetDrag() != nil }
	for i := len(o.inputs) - 1; continuous(input) && i >= 0 && continuous(o.inputs[i]); i-- {
		if old := o.inputs[i]; (old.GetPose() != nil) == (input.GetPose() != nil) && old.GetDrag().GetId() == input.GetDrag().GetId() {
			o.inputs = slices.Delete(o.inputs, i, i+1)
			break
		}
	}
	if len(o.inputs) >= maxWaiting {
		return ErrBusy
	}
	o.inputs = append(o.inputs, input)
	o.wake()
	return nil
}

func (o *outbox) wake() {
	select {
	case o.ready <- struct{}{}:
	default:
	}
}

func (o *outbox) repeatPose() {
	if o.pose != nil {
		_ = o.add(o.pose) // a full outbox means that newer input is on its way
	}
}

// putBack returns a batch to the front of the queue.
func (o *outbox) putBack(batch []*kisekiv1.Input) {
	o.inputs = append(batch, o.inputs...)
	o.wake()
}

// take removes and returns the next batch, which is as large as the server accepts.
func (o *outbox) take() []*kisekiv1.Input {
	n, size := 0, 0
	for ; n < min(len(o.inputs), wire.MaxInputs); n++ {
		size += len(o.inputs[n].GetMessage().GetData())
		if n > 0 && size > wire.MaxMessageData {
			break
		}
	}
	batch := slices.Clone(o.inputs[:n])
	o.inputs = slices.Delete(o.inputs, 0, n)
	if len(o.inputs) > 0 {
		o.wake()
	}
	return batch
}
