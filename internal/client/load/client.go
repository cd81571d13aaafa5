package load

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/encoding"
	grpcproto "google.golang.org/grpc/encoding/proto"
	"google.golang.org/grpc/mem"
	"google.golang.org/protobuf/encoding/protowire"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/client/dial"
	"github.com/kiseki-mr/kiseki/internal/wire"
	"github.com/kiseki-mr/kiseki/motion"
)

const (
	joinTimeout = time.Minute
	poseEvery   = 100 * time.Millisecond
)

// arrival records one push. Times are in seconds, and at counts from the start of the run.
type arrival struct {
	at, sceneTime float64
	bytes         int
}

// client is one simulated client. Its results may be read once run has returned.
type client struct {
	options *Options
	number  int
	origin  time.Time

	interval float64
	arrivals []arrival
	dropped  error
}

// run watches the scene until ctx ends. It sends nil on joined when it has the full state, or else the
// error.
func (c *client) run(ctx context.Context, address string, joined chan<- error) {
	conn, err := dial.Open(address, c.options.Access, grpc.WithReadBufferSize(4<<10))
	if err != nil {
		joined <- err
		return
	}
	defer conn.Close()
	var walking sync.WaitGroup
	defer walking.Wait()
	call, cancel := context.WithCancel(ctx)
	defer cancel()

	request := &kisekiv1.WatchRequest{Scene: c.options.Scene, Name: fmt.Sprint("load", c.number), Key: rand.Text()}
	if !c.options.Plain {
		request.Encoding = kisekiv1.Encoding_ENCODING_PACKED
	}
	if c.options.Radius > 0 {
		request.Near = &kisekiv1.Interest{Radius: c.options.Radius}
	}
	service, timeout := kisekiv1.NewSceneServiceClient(conn), time.AfterFunc(joinTimeout, cancel)
	stream, err := service.Watch(call, request, grpc.ForceCodecV2(countingCodec{encoding.GetCodecV2(grpcproto.Name)}))
	var state *kisekiv1.WatchResponse
	if err == nil {
		state, err = stream.Recv()
	}
	if !timeout.Stop() {
		err = errors.New("no full state came within a minute")
	}
	joined <- err
	if err != nil {
		return
	}
	rate := float64(state.GetWelcome().GetStepRate())
	c.interval = float64(state.GetWelcome().GetInterval()) / rate
	if c.options.Walk {
		walking.Go(func() { c.walk(call, service, request) })
	}
	var push pushSummary
	for err = stream.RecvMsg(&push); err == nil; err = stream.RecvMsg(&push) {
		c.arrivals = append(c.arrivals, arrival{time.Since(c.origin).Seconds(), float64(push.step) / rate, push.bytes})
	}
	if ctx.Err() == nil {
		c.dropped = err
	}
}

// walk reports poses that go round a circle at 1 m/s. The centres of the clients' circles lie on a
// sunflower spiral, which keeps the crowd's density the same for any number of clients.
func (c *client) walk(ctx context.Context, service kisekiv1.SceneServiceClient, request *kisekiv1.WatchRequest) {
	const goldenAngle = 2.399963
	n := float64(c.number)
	ticker := time.NewTicker(poseEvery)
	defer ticker.Stop()
	for ctx.Err() == nil {
		turned := time.Since(c.origin).Seconds() + n
		pose := wire.PoseMessage(motion.Pose{
			Position: motion.Vec3{X: math.Sqrt(n)*math.Cos(goldenAngle*n) + math.Cos(turned), Y: 1.5, Z: math.Sqrt(n)*math.Sin(goldenAngle*n) - math.Sin(turned)},
			Rotation: motion.Exp(motion.Vec3{Y: turned}),
		})
		// The error can be ignored: a refusal shows in the server's metrics, and a lost connection ends
		// the stream.
		_, _ = service.Send(ctx, &kisekiv1.SendRequest{
			Scene: request.GetScene(), Key: request.GetKey(), Inputs: []*kisekiv1.Input{{Kind: &kisekiv1.Input_Pose{Pose: pose}}},
		})
		select {
		case <-ticker.C:
		case <-ctx.Done():
		}
	}
}

// pushSummary is all that is decoded of a push.
type pushSummary struct {
	step  uint64
	bytes int
}

// countingCodec decodes only a push's step and size if it is given a pushSummary.
type countingCodec struct{ encoding.CodecV2 }

func (c countingCodec) Unmarshal(data mem.BufferSlice, v any) error {
	push, counting := v.(*pushSummary)
	if !counting {
		return c.CodecV2.Unmarshal(data, v)
	}
	// The step is field 1, which the server writes first. Its tag and varint take at most 11 bytes.
	var start [11]byte
	data.CopyTo(start[:])
	if number, _, n := protowire.ConsumeTag(start[:]); number == 1 {
		push.step, _ = protowire.ConsumeVarint(start[n:])
	}
	push.bytes = data.Len()
	return nil
}
