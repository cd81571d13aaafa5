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
	joinLimit = time.Minute
	poseEvery = 100 * time.Millisecond
)

// arrival is one push. Times are in seconds.
type arrival struct {
	at, sceneTime float64
	bytes         int
}

// member is one client. Its results may be read once run has returned.
type member struct {
	options *Options
	number  int
	origin  time.Time

	interval float64
	arrivals []arrival
	dropped  error
}

// run watches until ctx ends, and reports on joined whether it got the full state.
func (m *member) run(ctx context.Context, address string, joined chan<- error) {
	conn, err := dial.Open(address, m.options.Access, grpc.WithReadBufferSize(4<<10))
	if err != nil {
		joined <- err
		return
	}
	defer conn.Close()
	var walking sync.WaitGroup
	defer walking.Wait()
	call, cancel := context.WithCancel(ctx)
	defer cancel()

	request := &kisekiv1.WatchRequest{Scene: m.options.Scene, Name: fmt.Sprint("load", m.number), Key: rand.Text()}
	if !m.options.Plain {
		request.Encoding = kisekiv1.Encoding_ENCODING_PACKED
	}
	if m.options.Radius > 0 {
		request.Near = &kisekiv1.Interest{Radius: m.options.Radius}
	}
	service, impatience := kisekiv1.NewSceneServiceClient(conn), time.AfterFunc(joinLimit, cancel)
	stream, err := service.Watch(call, request, grpc.ForceCodecV2(countingCodec{encoding.GetCodecV2(grpcproto.Name)}))
	var state *kisekiv1.WatchResponse
	if err == nil {
		state, err = stream.Recv()
	}
	if !impatience.Stop() {
		err = errors.New("no full state came within a minute")
	}
	joined <- err
	if err != nil {
		return
	}
	rate := float64(state.GetWelcome().GetStepRate())
	m.interval = float64(state.GetWelcome().GetInterval()) / rate
	if m.options.Walk {
		walking.Go(func() { m.walk(call, service, request) })
	}
	var push count
	for err = stream.RecvMsg(&push); err == nil; err = stream.RecvMsg(&push) {
		m.arrivals = append(m.arrivals, arrival{time.Since(m.origin).Seconds(), float64(push.step) / rate, push.bytes})
	}
	if ctx.Err() == nil {
		m.dropped = err
	}
}

// walk goes round a circle of its own at 1 m/s. The centres lie on a sunflower spiral, which gives
// every client as much room however many there are.
func (m *member) walk(ctx context.Context, service kisekiv1.SceneServiceClient, request *kisekiv1.WatchRequest) {
	const goldenAngle = 2.399963
	n := float64(m.number)
	ticker := time.NewTicker(poseEvery)
	defer ticker.Stop()
	for ctx.Err() == nil {
		turned := time.Since(m.origin).Seconds() + n
		pose := wire.PoseMessage(motion.Pose{
			Position: motion.Vec3{X: math.Sqrt(n)*math.Cos(goldenAngle*n) + math.Cos(turned), Y: 1.5, Z: math.Sqrt(n)*math.Sin(goldenAngle*n) - math.Sin(turned)},
			Rotation: motion.Exp(motion.Vec3{Y: turned}),
		})
		// A refusal shows in the server's metrics, and a lost connection on the stream.
		_, _ = service.Send(ctx, &kisekiv1.SendRequest{
			Scene: request.GetScene(), Key: request.GetKey(), Inputs: []*kisekiv1.Input{{Kind: &kisekiv1.Input_Pose{Pose: pose}}},
		})
		select {
		case <-ticker.C:
		case <-ctx.Done():
		}
	}
}

// count is all that is read of a push.
type count struct {
	step  uint64
	bytes int
}

type countingCodec struct{ encoding.CodecV2 }

func (c countingCodec) Unmarshal(data mem.BufferSlice, v any) error {
	push, counting := v.(*count)
	if !counting {
		return c.CodecV2.Unmarshal(data, v)
	}
	// The step is the first field, and is written first.
	var start [11]byte
	data.CopyTo(start[:])
	if number, _, n := protowire.ConsumeTag(start[:]); number == 1 {
		push.step, _ = protowire.ConsumeVarint(start[n:])
	}
	push.bytes = data.Len()
	return nil
}
