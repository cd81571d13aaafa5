package mrclient

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/client/dial"
	"github.com/kiseki-mr/kiseki/internal/wire"
	"github.com/kiseki-mr/kiseki/motion"
)

const (
	// sendGap is the least time from one batch of inputs to the next.
	sendGap = time.Second / 30
	// retryGap is the wait after the server refused a batch for coming too soon. In that time, the
	// server's rate limit allows one more full batch.
	retryGap = 300 * time.Millisecond
	// sendTimeout is how long one batch may take. flushTimeout is how long Close waits for the last
	// batches.
	sendTimeout  = 5 * time.Second
	flushTimeout = time.Second
)

// SetPose reports where this client is. The client looks along the pose's -Z axis, and others see an
// avatar there. SetPose may be called for every frame, and also while the connection is down.
func (c *Client) SetPose(pose motion.Pose) error {
	input := &kisekiv1.Input{Kind: &kisekiv1.Input_Pose{Pose: wire.PoseMessage(pose)}}
	if err := wire.CheckInput(input); err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.outbox.pose = input
	if !c.status.Connected {
		return nil
	}
	return c.outbox.add(input)
}

// Tap tells the script that an object was touched at a point in world space.
func (c *Client) Tap(id ObjectID, point motion.Vec3) error {
	tap := &kisekiv1.Tap{Id: uint32(id), Point: wire.Vec3Message(point)}
	return c.queue(&kisekiv1.Input{Kind: &kisekiv1.Input_Tap{Tap: tap}}, nil)
}

// Grab asks to hold an object. [Client.Drag] may follow at once. If the script refuses, or someone else
// holds the object, it goes back to the server's pose.
func (c *Client) Grab(id ObjectID) error {
	return c.queue(&kisekiv1.Input{Kind: &kisekiv1.Input_Grab{Grab: uint32(id)}}, func(held *heldObjects) bool {
		held.grab(id, c.now())
		return true
	})
}

// Drag moves a grabbed object. This client's frames show it there with no lag.
func (c *Client) Drag(id ObjectID, pose motion.Pose) error {
	drag := &kisekiv1.Drag{Id: uint32(id), Pose: wire.PoseMessage(pose)}
	return c.queue(&kisekiv1.Input{Kind: &kisekiv1.Input_Drag{Drag: drag}}, func(held *heldObjects) bool {
		return held.drag(id, wire.ReadPose(drag.GetPose()))
	})
}

// Release lets go of a grabbed object.
func (c *Client) Release(id ObjectID) error {
	return c.queue(&kisekiv1.Input{Kind: &kisekiv1.Input_Release{Release: uint32(id)}}, func(held *heldObjects) bool {
		held.release(id, c.now())
		return true
	})
}

// Send sends the script a message. The data is encoded as JSON, and may be nil.
func (c *Client) Send(name string, data any) error {
	message := &kisekiv1.Message{Name: name}
	if data != nil {
		encoded, err := json.Marshal(data)
		if err != nil {
			return fmt.Errorf("message %q: %w", name, err)
		}
		message.Data = string(encoded)
	}
	return c.queue(&kisekiv1.Input{Kind: &kisekiv1.Input_Message{Message: message}}, nil)
}

// queue checks an input and adds it to the outbox. If track is not nil, it is called under the lock to
// update the held objects, and returns false if the object is not held.
func (c *Client) queue(input *kisekiv1.Input, track func(*heldObjects) bool) error {
	if err := wire.CheckInput(input); err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.status.Connected {
		return ErrNotConnected
	}
	if track != nil {
		held := track(&c.timeline.held)
		if !held {
			return ErrNotHeld
		}
	}
	return c.outbox.add(input)
}

// send sends batches of inputs, one at a time so that they keep their order. A batch that fails is not
// sent again, because the server may have acted on it. The exception is a batch that the server refused
// for coming too soon.
func (c *Client) send(ctx context.Context) {
	for {
		select {
		case <-c.outbox.ready:
		case <-ctx.Done():
			return
		}
		gap := time.After(sendGap)
		c.mu.Lock()
		inputs, service := c.outbox.take(), c.service
		c.outbox.sending = true
		c.mu.Unlock()
		call, cancel := context.WithTimeout(ctx, sendTimeout)
		_, err := service.Send(call, &kisekiv1.SendRequest{Scene: c.request.GetScene(), Key: c.request.GetKey(), Inputs: inputs})
		cancel()
		c.mu.Lock()
		c.outbox.sending = false
		if c.status.Connected {
			c.status.Err = dial.Explain(err)
			if status.Code(err) == codes.ResourceExhausted {
				c.outbox.putBack(inputs)
				gap = time.After(retryGap)
			}
		}
		c.mu.Unlock()
		select {
		case <-gap:
		case <-ctx.Done():
		}
	}
}

// flush waits up to flushTimeout for the outbox to empty.
func (c *Client) flush() {
	for end := time.Now().Add(flushTimeout); time.Now().Before(end); time.Sleep(sendGap / 4) {
		c.mu.Lock()
		idle := !c.status.Connected || len(c.outbox.inputs) == 0 && !c.outbox.sending
		c.mu.Unlock()
		if idle {
			return
		}
	}
}
