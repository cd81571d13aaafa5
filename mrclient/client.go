// Package mrclient joins a Kiseki scene and returns frames of it at any frame rate.
//
// The server pushes keys at a fixed interval. The client runs a little behind them, and interpolates with
// cubic Bézier curves. It keeps time and reconnects by itself.
//
// It may import api, content, motion, internal/wire and internal/client. Start with [Dial] and
// [Client.Frame].
package mrclient

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"sync"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/status"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/client/dial"
	"github.com/kiseki-mr/kiseki/internal/wire"
	"github.com/kiseki-mr/kiseki/motion"
)

var (
	// ErrNotConnected is returned for input that cannot be sent, because the connection is down.
	ErrNotConnected = errors.New("not connected to the scene")
	// ErrBusy is returned for input that comes faster than it can be sent.
	ErrBusy = errors.New("too much input is waiting to be sent")
	// ErrNotHeld is returned for a drag of an object whose grab was refused, or that was released or
	// taken away.
	ErrNotHeld = errors.New("the object is not held by this client")
)

// Options say which scene to join, and how.
type Options struct {
	// Scene may be empty if the server has only one.
	Scene string
	// Name is the name that others see for this client.
	Name string
	// Plain asks for the plain encoding, which is many times larger.
	Plain bool
	// Radius, if positive, asks only for the objects within that distance. It is measured from Center at
	// first, and from the client's pose once the client has set one.
	Radius float64
	Center motion.Vec3
	// Token is the access token, which a server beyond loopback requires. TLS, if set, secures the
	// connection.
	Token string
	TLS   *tls.Config
	// DialOptions are applied after the client's own.
	DialOptions []grpc.DialOption
}

// Status is the state of a client's connection and of its scene.
type Status struct {
	Connected bool
	// Err is why the connection is down, or why the server last refused input.
	Err error
	// ScriptError is the script's current error, with its file and line, or is empty.
	ScriptError string
	// Bytes counts the payload of all pushes so far.
	Bytes int64
	// Delay is how far the time shown is behind the server, not counting the network's shortest delay.
	Delay time.Duration
}

// Client is a connection to one scene. Its methods may be called from any goroutine.
type Client struct {
	request *kisekiv1.WatchRequest
	conns   []*grpc.ClientConn
	start   time.Time
	cancel  context.CancelFunc
	running sync.WaitGroup

	mu sync.Mutex
	// service uses the connection that is currently being tried or used.
	service  kisekiv1.SceneServiceClient
	timeline timeline
	outbox   outbox
	status   Status
}

// Dial joins a scene. The address is HOST:PORT, or a comma-separated list of a cluster's servers. Dial
// returns when the scene's full state has arrived, or with the reason why it cannot join. The context
// limits only that wait, not the life of the client.
func Dial(ctx context.Context, address string, options Options) (*Client, error) {
	addresses, err := dial.Split(address)
	if err != nil {
		return nil, err
	}
	c := &Client{
		request: &kisekiv1.WatchRequest{
			Scene: options.Scene, Name: options.Name, Key: rand.Text(), Encoding: kisekiv1.Encoding_ENCODING_PACKED,
		},
		start:  time.Now(),
		outbox: outbox{ready: make(chan struct{}, 1)},
	}
	for _, address := range addresses {
		conn, err := dial.Open(address, dial.Access{Token: options.Token, TLS: options.TLS}, options.DialOptions...)
		if err != nil {
			return nil, errors.Join(err, c.disconnect())
		}
		c.conns = append(c.conns, conn)
	}
	if options.Plain {
		c.request.Encoding = kisekiv1.Encoding_ENCODING_PLAIN
	}
	if options.Radius > 0 {
		c.request.Near = &kisekiv1.Interest{Center: wire.Vec3Message(options.Center), Radius: options.Radius}
	}
	clientCtx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	c.cancel = cancel
	joined := make(chan error, 1)
	c.running.Go(func() { c.watch(clientCtx, joined) })
	c.running.Go(func() { c.send(clientCtx) })
	select {
	case err = <-joined:
	case <-ctx.Done():
		err = status.FromContextError(ctx.Err()).Err()
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("cannot join a scene at %s: %w", address, dial.Explain(err)), c.Close())
	}
	return c, nil
}

// Close leaves the scene. It first waits up to a second for queued input to be sent.
func (c *Client) Close() error {
	c.flush()
	c.cancel()
	c.running.Wait()
	return c.disconnect()
}

func (c *Client) disconnect() (err error) {
	for _, conn := range c.conns {
		err = errors.Join(err, conn.Close())
	}
	return err
}

// now returns local time in seconds, from the monotonic clock.
func (c *Client) now() float64 { return time.Since(c.start).Seconds() }

// Frame returns the scene as it should be drawn now. It returns false for about one interval after Dial,
// until the first frame is due. While the connection is down it keeps returning the last state.
func (c *Client) Frame() (Frame, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.timeline.frame(c.now())
}

// ID returns this client's id, as in [Object.Holder].
func (c *Client) ID() ClientID {
	c.mu.Lock()
	defer c.mu.Unlock()
	return ClientID(c.timeline.newest().welcome.GetClient())
}

// Status returns the state of the connection.
func (c *Client) Status() Status {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.timeline.advance(c.now())
	s := c.status
	s.Delay = time.Duration(c.timeline.clock.delay() * float64(time.Second))
	return s
}
