// Package mrclient joins a Kiseki scene and gives it at any frame rate.
//
// The server pushes keys at a fixed interval. The client runs a little behind them, and fills the
// gaps with cubic Bézier curves. It keeps time and reconnects by itself.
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
	// ErrNotHeld is returned for a drag of an object that was refused, released or taken away.
	ErrNotHeld = errors.New("the object is not held by this client")
)

// Options say which scene to join, and how.
type Options struct {
	// Scene may be empty where the server has only one.
	Scene string
	// Name is what others see this client as.
	Name string
	// Plain asks for the plain encoding, which is many times larger.
	Plain bool
	// Radius, where positive, asks only for objects within it: of Center at first, and of the
	// client's pose once it has set one.
	Radius float64
	Center motion.Vec3
	// Token is what a server beyond loopback asks for, and TLS, where set, secures the connection.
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
	// ScriptError is the scene's present error, with its file and line.
	ScriptError string
	// Bytes counts the payload of all pushes so far.
	Bytes int64
	// Delay is how far the time shown is behind the server, apart from the quickest way over the network.
	Delay time.Duration
}

// Client is one member of a scene. Its methods may be called from any goroutine.
type Client struct {
	request *kisekiv1.WatchRequest
	conns   []*grpc.ClientConn
	start   time.Time
	cancel  context.CancelFunc
	running sync.WaitGroup

	mu sync.Mutex
	// service is on the connection that is being tried or used.
	service  kisekiv1.SceneServiceClient
	timeline timeline
	outbox   outbox
	status   Status
}

// Dial joins a scene at address, which is HOST:PORT, or several of a cluster with commas between. It
// returns once the full state has come, or with the reason why it cannot. The context bounds only that
// wait.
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
	life, cancel := context.WithCancel(context.WithoutCancel(ctx))
	c.cancel = cancel
	joined := make(chan error, 1)
	c.running.Go(func() { c.watch(life, joined) })
	c.running.Go(func() { c.send(life) })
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

// Close leaves the scene. Input that has not been sent yet gets a moment to go out.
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

// Frame returns the scene as it should be drawn now. It returns false for about one interval after
// Dial, until the first frame is due. While the connection is down it holds the last one.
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
