package mrclient

import (
	"context"
	"errors"
	"io"
	"math/rand/v2"
	"time"

	"google.golang.org/protobuf/proto"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/client/dial"
)

const (
	// The wait before joining again doubles from firstRetry to lastRetry.
	firstRetry = 100 * time.Millisecond
	lastRetry  = 2 * time.Second
	// A stream that is silent for silenceTimeout plus one interval is treated as dead.
	silenceTimeout = 5 * time.Second
	// joinTimeout is longer, because the full state of a large scene is slow to arrive.
	joinTimeout = 30 * time.Second
)

var errSilent = errors.New("the server has stopped sending")

// watch keeps a stream open until ctx ends, trying the addresses in turn. It sends nil on joined at the
// first success. If every address fails before that, it sends the last error and returns.
func (c *Client) watch(ctx context.Context, joined chan<- error) {
	retry := firstRetry
	for attempt := 0; ; attempt++ {
		service := kisekiv1.NewSceneServiceClient(c.conns[attempt%len(c.conns)])
		c.mu.Lock()
		c.service = service
		c.mu.Unlock()
		err := c.stream(ctx, service, func() {
			retry = firstRetry
			if joined != nil {
				joined <- nil
				joined = nil
			}
		})
		c.mu.Lock()
		c.status.Connected, c.status.Err = false, dial.Explain(err)
		c.mu.Unlock()
		if (attempt+1)%len(c.conns) != 0 && ctx.Err() == nil {
			continue
		}
		if joined != nil {
			joined <- err
			return
		}
		// The jitter keeps the clients of a restarted server from all coming back at once.
		select {
		case <-time.After(retry/2 + rand.N(retry/2)):
			retry = min(2*retry, lastRetry)
		case <-ctx.Done():
			return
		}
	}
}

// stream reads one Watch to its end, and calls connected after its first push.
func (c *Client) stream(ctx context.Context, service kisekiv1.SceneServiceClient, connected func()) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watchdog := time.AfterFunc(joinTimeout, func() { cancel(errSilent) })
	defer watchdog.Stop()
	stream, err := service.Watch(ctx, c.request)
	for first := true; err == nil; first = false {
		var push *kisekiv1.WatchResponse
		push, err = stream.Recv()
		if err != nil {
			break
		}
		var interval time.Duration
		interval, err = c.receive(push)
		if err != nil {
			break
		}
		watchdog.Reset(silenceTimeout + interval)
		if first {
			connected()
		}
	}
	switch {
	case errors.Is(context.Cause(ctx), errSilent):
		return errSilent
	case errors.Is(err, io.EOF):
		return errors.New("the server ended the stream")
	}
	return err
}

// receive processes a push, and returns the time between pushes.
func (c *Client) receive(push *kisekiv1.WatchResponse) (time.Duration, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := c.timeline.receive(c.now(), push); err != nil {
		return 0, err
	}
	c.status.Bytes += int64(proto.Size(push))
	if push.GetStatus() != nil {
		c.status.ScriptError = push.GetStatus().GetError()
	}
	if push.GetWelcome() != nil {
		c.status.Connected, c.status.Err = true, nil
		c.outbox.repeatPose()
	}
	return time.Duration(c.timeline.clock.interval * float64(time.Second)), nil
}
