// Package cluster lets several servers act as one over NATS. Each scene runs on the node that holds its
// lease, and reaches the other nodes' clients through the same seam that a child process uses.
// docs/cluster.md explains the design.
package cluster

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// callLimit bounds one request to JetStream, and setupLimit the making of the bucket and the stream.
	callLimit  = time.Second
	setupLimit = 10 * time.Second
	// awayAfter is how long NATS may fail to answer before the node says so.
	awayAfter = 2 * time.Second
)

// ErrAway is why a node turns its clients away.
var ErrAway = errors.New("this server has lost its link to NATS")

// Options say how to reach NATS.
type Options struct {
	// URL may have commas between several.
	URL string
	// Credentials is the path of a .creds file.
	Credentials string
	TLS         *tls.Config
	// Name keeps several clusters on one NATS apart.
	Name string
	// Replicas is the number of copies of the leases and stores, where they have yet to be made.
	Replicas int
	Log      *slog.Logger
}

// Node is one server's link to the cluster.
type Node struct {
	options Options
	id      string
	conn    *nats.Conn
	js      jetstream.JetStream
	leases  jetstream.KeyValue
	stores  jetstream.Stream
	// owned counts the scenes that run here.
	owned atomic.Int64
	// handing guards handed, which is when a scene was last handed to a node with fewer.
	handing sync.Mutex
	handed  time.Time

	mu sync.Mutex
	// failing is when NATS stopped answering, or zero. away says that this has gone on for too long.
	failing time.Time
	away    bool
	// repaired is when the bucket and the stream were last looked for.
	repaired time.Time
}

var (
	plainName = regexp.MustCompile(`^[A-Za-z0-9_-]+$`)
	userInfo  = regexp.MustCompile(`[^/,]*@`)
)

// Connect joins the cluster, and makes its bucket and its stream if need be.
func Connect(options Options) (*Node, error) {
	options.Name = cmp.Or(options.Name, "kiseki")
	if !plainName.MatchString(options.Name) {
		return nil, fmt.Errorf("the cluster's name %q may hold only letters, digits, - and _", options.Name)
	}
	hostname, _ := os.Hostname()
	n := &Node{options: options, id: fmt.Sprintf("%s-%d-%s", token(hostname), os.Getpid(), strings.ToLower(rand.Text()[:6]))}
	settings := []nats.Option{
		nats.Name("mrserver " + n.id),
		nats.MaxReconnects(-1), nats.ReconnectWait(250 * time.Millisecond), nats.IgnoreAuthErrorAbort(),
		nats.PingInterval(time.Second), nats.MaxPingsOutstanding(3), nats.FlusherTimeout(2 * callLimit),
		// Nothing that was meant for before an outage may go out after it.
		nats.ReconnectBufSize(-1),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			options.Log.Warn("NATS reports a fault", "error", err)
		}),
	}
	if options.Credentials != "" {
		settings = append(settings, nats.UserCredentials(options.Credentials))
	}
	if options.TLS != nil {
		settings = append(settings, nats.Secure(options.TLS))
	}
	var err error
	address := userInfo.ReplaceAllString(options.URL, "")
	n.conn, err = nats.Connect(options.URL, settings...)
	if err != nil {
		return nil, fmt.Errorf("cannot connect to NATS at %s: %s", address, userInfo.ReplaceAllString(err.Error(), ""))
	}
	n.js, err = jetstream.New(n.conn)
	if err == nil {
		n.leases, n.stores, err = n.provide(context.Background())
	}
	if errors.Is(err, nats.ErrNoResponders) || errors.Is(err, jetstream.ErrJetStreamNotEnabled) {
		err = errors.New("it has no JetStream: start nats-server with --jetstream")
	}
	if err != nil {
		n.conn.Close()
		return nil, fmt.Errorf("cannot use NATS at %s: %w", address, err)
	}
	return n, nil
}

// provide finds the bucket of leases and the stream of stores, or makes them.
func (n *Node) provide(ctx context.Context) (jetstream.KeyValue, jetstream.Stream, error) {
	ctx, cancel := context.WithTimeout(ctx, setupLimit)
	defer cancel()
	replicas := n.options.Replicas
	if replicas == 0 && n.conn.ConnectedClusterName() != "" && len(n.conn.Servers()) >= 3 {
		replicas = 3
	}
	bucket, stream := n.options.Name+"_leases", n.options.Name+"_stores"
	leases, err := n.js.KeyValue(ctx, bucket)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		leases, err = n.js.CreateKeyValue(ctx, jetstream.KeyValueConfig{Bucket: bucket, Replicas: replicas})
	}
	if err != nil {
		return nil, nil, err
	}
	stores, err := n.js.Stream(ctx, stream)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		stores, err = n.js.CreateStream(ctx, jetstream.StreamConfig{
			Name: stream, Subjects: []string{n.options.Name + ".store.*"}, Replicas: replicas, Duplicates: 10 * expiry,
		})
	}
	return leases, stores, err
}

// repair makes the bucket and the stream again, for a NATS that has come back without its data.
func (n *Node) repair(ctx context.Context) {
	n.mu.Lock()
	due := time.Since(n.repaired) > time.Second && n.conn.IsConnected()
	if due {
		n.repaired = time.Now()
	}
	n.mu.Unlock()
	if due {
		ctx, cancel := context.WithTimeout(ctx, 2*callLimit)
		defer cancel()
		_, _, _ = n.provide(ctx) // the next call shows whether it helped; the handles go by name
	}
}

// Close sends what is waiting, and leaves.
func (n *Node) Close() {
	if n.conn.IsConnected() {
		_ = n.conn.FlushTimeout(callLimit) // what does not get out is made up for by time-outs
	}
	n.conn.Close()
}

// Away returns ErrAway while NATS does not answer, and otherwise nil.
func (n *Node) Away() error {
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.away {
		return ErrAway
	}
	return nil
}

// note takes in whether JetStream answered a request.
func (n *Node) note(err error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	switch {
	case err == nil && n.away:
		n.options.Log.Info("NATS is back")
		fallthrough
	case err == nil:
		n.failing, n.away = time.Time{}, false
	case n.failing.IsZero():
		n.failing = time.Now()
	case !n.away && time.Since(n.failing) > awayAfter:
		n.away = true
		if !n.conn.IsConnected() {
			err = nats.ErrDisconnected
		}
		n.options.Log.Error("NATS is away: scenes stop and clients are turned away until it returns", "error", err)
	}
}

func (n *Node) subject(kind, scene string) string {
	return n.options.Name + "." + kind + "." + token(scene)
}

// token makes any name fit to be a key, or one part of a subject.
func token(name string) string {
	var out strings.Builder
	for _, b := range []byte(name) {
		if plainName.Match([]byte{b}) {
			out.WriteByte(b)
		} else {
			fmt.Fprintf(&out, "=%02X", b)
		}
	}
	return out.String()
}

func wait(ctx context.Context, d time.Duration) {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}
